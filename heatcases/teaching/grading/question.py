"""The step that is asked for: its nodes, and its right value."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from heatcases.arrays import Array
from heatcases.teaching.grading.ranges import cleaned
from heatcases.teaching.grading.variants import attempt
from heatcases.teaching.matrices import ELEMENT_STEPS, Matrices

NOUNS = {
    "conductivity": "conductivity matrix",
    "convection": "convection matrix",
    "capacity": "capacity matrix",
    "load": "load vector",
    "system": "system matrix",
    "reduced": "reduced matrix",
    "reduced-load": "reduced load vector",
    "temperature": "temperature vector",
}


@dataclass(frozen=True)
class Question:
    matrices: Matrices
    step: str
    element: int | None = None
    unknowns_only: bool = False  # temperatures without the fixed ones

    @cached_property
    def nodes(self) -> Array:
        if self.element is not None:
            return self.matrices.nodes_of(self.element)
        reduced = self.step.startswith("reduced") and not self.matrices.model.penalty
        return self.matrices.free if reduced or self.unknowns_only else np.arange(self.matrices.size)

    @property
    def numbers(self) -> Array:
        return self.matrices.mesh.node_numbers[self.nodes]

    @property
    def shape(self) -> tuple[int, ...]:
        return (len(self.nodes),) * (2 if "matrix" in NOUNS[self.step] else 1)

    @property
    def exists(self) -> bool:
        """Whether the case has any term for this step."""
        if self.step in ELEMENT_STEPS:
            return bool(self.matrices.terms(self.step))
        return self.element is None or self.step == "temperature"

    @property
    def name(self) -> str:
        if self.element is not None:
            return f"the {NOUNS[self.step]} of element {self.element}"
        return f"the {'global ' if self.step in ELEMENT_STEPS else ''}{NOUNS[self.step]}"

    @cached_property
    def right(self) -> Array:
        return self._tidy(self.matrices.of(self.step, self.element))

    def asked_of(self, matrices: Matrices) -> Array | None:
        found = attempt(matrices, self.step, self.element)
        return None if found is None else self._tidy(found)

    def _tidy(self, array: Array) -> Array:
        return cleaned(array[self.nodes] if self.unknowns_only else array)
