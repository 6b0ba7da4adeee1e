"""The docstrings of the public API are complete, and docs/reference.md repeats them."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="module")
def generator():
    return SimpleNamespace(**runpy.run_path(str(Path(__file__).parents[1] / "docs/generate_reference.py")))


def test_the_reference_is_current(generator):
    assert generator.PAGE.read_text(encoding="utf-8") == generator.page(), "run `make reference`"


def test_every_public_argument_is_documented(generator):
    owners = [item for items in generator.groups().values() for item in items]
    items = [*owners, *(member for owner in owners for member in generator.members(owner))]
    assert {"Region", "solve", "Mesh.grid", "Solution.heat_flux", "Grading.text"} <= {item.name for item in items}
    assert [gap for item in items for gap in generator.gaps(item)] == []


def test_a_missing_or_renamed_argument_is_found(generator):
    def heat(power, area):
        """Heat a face of this area.

        Args:
            power: In watts. The next line is not an entry,
                area: since it is indented.
            size: In m².
        """

    assert list(generator.gaps(generator.Item("heat", heat, generator.arguments_of(heat)))) == [
        "heat: the argument area is not under Args",
        "heat: size is under Args, but is not an argument",
    ]
