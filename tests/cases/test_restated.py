"""The document problems as case files, in the ready-made terms, against their own forms."""

import numpy as np
import pytest

from heatcases import catalogue, load
from heatcases.teaching.matrices import Matrices

VARIANTS = [
    ("pin-fin", {"order": 2, "tip_h": 80}),
    ("variable-coefficient", {"order": 2}),
    ("plane-fin", {"cell": "quad", "tip_h": 80}),
    ("heated-square", {"order": 2, "a": 3, "conductivity": 5}),
    ("transient-plate", {"refine": 0, "source": 7}),
    ("laplace-square", {"n": 4, "penalty": 0}),
]


@pytest.mark.parametrize(("name", "settings"), [(name, {}) for name in catalogue.DOCUMENTS] + VARIANTS)
def test_ready_made_terms_give_the_documents_matrices(name, settings):
    own, restated = Matrices(load(name, settings)), Matrices(load(catalogue.case_file_of(name), settings))
    assert np.array_equal(own.mesh.cells, restated.mesh.cells)
    for step in ("conductivity", "capacity", "load", "system", "reduced", "reduced-load", "temperature"):
        expected = own.of(step)
        assert np.abs(restated.of(step) - expected).max() <= 1e-12 * np.abs(expected).max(), step
