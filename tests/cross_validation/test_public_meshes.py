"""Meshes from other projects, against a manifest of their sizes and groups. Both are kept outside the project."""

import csv
from pathlib import Path

import pytest
from support.mesh_files import load

from heatcases.mesh.io.formats import read_raw
from heatcases.mesh.summary import summarise

FOLDER = Path(__file__).resolve().parents[3] / "shared/meshes"
MANIFEST = FOLDER / "manifest.tsv"
ROWS = list(csv.DictReader(MANIFEST.read_text("utf-8").splitlines(), delimiter="\t")) if MANIFEST.exists() else []
pytestmark = pytest.mark.skipif(not ROWS, reason="../shared/meshes is absent")


def entries(text):
    pairs = [entry.split("=") for entry in text.split("; ") if entry != "-"]
    return [(name.removeprefix("nodeset ").removeprefix("#"), *value.split()) for name, value in pairs]


def six_digits(text):
    return pytest.approx(float(text), rel=5e-6)


@pytest.mark.parametrize("row", [row for row in ROWS if not row["file"].endswith(".step")], ids=lambda row: row["file"])
def test_size_and_groups(row):
    raw, mesh = read_raw(FOLDER / row["file"]), load(FOLDER / row["file"])
    summary = summarise(mesh)
    assert summary["dimension"] == int(row["dimension"])
    assert summary["measure"] == six_digits(row["total_area_or_volume"])
    assert mesh.topology.orientation.all()
    counts = [int(entry.split("=")[1]) for entry in row["cell_types_and_counts"].split("; ")]
    assert sum(len(block.numbers) for block in raw.blocks) <= sum(counts)  # MSH 2 repeats those in two groups
    for name, size in entries(row["named_regions"]):
        assert summary["regions"][name] == six_digits(size)
    # The manifest leaves out groups that have only a number.
    assert {name for name in mesh.regions if not name.isdigit()} <= {name for name, _ in entries(row["named_regions"])}
    for name, size, *unit in entries(row["named_boundaries"]):
        if unit == ["nodes"]:
            assert summary["node_sets"][name] == int(size)
        elif unit == ["faces"]:
            faces = raw.face_groups[name]
            assert len(faces) == int(size)
            assert len(mesh.boundaries[name]) == sum(1 + (len(face) == 4 and mesh.kind.simplex) for face in faces)
        else:
            assert summary["boundaries"][name] == six_digits(size)


@pytest.mark.parametrize("name", ["BLOCK_HEX20", "BLOCK_HEX8", "BLOCK_TET10", "BLOCK_TET4"])
def test_each_block_in_a_med_file_fills_its_box(name):
    mesh = load(FOLDER / "juliafem_3d_block.med", name)
    assert summarise(mesh)["measure"] == pytest.approx((mesh.nodes.max(axis=0) - mesh.nodes.min(axis=0)).prod())
