"""The seven problems against a solution in plain NumPy, which is kept outside the project."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from heatcases import catalogue, solve
from heatcases.cases import heated_square, laplace_square, pin_fin, plane_fin, plate_with_hole, transient_plate
from heatcases.teaching.matrices import Matrices

REFERENCE = Path(__file__).resolve().parents[3] / "shared/reference/documents.json"
TIPS = [("insulated", 0), ("convective", 80)]
pytestmark = pytest.mark.skipif(not REFERENCE.exists(), reason="../shared/reference/documents.json is absent")


@pytest.fixture(scope="module")
def reference():
    return json.loads(REFERENCE.read_bytes())


def solved(name, **settings):
    return solve(catalogue.find(name).build(settings))


def agree(found, wanted):
    np.testing.assert_allclose(found, wanted, rtol=1e-6, atol=1e-12 * np.abs(wanted).max())


@pytest.mark.parametrize("order", [1, 2])
@pytest.mark.parametrize(("tip", "h"), TIPS)
def test_pin_fin(reference, order, tip, h):
    wanted = reference["pin_fin"][f"p{order}_{tip}"]
    agree(solved("pin-fin", order=order, tip_h=h).temperature, wanted["temperature_5_elements"])
    agree(pin_fin.closed_form(0.005, h), wanted["exact_tip"])


def test_variable_coefficient(reference):
    agree(solved("variable-coefficient").temperature, reference["variable_coefficient"]["u_5_elements"])


@pytest.mark.parametrize("cell", ["triangle", "quad"])
@pytest.mark.parametrize(("tip", "h"), TIPS)
def test_plane_fin(reference, cell, tip, h):
    wanted = reference["plane_fin"][f"{cell}_{tip}"]
    agree(solved("plane-fin", cell=cell, tip_h=h).temperature, wanted["temperature"])
    agree(plane_fin.series(0, 0.005, h), wanted["series_at_0_H"])


def test_heated_square(reference):
    wanted = reference["heated_square"]
    agree(solved("heated-square").temperature, wanted["temperature_2x2"])
    for elements, centre in wanted["centre"].items():
        agree(solved("heated-square", elements=elements).probes["centre"], centre)
    agree(heated_square.series(0, 0, 1, 1), wanted["exact_centre"])


@pytest.mark.parametrize("cell", ["triangle", "quad"])
def test_plate_with_hole(reference, cell):
    wanted, solution = reference["plate_with_hole"][cell], solved("plate-with-hole", cell=cell)
    np.testing.assert_allclose(solution.mesh.nodes, wanted["nodes"], rtol=0, atol=1e-16)
    agree(solution.temperature, wanted["temperature"])
    matrices = Matrices(solution.problem)
    for found, key in ((matrices.of("conductivity", 1), "conductivity_element_1"), (matrices.of("load"), "sources")):
        np.testing.assert_allclose(found, wanted[key], rtol=0, atol=1e-12 * np.abs(wanted[key]).max())


def test_plate_with_hole_converges(reference):
    wanted = reference["plate_with_hole"]["converged_at_r_0_and_45_degrees"]
    agree(list(solved("plate-with-hole", refine=6).probes.values()), wanted)
    agree(plate_with_hole.converged(), wanted[0])


@pytest.mark.parametrize("source", [0, 40])
def test_transient_plate(reference, source):
    wanted, problem = reference["transient_plate"][f"source_{source}"], transient_plate.problem(source, end=3000)
    times = [float(time) for time in wanted["node_8"]]
    history = solve(replace(problem, time=replace(problem.time, save=times))).history
    agree(history.probes["centre"][-len(times) :], list(wanted["node_8"].values()))
    agree([transient_plate.series(2.5, time, source) for time in times], list(wanted["series"].values()))
    agree(Matrices(problem).stable_step(), reference["transient_plate"]["largest_stable_step"])


def test_laplace_square(reference):
    wanted = reference["laplace_square"]
    agree(solved("laplace-square", n=4, penalty=0).temperature, wanted["n_4"])
    agree(solved("laplace-square", penalty=0).temperature[44], wanted["n_10_node_45"])
    agree(solved("laplace-square").temperature[44], wanted["n_10_node_45_penalty"])
    agree(solved("laplace-square", n=11, penalty=0).probes["centre"], wanted["n_11_centre"])
    agree(laplace_square.series(5, 2), wanted["exact_at_5_2"])
