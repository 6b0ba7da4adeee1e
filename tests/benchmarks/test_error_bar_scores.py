"""A quick part of the benchmark of the error bars, and the benchmark's own arithmetic."""

from dataclasses import replace
from importlib import import_module
from pathlib import Path
from statistics import median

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


QUICK = {  # of each family, some problems on their first four meshes, which are the coarsest
    "smooth": ["pipe_wall", "skewed_crystal", "heated_billet"],
    "singular": ["insulated_corner", "half_covered_edge"],
    "materials": ["round_inclusion"],
    "evolving": ["reacting_slab", "plunged_rod"],
    "narrow": ["broad_spot", "absorbing_slab"],
    "early": ["sudden_flux"],
}


def test_the_bars_hold_on_a_quick_part_of_the_benchmark(module):
    scores, usual, once = module("scores"), [], []
    for family, names in QUICK.items():
        for name in names:
            known = getattr(module(family), name)()
            for mesh in list(known.meshes)[:4]:
                for found, more in zip((usual, once), scores.measured(name, mesh, known), strict=True):
                    found += more
    assert len([score for score in once if not (score.exact or score.withheld)]) > 150
    assert scores.coverage(usual) >= 0.95
    assert scores.coverage(once) >= 0.90
    # Bars can always be made to hold by making them huge.
    assert median(s.bar / s.error for s in usual if s.bar and not s.exact) < 2
