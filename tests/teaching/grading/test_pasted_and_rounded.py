"""MATLAB's Live Editor as it pastes, and rounded numbers in lists, arrays and binary files."""

from fractions import Fraction

import numpy as np
import pytest
from scipy.io import savemat
from scipy.sparse import csc_array

import heatcases as hc

PATTERN = np.array([[1, -1, 0], [-1, 2, -1], [0, -1, 1]])
SHOWN = "    2.0000   -2.0000         0\n   -2.0000    4.0000   -2.0000\n         0   -2.0000    2.0000\n"
TYPED = "2 -2 0\n-2 4 -2\n0 -2 2"


def check(answer, conductivity):
    """The matrix of two elements of unit length is the conductivity times `PATTERN`."""
    mesh = hc.Mesh.grid(x=(0, 2), cells=2, order=1)
    bar = hc.Problem(mesh=mesh, regions={"all": hc.Region(conductivity=conductivity)})
    return hc.check(bar, answer, "conductivity")


@pytest.mark.parametrize("heading", ["K = 3×3\n", "K = 3×3    \n\n", "K = 3x3 single\n", "K = 3×3 ", "K =\n", ""])
@pytest.mark.parametrize(
    ("factor", "value"),
    [("103", 1e3), ("104", 1e4), ("1010", 1e10), ("10-3", 1e-3), ("10−12", 1e-12), ("10³", 1e3), ("10⁻⁴", 1e-4)],
)
def test_a_pasted_power_of_ten(heading, factor, value):
    text = f"{heading}{factor} ×\n{SHOWN}"
    assert check(text, 2 * value).right
    assert not check(text, 20 * value).right


@pytest.mark.parametrize(
    ("text", "factor"),
    [
        (f"100 *\n{SHOWN}", 100),
        (f"105 *\n{SHOWN}", 105),
        (f"K = 3×3\n105 *\n{SHOWN}", 105),
        (f"K = 3×3\n100 ×\n{SHOWN}", 100),
        (f"1000 ×\n{SHOWN}", 1000),
        (f"K = 105 ×\n{SHOWN}", 105),
        (f"105 ×\n{TYPED}", 105),
        ("K = 105 × [2 -2 0; -2 4 -2; 0 -2 2]", 105),
        ("K = 10³ × [2 -2 0; -2 4 -2; 0 -2 2]", 1000),
        (f"K = 3×3\n{TYPED}", 1),
        ("k = 2×3\nK = k*[2 -2 0; -2 4 -2; 0 -2 2]", 6),
    ],
)
def test_a_typed_factor_is_what_it_seems(text, factor):
    assert check(text, 2 * factor).right


def test_the_reading_of_a_pasted_factor_is_stated():
    text = check(f"K = 3×3\n103 ×\n{SHOWN}", 2000).text()
    assert "'103 ×' was read as 10^3" in text and "arrays" not in text


def test_a_paste_that_was_cut_short_is_refused():
    with pytest.raises(hc.InputError, match="left out when it was printed"):
        check(f"K = 30×30\n103 ×\n{SHOWN}      ⋮\n", 2000)


@pytest.mark.parametrize("conductivity", [25 / 3, 1234.567, 2e-5 / 3, 7e8 / 9])
@pytest.mark.parametrize("form", [".2g", ".3g", ".5g"])
@pytest.mark.parametrize("slip", [1, 1.2])
def test_rounded_numbers_are_judged_alike_in_any_container(tmp_path, conductivity, form, slip):
    cells = [[format(entry, form) for entry in row] for row in slip * conductivity * PATTERN]
    array = np.array(cells, dtype=float)
    np.save(tmp_path / "k.npy", array)
    savemat(tmp_path / "k.mat", {"K": array})
    text = "\n".join(map(" ".join, cells))
    for answer in (text, array.tolist(), array.astype("f4"), csc_array(array), tmp_path / "k.npy", tmp_path / "k.mat"):
        assert check(answer, conductivity).right == (slip == 1)


def test_whole_numbers_may_be_rounded():
    assert check(np.array([[83, -83, 0], [-83, 167, -83], [0, -83, 83]]), 250 / 3).right
    assert not check(np.array([[83, -83, 0], [-83, 165, -83], [0, -83, 83]]), 250 / 3).right


@pytest.mark.parametrize(
    ("answer", "conductivity"),
    [
        (25 / 3 * (1 + 1e-8) * PATTERN, 25 / 3),
        ((25 / 3 * (1 + 1e-4) * PATTERN).astype("f4"), 25 / 3),
        (0.1 * 3 * PATTERN, 0.31),
        (2000.0 * PATTERN, 2040),
        (2.0 * PATTERN, 2.2),
        (Fraction(1, 4) * PATTERN.astype(object), 0.251),
        (1e-250 * PATTERN, 1),
    ],
)
def test_an_answer_that_was_not_rounded_gets_no_allowance(answer, conductivity):
    assert not check(answer, conductivity).right
