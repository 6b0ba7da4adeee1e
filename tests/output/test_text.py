import json
import sys
import threading
from io import StringIO

import numpy as np
import pytest

from heatcases.output.progress import ProgressDisplay
from heatcases.output.terminal import table
from heatcases.output.text import strict_json


def test_a_table_aligns_and_keeps_names_as_text():
    assert table(["Name", "W"], [["[red]\x1b\n", -0.0], ["钢", 1234.56789], ["é", None]]).splitlines() == [
        "Name               W",
        "-----------  -------",
        "[red]\\x1b\\n        0",
        "钢           1234.57",
        "é",
    ]


def test_json_is_strict():
    text = strict_json({"é": (np.float32(0.5), np.array([np.nan, np.inf]), np.int64(3))})
    assert text.isascii()
    assert json.loads(text) == {"é": [0.5, [None, None], 3]}


@pytest.mark.parametrize("terminal", [False, True])
def test_long_work_shows_its_progress(monkeypatch, terminal):
    shown = threading.Event()

    class Stream(StringIO):
        def isatty(self):
            return terminal

        def write(self, text):
            if "[b]stepping 25%" in text:
                shown.set()
            return super().write(text)

    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", stream := Stream())
    with ProgressDisplay(delay=0, interval=0.01) as progress:
        progress("[b]stepping", 0.25)
        assert shown.wait(30)
    assert ("\x1b" in stream.getvalue()) == terminal


def test_short_work_shows_nothing(capsys):
    with ProgressDisplay(delay=60, interval=60) as progress:
        progress("stepping", 0.5)
    assert capsys.readouterr() == ("", "")
