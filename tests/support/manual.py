"""The manual's verification page. The tests that run a case's checks also compare them with it."""

import re
from pathlib import Path

from heatcases import catalogue
from heatcases.verification.manual import COMMAND, section

STALE = f"docs/verification.md is out of date; run {COMMAND}"


def parts():
    """The introduction, and each case's section by name."""
    text = (Path(__file__).parents[2] / "docs/verification.md").read_text(encoding="utf-8")
    introduction, *sections = re.split(r"(?=\n## )", text)
    return introduction, [(part.split()[1], part) for part in sections]


def assert_in_manual(name, checks):
    written, current = dict(parts()[1]).get(name, ""), section(name, catalogue.find(name).source, checks)
    assert written == current, f"{STALE}. Changed: {set(written.splitlines()) ^ set(current.splitlines())}"
