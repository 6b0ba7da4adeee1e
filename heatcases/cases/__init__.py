"""The built-in cases. None is imported here, because each module also runs as a script.

The seven document modules are lessons. Each uses only the public API, so a user can copy it and run the copy.
`meshes.py` is not a lesson: it writes the meshes of the lessons to files. `benchmarks/` and `restated/` hold case
files. `heatcases.catalogue` finds all of these by name.
"""
