"""Functions that run in the child, each in a fresh gmsh. They take and return plain data, and never import SciPy."""
