"""Meshes made from a few numbers: grids, listed cells and the shapes of a drawing."""
