"""Meshes: cells, groups, generation, readers and checks. Private: the public names are in `heatcases`."""
