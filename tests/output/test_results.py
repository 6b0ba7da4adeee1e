import csv
import json
from xml.etree import ElementTree

import meshio
import numpy as np
import pytest

from heatcases import Boundary, InputError, Mesh, Problem, Region, SolveError, Time, solve
from heatcases.output import results
from heatcases.output.files.series import Series

# Insulated, and warmed at 3 K/s.
WARMING = Problem(
    mesh=Mesh.grid(x=(0, 1), y=(0, 1), cells=(2, 2), cell="quad", order=2),
    regions={"all": Region(conductivity=1, heat_capacity=2, source=6)},
    boundaries={"lid": Boundary(where="y == 1", flux=0)},
    probes={'=a,"b"': [0.3, 0.4]},
    time=Time(end=4, initial=10, step=0.5, scheme="implicit", save=[1, 2, 4]),
)


def steps(index):
    listed = ElementTree.parse(index).iter("DataSet")
    fields = {float(item.get("timestep")): meshio.vtu.read(index.parent / item.get("file")) for item in listed}
    return {time: field.point_data["temperature"].mean() for time, field in fields.items()}


def test_a_transient_has_a_series_a_history_and_a_summary(tmp_path):
    solution = results.run(WARMING, tmp_path, plots=False)
    assert steps(tmp_path / "result.pvd") == pytest.approx({0: 10, 1: 13, 2: 16, 4: 22})
    header, *rows = csv.reader((tmp_path / "history.csv").read_text().splitlines())
    assert header == ["time (s)", 'probe =a,"b" (C)', "heat_flow lid (W)"]
    assert np.array(rows, dtype=float) == pytest.approx(np.array([[t, 10 + 3 * t, 0] for t in (0, 1, 2, 4)]))
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["energy"]["stored"] == pytest.approx(24)
    assert summary["seconds"]["output"] == solution.seconds["output"] > 0


def test_a_solution_in_hand_has_the_same_history(tmp_path):
    results.run(WARMING, tmp_path, plots=False)
    streamed = (tmp_path / "history.csv").read_text()
    results.save(solve(WARMING), tmp_path, plots=False)
    assert (tmp_path / "history.csv").read_text() == streamed
    assert {path.name for path in tmp_path.glob("[!.]*")} == {
        "history.csv",
        "trace.csv",
        "report.html",
        "result.vtu",
        "summary.json",
    }


def test_a_failed_transient_keeps_its_steps_apart(tmp_path, monkeypatch):
    results.run(WARMING, tmp_path, plots=False)
    add = Series.add

    def failing(self, solution):
        if solution.time > 1:
            raise SolveError("stuck")
        add(self, solution)

    monkeypatch.setattr(Series, "add", failing)
    with pytest.raises(SolveError, match="up to t = 1 s are in .*incomplete-1"):
        results.run(WARMING, tmp_path, plots=False)
    assert steps(tmp_path / "incomplete-1/result.pvd") == pytest.approx({0: 10, 1: 13})
    assert len(steps(tmp_path / "result.pvd")) == 4


def test_a_clash_is_refused_before_solving(tmp_path, monkeypatch):
    (tmp_path / "temperature.png").write_text("mine")
    monkeypatch.setattr(results, "solve", None)
    with pytest.raises(InputError, match="temperature.png"):
        results.run(WARMING, tmp_path)
