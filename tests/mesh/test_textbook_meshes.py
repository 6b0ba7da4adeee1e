"""`Mesh.gmsh_grid` and `Mesh.gmsh_cells`, as a user calls them."""

import numpy as np
import pytest

from heatcases import InputError, Mesh

# A quarter of a ring between the radii 1 and 2, as one nine-node quad.
S = np.sqrt(0.5)
RING = {
    "nodes": [(1, 0), (2, 0), (0, 2), (0, 1), (1.5, 0), (2 * S, 2 * S), (0, 1.5), (S, S), (1.5 * S, 1.5 * S)],
    "cells": [[1, 2, 3, 4, 5, 6, 7, 8, 9]],
    "boundaries": {"inner": [(1, 4)], "outer": [(2, 3)]},
    "arcs": ["inner", "outer"],
}


@pytest.mark.parametrize("cell", ["quad", "triangle"])
def test_a_grid_has_its_names_and_the_numbering_of_the_plain_grid(cell):
    mesh = Mesh.gmsh_grid((1, 4), (0, 2), cells=(3, 2), cell=cell, region="plate", boundaries=["a", "b", "c", "d"])
    plain = Mesh.grid((1, 4), (0, 2), cells=(3, 2), cell=cell)
    assert np.array_equal(mesh.nodes, plain.nodes) and np.array_equal(mesh.cells, plain.cells)
    assert mesh.summary()["regions"]["plate"] == pytest.approx(6)
    assert mesh.summary()["boundaries"] == pytest.approx({"a": 2, "b": 2, "c": 3, "d": 3})


@pytest.mark.parametrize("row", [[1, 2, 3, 4, 5, 6, 7, 8, 9], [1, 4, 3, 2, 8, 7, 6, 5, 9]])
def test_cells_keep_their_numbers_and_refine_onto_their_circles(row):
    assert (Mesh.gmsh_cells(**RING | {"cells": [row]}).cells + 1).tolist() == [row]
    summary = Mesh.gmsh_cells(**RING | {"cells": [row]}, refine=4).summary()
    assert summary["regions"]["body"] == pytest.approx(3 * np.pi / 4, rel=1e-6)
    assert summary["boundaries"] == pytest.approx({"inner": np.pi / 2, "outer": np.pi}, rel=1e-6)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"x": (1, 0)}, "the lower first"),
        ({"cells": 0}, "whole numbers"),
        ({"cells": (2, 2.5)}, "whole numbers"),
        ({"cells": (2, 2, 2)}, "whole numbers"),
        ({"cells": 10**6}, "^cells: the mesh would have"),
        ({"cell": "hex"}, "quad or triangle"),
        ({"order": 3}, "1 or 2"),
        ({"boundaries": "abcd"}, "4 names"),
        ({"boundaries": ["a", "a", "b", "c"]}, "must all differ"),
        ({"region": None}, "must be text"),
    ],
)
def test_a_bad_grid_is_refused(change, message):
    with pytest.raises(InputError, match=message):
        Mesh.gmsh_grid(**{"x": (0, 1), "y": (0, 1), "cells": 2} | change)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cells": [[1, 2, 3, 4]]}, "nine-node quads"),
        ({"cells": [[1, 2, 3, 4, 5, 6, 7, 8]]}, "nine-node quads"),
        ({"boundaries": {"inner": [(1, 3)]}}, "not an edge"),
        ({"boundaries": {"inner": (1, 4)}}, "not an edge"),
        ({"arcs": ["iner"]}, "did you mean 'inner'"),
        ({"arcs": "inner"}, "a list of names"),
        ({"arcs": ["inner"]}, "stated positions"),
        ({"boundaries": {"base": [(1, 2)]}, "arcs": ["base"]}, "one circle"),
        ({"refine": -1}, "refine: must"),
    ],
)
def test_bad_cells_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        Mesh.gmsh_cells(**RING | change)
