"""Adaptive quadrature, for loads that are finer than the cells' own quadrature points."""
