"""gmsh, kept in a child process: it resets signals, keeps global state, and can hang or crash.

`process.run` calls a job there. `child` and the modules under `jobs` run in the child alone.
"""
