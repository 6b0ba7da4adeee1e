"""Every built-in weak form. `u` is the temperature, or a change of it, and `v` the test function."""

from typing import Any

from skfem import BilinearForm, LinearForm
from skfem.helpers import dot, grad, mul


@BilinearForm
def conduction(u: Any, v: Any, w: Any) -> Any:
    """k ∇u · ∇v: the stiffness matrix."""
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
    """h u v: a Robin term, a contact, the tangent of a load, and with ρc for h, the mass matrix."""
    return w.coefficient * u * v


@LinearForm
def supply(v: Any, w: Any) -> Any:
    """q v: a load, and with enthalpy for q, stored heat. `w.density` is q, the heat for each m³ or m², and not ρ."""
    return w.density * v
