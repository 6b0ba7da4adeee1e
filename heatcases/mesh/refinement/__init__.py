"""Finer meshes: every cell halved, or some cells bisected."""
