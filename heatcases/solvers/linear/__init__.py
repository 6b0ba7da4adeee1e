"""Sparse linear solvers: factorisations, Krylov methods and multigrid."""
