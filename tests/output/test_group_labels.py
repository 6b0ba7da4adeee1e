"""A label in the picture of a mesh is the name that a case uses."""

import numpy as np
import pytest

from heatcases import Mesh
from heatcases.output.plots.figures import distinct_labels
from heatcases.output.plots.groups import groups_figure


def strip(regions, boundaries):
    """A row of unit squares, each a region whose lower edge is a boundary."""
    mesh = Mesh.grid(x=(0, len(regions)), y=(0, 1), cells=(len(regions), 1), order=1)
    lower = mesh.find_sides(np.array([[cell, cell + 1] for cell in range(len(regions))]))
    return mesh.relabelled(
        regions={name: [cell] for cell, name in enumerate(regions)},
        boundaries={name: [side] for side, name in zip(lower, boundaries, strict=True)},
    )


def shown(mesh):
    """The tags of the regions and of the boundaries, from left to right, and the legend."""
    figure = groups_figure(mesh)
    tags = sorted(figure.axes[0].texts, key=lambda tag: tag.xy[0])
    regions, boundaries = ([tag.get_text() for tag in tags if (tag.xy[1] > 0.1) == up] for up in (True, False))
    return regions, boundaries, [text.get_text() for text in figure.legends[0].get_texts()]


def test_numbered_groups_are_tagged_with_their_own_numbers():
    regions, boundaries = list(map(str, range(30, 20, -1))), list(map(str, range(2, 22, 2)))
    assert shown(strip(regions, boundaries))[:2] == (regions, boundaries)


def test_a_long_name_gets_a_tag_that_is_no_name():
    regions = ["A", "[B]", *(f"The layer of insulation {number}" for number in range(8))]
    boundaries = ["c", *(f"The face that looks outward {number}" for number in range(9))]
    on_regions, on_boundaries, legend = shown(strip(regions, boundaries))
    assert (on_regions[:2], on_boundaries[:1]) == (["A", "[B]"], ["c"])
    spare = on_regions[2:] + on_boundaries[1:]
    assert len(set(spare) - {"[A]", "[B]", "[C]"}) == 17
    assert {f"{tag} region: {name}" for tag, name in zip(on_regions[2:], regions[2:], strict=True)} <= set(legend)
    assert {f"{tag} boundary: {name}" for tag, name in zip(spare[8:], boundaries[1:], strict=True)} <= set(legend)


@pytest.mark.parametrize(
    "names",
    [
        [f"{'a' * 50}{middle}{'z' * 50}" for middle in ("left", "right", "rim", "")],
        [f"{'a' * 50}{first}{'m' * 50}{second}{'z' * 50}" for first in "12" for second in "12"],
    ],
)
def test_shortened_names_stay_distinct(names):
    assert len(set(distinct_labels(names))) == len(set(shown(strip(names, names))[2])) / 2 == len(names)


def test_a_shortened_name_shows_where_it_differs():
    labels = distinct_labels([f"Assembly of the {side} housing, as made in 2026" for side in ("upper", "lower")])
    assert "upper" in labels[0] and "lower" in labels[1] and max(map(len, labels)) <= 32
