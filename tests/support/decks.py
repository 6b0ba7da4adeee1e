"""Checks that the readers of Abaqus, universal, Nastran and Exodus files share."""

import random
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from heatcases import Boundary, InputError, Problem, Region, solve
from heatcases.mesh.convert.conversion import convert_raw
from heatcases.mesh.convert.element_types import SHAPES
from heatcases.mesh.gmsh import process
from heatcases.mesh.mesh import as_public
from heatcases.mesh.summary import summarise
from heatcases.mesh.validate import validate

# gmsh's codes
QUADRATIC = {"line3": 8, "triangle6": 9, "quad8": 16, "quad9": 10, "tetra10": 11, "wedge15": 18}
QUADRATIC |= {"hexahedron20": 17, "hexahedron27": 12}
SAVED = [("utf-8-sig", "\r\n"), ("utf-16", "\r\n"), ("utf-16-be", "\n"), ("cp1252", "\r")]


def public(name):
    path = Path(__file__).parents[3] / "shared" / "meshes" / name
    if not path.is_file():
        pytest.skip("the public sample meshes are not beside the project")
    return path


def written(folder, name, text, encoding="utf-8", newline="\n"):
    path = folder / name
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(text.replace("\n", newline).encode(encoding))
    return path


def sizes(raw):
    mesh = convert_raw(raw)
    validate(mesh)
    return summarise(mesh)


def assert_straight(raw, kind):
    """Every node of a straight element lies amid the corners that VTK's order gives it."""
    (block,) = raw.blocks
    assert block.type == kind
    where = dict(zip(raw.node_numbers.tolist(), raw.positions, strict=True))
    points = np.array([where[number] for number in block.nodes[0]])
    expected = [points[list(support)].mean(axis=0) for support in SHAPES[kind].supports[: len(points)]]
    np.testing.assert_allclose(points, expected, atol=1e-12)


def assert_reads_gmsh_element(read, path, kind, code):
    size = process.run("support.deck_jobs:one_element", path=str(path), code=code)
    assert_straight(read(path), kind)
    assert sizes(read(path))["measure"] == pytest.approx(size, rel=1e-12)


def gmsh_sector(path, cell, **options):
    layers, recombine = cell != "tetra", cell == "hex"
    return process.run("support.deck_jobs:sector", path=str(path), layers=layers, recombine=recombine, options=options)


def heat_flow(raw, hot, cold, **conductivities):
    """Through the body, for a difference of 1 K."""
    regions = {name: Region(conductivity=value) for name, value in conductivities.items()}
    boundaries = {hot: Boundary(temperature=1), cold: Boundary(temperature=0)}
    return solve(Problem(mesh=as_public(convert_raw(raw)), regions=regions, boundaries=boundaries)).heat_flow[hot]


_WORDS = ["", "0", "-1", "1", "2", "7", "1e999", "nan", "1e29", "9" * 9, "9" * 30, "1.5", "x", "é", "²", "\0", "\n"]
_WORDS += list(',*"=.+$\t')


def mutated(text, chance):
    for _ in range(chance.randint(1, 3)):
        pieces = re.findall(r"[\w.-]+|.", text, re.DOTALL) if chance.random() < 0.6 else text.splitlines(keepends=True)
        if not pieces:
            break
        place = chance.choice([index for index, piece in enumerate(pieces) if piece != " "] or [0])
        action = chance.random()
        if action < 0.05:
            return text[: chance.randrange(len(text))]
        word = chance.choice(_WORDS if action < 0.6 else pieces)
        pieces[place] = chance.choice([word, word.rjust(len(pieces[place])), word + pieces[place], ""])
        text = "".join(pieces)
    return text


def assert_survives(read, path, variants):
    """Each gives a mesh or one line of InputError, and both do occur."""
    outcomes = set()
    for data in variants:
        path.write_bytes(data)
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            try:
                sizes(read(path))
                outcomes.add("mesh")
            except InputError as error:
                assert "\n" not in str(error)
                outcomes.add("error")
    assert outcomes == {"mesh", "error"}


def assert_survives_text(read, path, text, count=400, seed=0):
    chance = random.Random(seed)
    assert_survives(read, path, (mutated(text, chance).encode() for _ in range(count)))
