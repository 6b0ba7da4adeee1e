"""How often the error bars hold, on problems with exact answers that played no part in choosing them.

From the project's root: `python -m benchmarks.error_bars`. With `--references`, it checks the exact answers instead.
"""
