"""The benchmark's own arithmetic, on made-up scores."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture
def module(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parents[2])
    return lambda name: import_module(f"benchmarks.error_bars.{name}")


def test_a_missing_bar_is_a_miss_and_exact_quantities_flatter_nothing(module):
    scores = module("scores")
    rows = [("a", 1, 2, False), ("a", 1, 4, False), ("b", 1, 0.5, False), ("b", 1, None, False), ("c", 0, 1, True)]
    text = scores.figures([scores.Score("p", mesh, "f", "probes", "P", "m", *rest) for mesh, *rest in rows])
    assert text.splitlines()[2].split() == ["overall", "4", "1", "50.0", "2.00", "2", "50.0"]
    assert "round-off: 1," in text


def test_a_slightly_wrong_reference_is_doubted(module):
    known, doubts = module("smooth").PROBLEMS[0](), module("references").doubts
    wrong = replace(known, heat_flow={name: 1.00001 * flow for name, flow in known.heat_flow.items()})
    assert doubts(known)[1] == []
    assert len(doubts(wrong)[1]) == len(known.heat_flow)
