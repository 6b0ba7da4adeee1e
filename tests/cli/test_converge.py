import csv
import json

import pytest
from support.command import heatcases

import heatcases as hc
from heatcases.output.convergence import convergence_picture


def test_the_json_the_files_and_the_api_agree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = heatcases("converge", "pin-fin", "--set", "order=2", "--levels", 3, "--json").json
    folder = tmp_path / "results/pin-fin-converge"
    assert study == json.loads((folder / "converge.json").read_text())
    assert study == hc.converge(hc.load("pin-fin", {"order": 2}), levels=3)
    with (folder / "converge.csv").open() as stream:
        rows = [row for row in csv.DictReader(stream) if row["output"] == "heat_flow base"]
    assert [float(row["error"]) for row in rows] == study["heat_flow"]["base"]["errors"]
    assert (folder / "converge.png").read_bytes().startswith(b"\x89PNG")


def test_flows_without_a_limit_are_called_so(tmp_path):
    outcome = heatcases("converge", "laplace-square", "--levels", 3, "--out", tmp_path, "--no-plots")
    assert outcome.status == 0
    assert outcome.out.count("does not converge") == 4 and "meet at (0, 0) m" in outcome.out
    assert not list(tmp_path.glob("*.png"))


def test_the_plot_shows_each_error_and_order():
    study = hc.converge(hc.load("pin-fin"))
    figure = convergence_picture(study)
    assert {(ax.get_xscale(), ax.get_yscale()) for ax in figure.axes} == {("log", "log")}
    assert figure.axes[1].lines[0].get_ydata() == pytest.approx(study["heat_flow"]["base"]["errors"])
    labels = {text.get_text() for text in figure.legends[0].get_texts()}
    assert {"heat_flow base: order 2.00", "heat_flow tip: exact"} <= labels


@pytest.mark.parametrize("options", [("--levels", 20), ("--levels", "many"), ("--in", "time")])
def test_a_refusal_leaves_nothing(options, tmp_path):
    outcome = heatcases("converge", "laplace-square", *options, "--out", tmp_path / "out")
    assert (outcome.status, outcome.out) == (2, "")
    assert not (tmp_path / "out").exists()
