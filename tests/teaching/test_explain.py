"""What `explain` prints."""

import os
import re
import shutil
import subprocess
import sys
from fractions import Fraction

import numpy as np
import pytest
from markdown_it import MarkdownIt
from support.command import heatcases
from support.hand_problems import block, named

import heatcases as hc
from heatcases.catalogue import DOCUMENTS
from heatcases.mesh.cells import CELL_TYPES
from heatcases.teaching.explain import formulas, latex, numbers
from heatcases.teaching.explain.calculation.mapping import Reference

AWKWARD = (
    r"""[1] *a* _b_ `c` <b>d</b> | $e$ \input{f} #%&~^ "g" -- [h](i) &amp; Été Łódź őǖ λάμδα стена 墙 جدار 🔥 ²ᵀ₁"""
)


def squeezed(text):
    return re.sub(r"\s+", " ", text)


def test_the_lectures_fractions():
    text = squeezed(heatcases("explain", "heated-square").out)
    for shown in (
        "K⁽¹⁾ = 1/6 × [ -1 4 -1 -2 ]",
        "K⁽⁴⁾ = K⁽¹⁾",
        "det J = 1/16",
        "1/16 × [ 1 2 2 4 ]",
        "0.310714 87/280",
    ):
        assert shown in text


def test_the_fins_factors_lead_to_the_reports():
    assert "π/100 = 1000 kS" in heatcases("explain", "pin-fin").out  # 1/dx
    assert "k = 40" in squeezed(heatcases("explain", "plane-fin").out)


@pytest.mark.parametrize("name", DOCUMENTS)
def test_round_off_is_never_shown(name):
    outcome = heatcases("explain", name)
    assert outcome.status == 0
    assert not re.search(r"e-(1\d|[2-9]\d)|-0(?![.\d])", outcome.out)


def test_chance_gives_no_fractions():
    random = np.random.default_rng(5)
    whole = np.arange(2, 3000)
    roots = np.sqrt(whole[np.sqrt(whole) % 1 > 0])
    near = [1 / 3 + 1e-11, 0.33333333333, 87 / 280 * (1 + 1e-12), 1e-300, 1e300, np.e]
    values = [*random.random(10_000), *10 ** random.uniform(-8, 8, 10_000), *roots, *np.log(whole), *near]
    assert not any(map(numbers.exact, values))
    assert not any(numbers.common_factor(np.array([1, own, -1 - own])) for own in values[::5])
    assert numbers.common_factor(np.array([1e20, 1e20, 0.3])) is None


def test_real_fractions_are_found():
    random = np.random.default_rng(6)
    for above, below in random.integers(1, 1000, (500, 2)).tolist():
        assert numbers.fraction(-above / below * (1 + 2e-15)) == Fraction(-above, below)
        factor, whole = numbers.common_factor(2**0.5 * np.array([above, 0, -below, 1]))
        assert (factor, whole.tolist()) == (pytest.approx(2**0.5), [above, 0, -below, 1])


def evaluated(formula, point):
    formula = re.sub(r"(?<=[\dξηζ)²³⁴⁵]) ?(?=[ξηζ(])", "*", formula)
    formula = re.sub("[²³⁴⁵]", lambda found: f"**{'²³⁴⁵'.index(found[0]) + 2}", formula)
    return eval(formula, dict(zip("ξηζ", point, strict=False)))


@pytest.mark.parametrize("kind", [kind for kind in CELL_TYPES.values() if kind.dimension], ids=lambda kind: kind.name)
def test_the_printed_shape_functions_are_the_engines(kind):
    reference, unit = Reference(kind), np.array([0.13, 0.29, 0.37][: kind.dimension])
    point = unit if reference.simplex else 2 * unit - 1
    expected = kind.tabulate(unit[None])[0][[0, 2, 1] if kind.name == "line3" else slice(None), 0]
    factored = [formulas.shape_function(node, kind.order, reference.simplex) for node in reference.nodes]
    for printed in (factored, map(formulas.polynomial, reference.shape_functions())):
        assert [evaluated(own, point) for own in printed] == pytest.approx(expected)


