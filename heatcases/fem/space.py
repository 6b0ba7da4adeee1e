"""The degrees of freedom (DOFs) of a model, and the unknowns that are left after its constraints.

There is one DOF at each mesh node, in the mesh's order. The constraints give all the DOFs T from the unknowns u:

    T = P u + g(t)

So a residual r becomes Pᵀ r, and a matrix A becomes Pᵀ A P. Only this module knows P. With Dirichlet conditions alone,
P picks the free DOFs, and is never formed.
"""

from collections.abc import Sequence

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from heatcases.arrays import Array, mask
from heatcases.errors import InputError
from heatcases.fem.constraints import Constraint
from heatcases.mesh.mesh import Mesh


class Space:
    def __init__(
        self, mesh: Mesh, constraints: Sequence[Constraint], penalty: float = 0.0, owned: Array | None = None
    ) -> None:
        """
        Args:
            constraints: Where two prescribe the same DOF, the one listed later takes precedence.
            penalty: In W/K. If it is not 0, prescribed DOFs stay among the unknowns, with this on their diagonal.
            owned: A mask of the DOFs that this MPI rank solves for. By default, all of them.
        """
        self.mesh, self.penalty, self.size = mesh, penalty, len(mesh.nodes)
        self.owned = np.ones(self.size, dtype=bool) if owned is None else owned
        self.depends_on_time = any(constraint.depends_on_time for constraint in constraints)
        self._dirichlet = [own for own in constraints if own.coupling is None and len(own.dofs)]
        self._ties = [own for own in constraints if own.coupling is not None]
        self.is_prescribed = mask(_dofs_of(self._dirichlet), self.size)
        self.prescribed = np.flatnonzero(self.is_prescribed)  # the Dirichlet DOFs
        self._tied = _dofs_of(self._ties)
        is_free = self.owned & ~mask(self._tied, self.size)
        self.free = np.flatnonzero(is_free if penalty else is_free & ~self.is_prescribed)  # the DOF of each unknown
        # Takes the values of the DOFs that are not tied to those of all DOFs. None stands for the identity.
        self._expansion = self._expansion_matrix() if self._ties else None

    def constrained(self, temperature: Array, time: float) -> Array:
        """A copy of the nodal temperatures that meets the constraints at this time, in seconds."""
        temperature = temperature.copy()
        for condition in self._dirichlet:
            temperature[condition.dofs] = condition.offset(self.mesh, time)
        for tie in self._ties:
            temperature[tie.dofs] = tie.coupling @ temperature + tie.offset(self.mesh, time)
        return temperature

    def prolong(self, unknowns: Array) -> Array:
        """P u: a change of the unknowns, as a change of all the DOFs."""
        return self._expanded(self.free, unknowns)

    def lifted(self, values: Array) -> Array:
        """Values at the `prescribed` DOFs as values of all the DOFs, with the unknowns at zero."""
        return self._expanded(self.prescribed, values)

    def restrict(self, heat: Array) -> Array:
        """Pᵀ r: heat at all the DOFs, as heat at the unknowns."""
        return self._passed_on(heat)[self.free]

    def reactions(self, heat: Array) -> Array:
        """What `restrict` leaves over: the heat at each `prescribed` DOF."""
        return self._passed_on(heat)[self.prescribed]

    def reduce(self, matrix: csr_array) -> csr_array:
        """Pᵀ A P: a matrix on all the DOFs, as a matrix on the unknowns."""
        if self._expansion is not None:
            matrix = (self._expansion.T @ matrix @ self._expansion).tocsr()
        count = len(self.free)
        if count and self.free[-1] == count - 1:  # the unknowns come first, and a slice is far quicker
            return matrix if count == self.size else matrix[:count, :count]
        return matrix[self.free][:, self.free]

    def links(self) -> Array:
        """Rows of two DOFs that a constraint joins."""
        return np.zeros((0, 2), dtype=int) if self._expansion is None else np.column_stack(self._expansion.nonzero())

    def describe(self, dof: int) -> tuple[int, str]:
        """The user's number of a DOF's node, and its position, for a message."""
        return int(self.mesh.node_numbers[dof]), self.mesh.position(self.mesh.nodes[dof])

    def _expanded(self, dofs: Array, given: Array) -> Array:
        values = np.zeros(self.size)
        values[dofs] = given
        return values if self._expansion is None else self._expansion @ values

    def _passed_on(self, heat: Array) -> Array:
        """A tied DOF passes its heat to the DOFs that it follows."""
        return heat if self._expansion is None else self._expansion.T @ heat

    def _expansion_matrix(self) -> csr_array:
        couplings = vstack([tie.coupling for tie in self._ties], format="csr")
        determined = np.concatenate([self.prescribed, self._tied])
        if len(np.unique(determined)) < len(determined) or np.isin(couplings.indices, self._tied).any():
            names = ", ".join(tie.name for tie in self._ties)
            raise InputError(f"{names}: a node is determined twice, or follows a node that is itself tied")
        rows = np.arange(self.size)
        rows[self._tied] = self.size + np.arange(len(self._tied))
        return vstack([eye_array(self.size, format="csr"), couplings], format="csr")[rows]


def _dofs_of(constraints: Sequence[Constraint]) -> Array:
    return np.concatenate([np.zeros(0, dtype=int), *(constraint.dofs for constraint in constraints)])
