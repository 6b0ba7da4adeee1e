"""Mesh files. A reader takes a path and gives a `RawMesh`."""
