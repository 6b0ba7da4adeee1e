import json
import subprocess
import sys

import pytest

from heatcases import catalogue

# Settings, the studies' names, and figures that their text must hold.
STUDIES = {
    "pin-fin": ({}, ["profiles", "convergence"], ["90.9387", "90.2958", "-1.99657", "-3.975"]),
    "variable-coefficient": ({}, ["profiles", "convergence"], ["-1.91554"]),
    "plane-fin": (
        {"cell": "quad"},
        ["triangles-and-quads", "nodes-across", "whole-fin", "other-sizes"],
        ["0.0079 K", "95.26418", "95.26537", "94.5483", "96.2", "20.13"],
    ),
    "heated-square": ({"source": 2}, ["temperatures", "gradients"], ["0.75", "0.621429", "0.589371"]),
    "plate-with-hole": (
        {},
        ["quads-and-triangles", "convergence"],
        ["0.0422418", "0.0422167", "0.0426779", "0.0428471"],
    ),
    "transient-plate": ({"end": 100}, ["histories", "refinement"], ["61.5027", "101.548", "46.2599", "84.469"]),
    "laplace-square": ({"penalty": 0}, ["fields", "time"], ["50.9313", "69.4493", "145"]),
}


@pytest.mark.parametrize("name", catalogue.DOCUMENTS)
def test_studies_give_their_figures_and_labelled_plots(name):
    settings, names, figures = STUDIES[name]
    studies = list(catalogue.find(name).studies(settings))
    assert [study.name for study in studies] == names
    text = "\n".join(study.text for study in studies)
    assert [figure for figure in figures if figure not in text] == []
    for study in studies:
        plots = [ax for ax in study.figure.axes if ax.get_label() != "<colorbar>"]
        assert all(ax.has_data() and ax.get_ylabel() for ax in plots)
        assert all(any(other.get_xlabel() for other in ax.get_shared_x_axes().get_siblings(ax)) for ax in plots)


@pytest.mark.parametrize("name", catalogue.DOCUMENTS)
def test_each_module_runs_as_a_script(name, tmp_path):
    """One goes all the way, since the rest differ only in their studies."""
    whole = name == "variable-coefficient"
    command = [sys.executable, "-W", "error::RuntimeWarning", "-m", f"heatcases.cases.{name.replace('-', '_')}"]
    options = ["--out", "out", "--set", "elements=4"] if whole else ["--set", "colour=red"]
    done = subprocess.run([*command, *options], cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=120)
    if whole:
        assert (done.returncode, done.stderr) == (0, "") and "-1.91554" in done.stdout
        assert json.loads((tmp_path / "out/summary.json").read_bytes())["unknowns"] == 5
        assert (tmp_path / "out/study-convergence.png").read_bytes().startswith(b"\x89PNG")
    else:
        (line,) = done.stderr.splitlines()
        assert done.returncode == 2 and f"{name} has no parameter 'colour'" in line
