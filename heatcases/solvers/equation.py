"""The one equation that is ever solved for the nodal temperatures T:

    G(T) = m E(T) + θΔt R(T, t) − b = 0

E is the heat stored at each node, in J, and R is the residual of the steady equation: the heat that leaves each node,
in W. A stage of a time step has m = 1. The steady problem has m = 0 and θΔt = 1.
"""

from typing import NamedTuple

from heatcases.arrays import Array


class Equation(NamedTuple):
    mass_coefficient: float  # m
    theta_dt: float  # θΔt, in seconds: the step's length, times the weight that the scheme gives the stage itself
    rhs: Array | float = 0.0  # b, at each node

    @property
    def is_transient(self) -> bool:
        return self.mass_coefficient != 0


STEADY = Equation(mass_coefficient=0.0, theta_dt=1.0)  # its Jacobian is the stiffness matrix
CAPACITY_ALONE = Equation(mass_coefficient=1.0, theta_dt=0.0)  # its Jacobian is the mass matrix
