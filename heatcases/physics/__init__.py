"""The weak forms, and one module for each operator of the heat equation."""
