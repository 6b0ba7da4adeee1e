"""The public `matrices`: the assembled matrices of a problem, for a user's own calculation."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array

from heatcases.problem.problem import Problem
from heatcases.teaching.matrices import Matrices


@dataclass(frozen=True, eq=False)
class GlobalMatrices:
    """The terms of C dT/dt + (K + H) T = F, before any fixed temperature (Dirichlet condition) is applied.

    Row i and column i belong to the node `mesh.nodes[i]`. The model's thickness, area or 2πr is included.

    Attributes:
        conductivity: K, the conductivity (stiffness) matrix, in W/K.
        convection: H, the matrix of convection and of contacts, in W/K.
        capacity: C, the capacity (mass) matrix, in J/K.
        load: F, in W, positive into the body. It holds the sources, the fluxes, and h times the ambient temperature,
            which is in the problem's `temperature_unit`.
    """

    conductivity: csr_array
    convection: csr_array
    capacity: csr_array
    load: NDArray[np.float64]


def matrices(problem: Problem) -> GlobalMatrices:
    """Assemble the global matrices and the load vector of a linear problem: C dT/dt + (K + H) T = F.

    No fixed temperature is applied, neither by elimination nor by a penalty.

    - Rows and columns are in the order of `problem.mesh.nodes`. Along a contact, each side has its own nodes. The
      added nodes come last, as in `solution.mesh.nodes`, and the contact's conductance is in `convection`.
    - A value that depends on time is taken at t = 0.
    - A steady problem also has a `capacity`. It is zero where no heat capacity is given. With `Time(lumped=True)`,
      `capacity` is diagonal.
    - A bilinear `Term` is in `capacity` if it has `capacity=True`. Otherwise it is in `conductivity` if its rows and
      columns sum to zero, and in `convection` if they do not. A linear `Term` is in `load`.

    Args:
        problem: A steady or transient problem in which nothing depends on the temperature.

    Returns:
        An object with the SciPy sparse arrays `conductivity` (K, in W/K), `convection` (H, in W/K) and `capacity`
        (C, in J/K), and the NumPy array `load` (F, in W, positive into the body).

    Raises:
        InputError: If the problem is not valid, or if it is nonlinear. A problem with radiation, latent heat or a
            value that depends on `T` has different matrices at each temperature.
    """
    assembled = Matrices(problem)
    return GlobalMatrices(
        conductivity=csr_array(assembled.whole("conductivity")),
        convection=csr_array(assembled.whole("convection")),
        capacity=csr_array(assembled.whole("capacity")),
        load=np.asarray(assembled.whole("load")),
    )
