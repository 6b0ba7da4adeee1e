"""Case files written in the tests themselves."""

import heatcases as hc


def problem_from(tmp_path, text, **parameters):
    path = tmp_path / "case.toml"
    path.write_text(text, encoding="utf-8")
    return hc.load(path, parameters)
