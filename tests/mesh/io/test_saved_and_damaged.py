"""Files as people save them, and files that have come to harm."""

import re

import meshio
import numpy as np
import pytest
from support.mesh_files import STRIP_GROUPS, load, saved

from heatcases.errors import InputError
from heatcases.mesh.summary import summarise

FROM_GMSH = {
    "1.msh": {"MshFileVersion": 1},
    "2.msh": {"MshFileVersion": 2.2},
    "40.msh": {"MshFileVersion": 4.0},
    "41.msh": {"partitions": 2},
    "text.vtk": {},
    "text.mesh": {},
    "binary 2.msh": {"MshFileVersion": 2.2, "Binary": 1},
    "binary 41.msh": {"Binary": 1},
    "binary.vtk": {"Binary": 1},
    "binary.med": {},
}
FROM_MESHIO = {
    "text.vtu": {"binary": False},
    "zlib.vtu": {},
    "51.vtk": {"binary": False},
    "text.xdmf": {"data_format": "XML"},
    "hdf.xdmf": {},
    "binary.meshb": {},
}
NAMES = [*FROM_GMSH, *FROM_MESHIO]
WORDS = [b"0", b"-1", b"1e400", b"nan", b"1.5", b"1000000000000", b"9" * 25, b"", b"x", b"3", b"17"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pièces à lire")
    for name, options in FROM_GMSH.items():
        saved(folder / name, "mixed strip", [*STRIP_GROUPS, (1, [2], 9, "côté €")], **options)
    source = meshio.read(folder / "2.msh", "gmsh")
    mesh = meshio.Mesh(source.points, source.cells, cell_data={"region": source.cell_data["gmsh:physical"]})
    for name, options in FROM_MESHIO.items():
        meshio.write(folder / name, mesh, **options)
    return folder


def changed(folder, name, data):
    path = folder / f"changed {name.upper()}"
    path.write_bytes(data)
    return path


@pytest.mark.parametrize("name", [name for name in NAMES if "binary" not in name])
def test_any_encoding_and_line_end(folder, name):
    text, clean = (folder / name).read_text(encoding="utf-8"), summarise(load(folder / name))
    for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252"):
        for end in ("\r\n", "\r", " \n"):
            assert summarise(load(changed(folder, name, text.replace("\n", end).encode(encoding)))) == clean


@pytest.mark.parametrize("name", NAMES)
def test_a_truncated_file_is_refused(folder, name):
    data = (folder / name).read_bytes().rstrip()
    cuts = {*range(0, len(data), len(data) // 25), len(data) - (12 if name.endswith(".meshb") else 2)}
    for cut in cuts - set(range(data.find(b"CELL_DATA") - 2, data.find(b"SCALARS") + 1)):
        if name.endswith(".mesh") and re.search(rb"\n *$", data[:cut]):
            continue  # whole lines with no End, which some programs write
        with pytest.raises(InputError):
            load(changed(folder, name, data[:cut]))


def mutated(data, random):
    place = int(random.integers(len(data)))
    numbers, lines = list(re.finditer(rb"\d+", data)), data.split(b"\n")
    number, line = numbers[random.integers(len(numbers))] if numbers else None, int(random.integers(len(lines)))
    match random.integers(5):
        case 0 | 1 if number:
            return data[: number.start()] + WORDS[random.integers(len(WORDS))] + data[number.end() :]
        case 2:
            return b"\n".join(lines[:line] + lines[line : line + 1] * int(random.choice([0, 2])) + lines[line + 1 :])
        case 3:
            return data[:place] + data[place + int(random.integers(1, 9)) :]
    return data[:place] + random.bytes(1) + data[place + 1 :]


@pytest.mark.parametrize("name", NAMES)
def test_a_mutated_file_gives_a_mesh_or_one_clear_line(folder, name, capfd):
    data, random, refused = (folder / name).read_bytes(), np.random.default_rng(0), 0
    for _ in range(30 if name.endswith(".med") else 120):
        try:
            assert np.isfinite(load(changed(folder, name, mutated(data, random))).nodes).all()
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
    assert refused and capfd.readouterr() == ("", "")


@pytest.mark.parametrize("name", NAMES)
def test_the_node_limit(folder, name, monkeypatch):
    monkeypatch.setenv("HEATCASES_MAX_NODES", "5")
    with pytest.raises(InputError, match="past the limit"):
        load(folder / name)


def test_wrong_paths_and_settings(folder):
    for path, name, message in [
        (changed(folder, "a.vtu", b""), None, "is empty"),
        (folder / "absent.msh", None, "no such file"),
        (folder / "a.stl", None, "'.stl' is not that of a known mesh format"),
        (folder / "2.msh", "part", "MED"),
    ]:
        with pytest.raises(InputError, match=message):
            load(path, name)
