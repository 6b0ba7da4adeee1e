"""heatcases, plain scikit-fem and NGSolve on the same arrays: `python -m benchmarks.speed`."""
