import pytest
from pytest import approx
from support import decks
from support.decks import sizes, written

from heatcases import InputError
from heatcases.mesh.io.unv import read


def dataset(code, *records):
    lines = [row if isinstance(row, str) else "".join(f"{value:10}" for value in row) for row in records]
    return "\n".join(["    -1", f"{code:6}", *lines, "    -1\n"])


def strip(groups=2467, factor="1.0D+00", system=(0, "0 0 0"), quad=94):
    """3 x 1, in the layout that Salome writes."""
    points = ["0 0 0", "1.0D+00 0 0", "3.0E+00 0 0", "0 1 0", "1 1 0", "3 1 0"]
    members = {"A": [(8, 1)], "B": [(8, 2)], "côté chaud": [(8, 3)], "cold": [(7, 3), (7, 6)], "": [(8, 1), (8, 2)]}
    records, padding = [], (0, 0) if groups >= 2435 else ()
    for number, (name, pairs) in enumerate(members.items(), 1):
        records += [(number, *[0] * 6, len(pairs)), name, [value for pair in pairs for value in pair + padding]]
    return (
        dataset(164, "         5  mm (milli newton)          2", f"{factor} 1.0 1.0", "273.15")
        + dataset(2420, [1], "Mesh", (1, system[0], 0), "Axes", "1 0 0", "0 1 0", "0 0 1", system[1])
        + dataset(2411, *[row for number, point in enumerate(points, 1) for row in ((number, 1, 1, 11), point)])
        + dataset(
            2412,
            *[(3, 11, 2, 1, 7, 2), (0, 1, 1), (1, 4)],
            *[(1, quad, 2, 1, 7, 4), (1, 2, 5, 4), (2, quad, 2, 1, 7, 4), (2, 3, 6, 5)],
        )
        + dataset(groups, *records)
    )


@pytest.fixture
def load(tmp_path):
    return lambda text: read(written(tmp_path, "mesh.unv", text))


def test_a_public_file_from_salome():
    found = sizes(read(decks.public("dealii_salome_square.unv")))
    assert (found["cells"], found["measure"], found["boundaries"]) == (25, approx(1), approx(dict.fromkeys("1234", 1)))


@pytest.mark.parametrize(("kind", "code"), [*decks.QUADRATIC.items(), ("wedge18", 13)])
def test_node_orders_are_those_that_gmsh_writes(tmp_path, kind, code):
    decks.assert_reads_gmsh_element(read, tmp_path / "a.unv", kind, code)


@pytest.mark.parametrize(("cell", "incomplete"), [("tetra", 1), ("hex", 1), ("hex", 0)])
def test_curved_cells_measure_as_in_gmsh(tmp_path, cell, incomplete):
    volume, area = decks.gmsh_sector(tmp_path / "a.unv", cell, SecondOrderIncomplete=incomplete, SaveGroupsOfNodes=1)
    found = sizes(read(tmp_path / "a.unv"))
    assert (found["regions"]["ring"], found["boundaries"]["wall"]) == approx((volume, area))


@pytest.mark.parametrize("code", [2417, 2429, 2430, 2432, 2435, 2452, 2467, 2477])
def test_groups(load, code):
    raw = load(strip(code))
    assert sizes(raw)["regions"] == approx({"A": 1, "B": 2, "5": 3})
    assert decks.heat_flow(raw, "côté chaud", "cold", A=2, B=5) == approx(1 / (1 / 2 + 2 / 5))


@pytest.mark.parametrize(("encoding", "newline"), decks.SAVED)
def test_however_it_was_saved(tmp_path, load, encoding, newline):
    assert sizes(read(written(tmp_path, "un été/a b.unv", strip(), encoding, newline))) == sizes(load(strip()))


def test_units_and_axisymmetry(load):
    assert load(strip(factor="3.937007874015748D+01")).scale == approx(0.0254)
    assert (load(strip()).scale, load(strip()).notes) == (None, [])
    assert load(strip(quad=84)).notes[0].startswith("the file's elements are axisymmetric")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (strip(system=(1, "0 0 0")), "local coordinate system 1"),
        (strip(system=(0, "0 2 0")), "local coordinate system 1"),
        (strip(factor="0"), "line 4: the length factor"),
        (strip(quad=96), "descriptor 96"),
        (strip()[:-30], "truncated"),
        (strip() + dataset(780, [1]), "old layout"),
        (strip() + dataset(2467, (9, *[0] * 6, 1), "g", (8, 44, 0, 0)), "'g' lists element 44"),
        (strip() + dataset(2467, (9, *[0] * 6, 2), "g", (8, 1, 0, 0)), "middle of a record"),
        (strip() + dataset(2467, "9 0 0 0 0 0 0 9000000000", "g"), "past the limit"),
        ("solid cube\n", "line 1: .*not a whole universal file"),
        ("", "lacks nodes"),
    ],
    ids=lambda value: value[-25:],
)
def test_refusals(load, text, message):
    with pytest.raises(InputError, match=message):
        load(text)


def test_mutated_files(tmp_path):
    decks.assert_survives_text(read, tmp_path / "a.unv", strip())
