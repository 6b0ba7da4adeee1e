import json
from importlib import import_module

import numpy as np
import pytest
from skfem import BilinearForm, LinearForm
from support.manual import assert_in_manual

from heatcases import catalogue
from heatcases.cli import main
from heatcases.verification.check import Status, compare, gather, misprint, not_reproduced
from heatcases.verification.run import checks
from heatcases.verification.table import WIDTH, as_json, case_text

# How many misprints and unreproduced claims each document has.
FINDINGS = {
    "pin-fin": (5, 1),
    "variable-coefficient": (2, 0),
    "plane-fin": (3, 1),
    "heated-square": (0, 1),
    "plate-with-hole": (3, 0),
    "transient-plate": (7, 2),
    "laplace-square": (4, 0),
}


def module(name):
    return import_module(f"heatcases.cases.{name.replace('-', '_')}")


def forms(name):
    return [key for key, value in vars(module(name)).items() if isinstance(value, BilinearForm | LinearForm)]


def spoil(monkeypatch, name, key):
    """Make a form wrong by one part in a thousand."""
    right = getattr(module(name), key)
    monkeypatch.setattr(module(name), key, type(right)(lambda *fields: 1.001 * right.form(*fields)))


@pytest.mark.parametrize("name", catalogue.DOCUMENTS)
def test_every_check_holds(name):
    rows = gather(checks(name))
    text = case_text(name, rows)
    statuses = [row.status for row in rows]
    assert Status.FAILED not in statuses, text
    assert (statuses.count(Status.MISPRINT), statuses.count(Status.NOT_REPRODUCED)) == FINDINGS[name]
    assert len({row.name for row in rows}) == len(rows)
    assert_in_manual(name, rows)
    assert all(any(row.name.startswith(f"Order in {norm}") for row in rows) for norm in ("L2", "H1"))
    assert any(row.name.startswith("Cross-validation") for row in rows)
    assert max(map(len, text.splitlines())) <= WIDTH
    if name == "laplace-square":
        assert "centre is at 63.9 °C" in text


@pytest.mark.parametrize(("name", "key"), [(name, key) for name in catalogue.DOCUMENTS for key in forms(name)])
def test_any_wrong_form_fails_a_check(monkeypatch, name, key):
    spoil(monkeypatch, name, key)
    assert any(row.status is Status.FAILED for row in checks(name))


@pytest.mark.parametrize("name", catalogue.DOCUMENTS)
def test_verify_exits_1_when_a_form_is_wrong(monkeypatch, capsys, name):
    spoil(monkeypatch, name, forms(name)[0])
    assert main(["verify", name]) == 1
    printed = capsys.readouterr().out
    assert f"FAILED  {name}: " in printed and "stopped by an error" not in printed


def test_json_holds_the_same_rows(capsys):
    assert main(["verify", "heated-square", "heated-square", "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    (row,) = [row for row in result["checks"] if row["name"].startswith("Solution")]
    assert row["computed"] == pytest.approx([87 / 280, 27 / 112, 27 / 112, 27 / 140])
    assert set(row) == {"case", "name", "status", "reference", "computed", "difference", "tolerance", "origin"}
    assert sum(result["counts"].values()) == len(result["checks"]) and result["counts"]["failed"] == 0


def test_an_unknown_name_is_refused_before_any_check(capsys):
    assert main(["verify", "pin-fin", "plate-with-whole"]) == 2
    printed = capsys.readouterr()
    assert not printed.out and "did you mean 'plate-with-hole'" in printed.err


def test_a_case_that_raises_is_a_failed_row(monkeypatch, capsys):
    monkeypatch.setattr(module("pin-fin"), "problem", lambda: 1 / 0)
    assert main(["verify", "pin-fin", "variable-coefficient"]) == 1
    printed = capsys.readouterr().out
    assert "ZeroDivisionError" in printed and "Element B" in printed
    assert [row.status for row in gather(iter(()))] == [Status.FAILED]


@pytest.mark.parametrize(
    ("reference", "computed"),
    [(1, np.nan), ([1, 2], [1, np.nan]), (np.nan, 1), (np.inf, 1), (np.inf, np.inf), ([1, 1], 1), ([], [])],
)
def test_what_cannot_be_compared_fails(reference, computed):
    plain = compare("value", reference, computed, "test")
    rows = [
        plain,
        misprint(plain, 5, printed="5", right="1", evidence=""),
        not_reproduced("value", reference, computed, "test", within=0.1, evidence=""),
    ]
    assert {row.status for row in rows} == {Status.FAILED}
    assert case_text("case", rows).count("FAILED") == 3
    assert json.loads(json.dumps(as_json({"case": rows}), allow_nan=False))["counts"]["failed"] == 3


def test_a_finding_must_be_borne_out():
    right = compare("value", 1, 1, "test", within=0.1)
    statuses = [misprint(right, value, printed="", right="", evidence="").status for value in (2, 1.05)]
    assert statuses == [Status.MISPRINT, Status.FAILED]
    statuses = [not_reproduced("value", 1, value, "test", within=0.1, evidence="").status for value in (2, 1.05)]
    assert statuses == [Status.NOT_REPRODUCED, Status.FAILED]