def test_a_long_rule_is_named_and_a_short_one_listed():
    text = squeezed(heatcases("explain", "plate-with-hole", "--element", 2).out)
    assert "The matrices use 20×20 points" in text and "Element 1 -" not in text
    data = heatcases("explain", "plate-with-hole", "--format", "json").json
    assert len(data["elements"][1]["quadrature"]["inverse"]) == 400
    assert "At the 2×2 points of the rule" in heatcases("explain", "plate-with-hole", "--quadrature", "2x2").out


def test_names_stay_text_in_markdown():
    explanation = hc.explain(named(AWKWARD))
    assert explanation._repr_markdown_() == explanation.markdown()
    inline = [token for token in MarkdownIt().enable("table").parse(explanation.markdown()) if "стена" in token.content]
    assert len(inline) >= 5
    for token in inline:
        assert [child.type for child in token.children] == ["text"] and "$" not in token.content
        assert AWKWARD in token.children[0].content
    assert "\x1b" not in hc.explain(named("a\x1b[2Jb")).text()


def compiled(source, folder):
    assert source.isascii()
    (folder / "hand.tex").write_text(source)
    run = subprocess.run(
        ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", "hand.tex"],
        cwd=folder,
        capture_output=True,
        text=True,
        errors="replace",
    )
    assert run.returncode == 0, run.stdout[-1500:]
    log = (folder / "hand.log").read_text(errors="replace")
    assert "Overfull" not in log and "Missing character" not in log


needs_latex = pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")


@needs_latex
@pytest.mark.parametrize(
    "problem",
    [
        lambda: hc.load("plate-with-hole"),
        lambda: hc.load("laplace-square"),
        lambda: block("hex", 2, bent=True, time=hc.Time(end=1, initial=0)),
        lambda: named(AWKWARD),
    ],
    ids=["curved", "large", "wide", "names"],
)
def test_the_latex_compiles_and_fits(problem, tmp_path):
    compiled(hc.explain(problem()).latex(), tmp_path)


@needs_latex
def test_every_letter_compiles(tmp_path):
    letters = " ".join(map(chr, [*range(0x500), *range(0x1D00, 0x2300)]))
    compiled(latex.render([latex.Heading(1, letters[:400]), latex.Paragraph(letters)]), tmp_path)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["nafems-t2"], "nonlinear"),
        (["stefan"], "depends on T"),
        (["heated-square", "--element", 5], "from 1 to 4"),
        (["plane-fin", "--quadrature", 4], "choose from 1, 3, 6"),
    ],
)
def test_refusals(arguments, words):
    outcome = heatcases("explain", *arguments)
    assert (outcome.status, outcome.out) == (2, "") and words in outcome.err


@pytest.mark.parametrize("time", [{}, {"step": 0.1, "scheme": "explicit"}, {"step": 0.1, "scheme": "implicit"}])
def test_a_singular_first_step_is_not_shown(time):
    text = hc.explain(block("quad", 2, time=hc.Time(end=1, initial=0, **time)), quadrature=1).text()
    assert "stops here" in text and "First step" not in text


def test_too_coarse_a_rule_gives_matrices_but_no_temperatures():
    outcome = heatcases("explain", "plate-with-hole", "--quadrature", 1, "--format", "json")
    assert outcome.status == 1 and "singular" in outcome.err
    assert "conductivity" in outcome.json and "temperature" not in outcome.json


def test_an_ascii_terminal_gets_the_symbols_spelt():
    command = [sys.executable, "-m", "heatcases", "explain", "heated-square"]
    text = subprocess.check_output(command, env={**os.environ, "PYTHONIOENCODING": "ascii"}, text=True)
    assert "N1 = (1 - xi)(1 - eta)/4" in text and "\\" not in text
