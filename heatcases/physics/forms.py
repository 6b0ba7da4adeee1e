"""Every built-in weak form. `u` is the temperature, or a change of it, and `v` the test function."""

from typing import Any

from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad, mul


@BilinearForm
def conduction(u: Any, v: Any, w: Any) -> Any:
    """k ∇u · ∇v"""
    return w.conductivity * dot(grad(u), grad(v))


@BilinearForm
def anisotropic_conduction(u: Any, v: Any, w: Any) -> Any:
    """(K ∇u) · ∇v"""
    return dot(mul(w.conductivity, grad(u)), grad(v))


@BilinearForm
def conduction_change(u: Any, v: Any, w: Any) -> Any:
    """u (dK/dT ∇T) · ∇v: what Newton's method adds where conductivity depends on temperature."""
    return u * dot(w.flux_slope, grad(v))


@BilinearForm
def exchange(u: Any, v: Any, w: Any) -> Any:
    """h u v: convection, contact, the slope of radiation or of a source, and with ρc for h, capacity."""
    return w.coefficient * u * v


@LinearForm
def supply(v: Any, w: Any) -> Any:
    """q v: a source, a flux, what the surroundings give, and with enthalpy for q, stored heat."""
    return w.density * v
