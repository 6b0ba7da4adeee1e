"""The rows that compare our engine with plain scikit-fem can fail, and share no code with the engine."""

import sys
from dataclasses import replace
from pathlib import Path

import pytest

import heatcases as hc
from heatcases.catalogue import DOCUMENTS
from heatcases.mesh.gmsh.structured import write_msh
from heatcases.verification import cross_validation, plain_skfem
from heatcases.verification.check import Status


def statuses(name):
    return {row.status for row in cross_validation.checks(name)}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_every_row_fails_if_our_engine_misplaces_a_node_by_a_millionth(name, monkeypatch):
    def solve_on_a_faulty_mesh(problem):
        nodes = problem.mesh.nodes.copy()
        middle = abs(nodes - nodes.mean(axis=0)).sum(axis=1).argmin()
        nodes[middle, -1] *= 1 + 1e-6
        return hc.solve(replace(problem, mesh=replace(problem.mesh, nodes=nodes)), estimate=False)

    monkeypatch.setattr(cross_validation, "solve_once", solve_on_a_faulty_mesh)
    assert statuses(name) == {Status.FAILED}


def test_the_rows_fail_if_our_engine_drops_the_terms_on_a_boundary(monkeypatch):
    def solve_without_the_tip(problem):
        return hc.solve(replace(problem, terms=[term for term in problem.terms if term.boundary != "tip"]))

    monkeypatch.setattr(cross_validation, "solve_once", solve_without_the_tip)
    assert statuses("pin-fin") == statuses("plane-fin") == {Status.FAILED}


@pytest.mark.parametrize(("name", "settings"), [("plate-with-hole", {}), ("transient-plate", {"end": 0.3})])
def test_the_plain_solution_runs_nothing_of_ours_but_the_forms(name, settings, tmp_path):
    problem, called = hc.load(name, settings), set()
    write_msh(problem.mesh, tmp_path / "mesh.msh")
    sys.setprofile(lambda frame, event, argument: called.add(frame.f_code.co_filename))
    try:
        plain_skfem.solve_plainly(tmp_path / "mesh.msh", problem, {})
    finally:
        sys.setprofile(None)
    ours = {Path(file).stem for file in called if Path(file).is_relative_to(Path(hc.__file__).parent)}
    # The problem's dictionaries are read through our read-only mapping.
    assert ours - {"readonly"} == {"plain_skfem", name.replace("-", "_")}
