"""Work that needs many runs: convergence studies and refinement to a tolerance."""
