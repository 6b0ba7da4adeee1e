"""Times a library in the place of each solver loop and writer of ours: `python -m benchmarks.libraries`."""
