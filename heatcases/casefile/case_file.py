"""A case file on disk."""

import os
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from heatcases.casefile import schema
from heatcases.casefile.meshes import mesh_recipe, word
from heatcases.errors import InputError
from heatcases.files import read_text
from heatcases.limits import MAX_CASE_FILE_BYTES, MAX_NESTING
from heatcases.mesh.mesh import Mesh
from heatcases.problem.problem import Boundary, Contact, Problem, Region, Time
from heatcases.units import Quantity


@contextmanager
def naming(path: Path | None) -> Iterator[None]:
    """Puts the file's name in front of any complaint about input."""
    try:
        yield
    except InputError as error:
        if path is not None and not str(error).startswith(f"{path}: "):
            error.args = (f"{path}: {error}",)
        raise


class CaseFile:
    """A case file that has been parsed once, and that gives a `Problem` for any values of the parameters."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = Path(path)
        self._last: tuple[object, Mesh] | None = None
        with naming(self.path):
            self.text = read_text(self.path, MAX_CASE_FILE_BYTES)
            self._tables = _parse(self.text)
            version = self._tables.get("format", schema.FORMAT)
            if version != schema.FORMAT or isinstance(version, bool):
                raise InputError(f"format: this release reads format 1, not {version!r:.30}; upgrade heatcases")
            schema.table(self._tables, "", schema.TOP_LEVEL, ["mesh"])
            self.title = word(self._tables.get("title", ""), "title", {})
            self.parameters = schema.table(self._tables.get("parameters", {}), "parameters")

    def problem(self, /, **settings: object) -> Problem:
        with naming(self.path):
            return self._problem(self._with(settings))

    def _with(self, settings: Mapping[str, object]) -> dict[str, Any]:
        """Settings from the command line are text, even those that are numbers."""
        parameters = dict(self.parameters)
        for name, value in settings.items():
            parameters[name] = value
            if isinstance(value, str) and value != self.parameters.get(name):
                with suppress(ValueError):
                    parameters[name] = float(value)
        return parameters

    def _lost_units(self, parameters: Mapping[str, Any]) -> Iterator[str]:
        """A warning for each parameter whose default has a unit other than SI, and that was set to a bare number."""
        for name, default in self.parameters.items():
            quantity, value = Quantity.parse(str(default)), parameters[name]
            if quantity and isinstance(value, int | float) and not _is_si(quantity.unit):
                yield f"{name} = {value:g} counts as a bare number, not in {quantity.unit}; add the unit if you mean it"

    def _problem(self, parameters: dict[str, Any]) -> Problem:
        tables, folder = self._tables, self.path.parent
        parts: dict[str, Any] = schema.table(tables.get("model", {}), "model", schema.MODEL)
        parts["regions"] = schema.records(Region, tables.get("regions", {}), "regions", folder)
        parts["boundaries"] = schema.records(Boundary, tables.get("boundaries", {}), "boundaries", folder)
        parts["contacts"] = schema.records(Contact, tables.get("contacts", {}), "contacts", folder)
        parts["probes"] = schema.table(tables.get("probes", {}), "probes")
        if "time" in tables:
            time = schema.table(tables["time"], "time")
            if "scheme" in time:
                time["scheme"] = word(time["scheme"], "time.scheme", parameters)
            parts["time"] = schema.record(Time, time, "time", folder)
        recipe = mesh_recipe(tables["mesh"], parameters, folder)
        # A sweep meshes again only when a parameter moves the mesh.
        if self._last is None or self._last[0] != repr(recipe):
            self._last = repr(recipe), recipe()
        mesh = self._last[1].relabelled(notes=(*self._last[1].notes, *self._lost_units(parameters)))
        return Problem(mesh=mesh, parameters=parameters, title=self.title, **parts)


def _is_si(unit: str) -> bool:
    try:
        return Quantity(1.0, unit).in_si("")[0] == 1
    except InputError:  # it has several readings, as mK/W has
        return False


def _parse(text: str) -> dict[str, Any]:
    # Word processors and web pages leave no-break spaces in what is copied from them.
    text = text.translate({0xA0: " ", 0x202F: " ", 0x200B: None})
    too_deep = InputError(f"brackets or dotted keys are nested past the limit of {MAX_NESTING} levels")
    if re.search(rf"(?m)^[ \t\[]*(?:[^.\n=#,]{{1,100}}\.){{{5 * MAX_NESTING}}}", text):
        raise too_deep
    try:
        tables = tomllib.loads(text)
    except RecursionError:
        raise too_deep from None
    except ValueError as error:
        raise InputError(f"is not valid TOML: {error}; {_hint(text, str(error))}") from None
    level: list[Any] = [tables]
    for _ in range(MAX_NESTING):
        inner = [item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)]
        level = [item for items in inner for item in items]
    if level:
        raise too_deep
    return tables


def _hint(text: str, complaint: str) -> str:
    place = re.search(r"at line (\d+)", complaint)
    line = text.split("\n")[int(place[1]) - 1] if place else ""
    hints = {
        r"[“”‘’]": "use straight quotes",
        r"\\": "write paths with / or in single quotes",
        r"=\s*-?\d+,\d": "write decimals with a point",
        r"^\s*\[[^\]]*[^\x00-\x7f]|^[^=\[]*[^\x00-\x7f]|^\s*\[[\w.]+ \w": "put a name with accents or spaces in quotes",
        r"[=,\[]\s*-?\.\d|\d\.(?!\d)": "write a digit on both sides of a decimal point",
    }
    found = [hint for pattern, hint in hints.items() if re.search(pattern, line.partition("#")[0][:500])]
    return found[0] if found else 'check its brackets, and put quotes around text such as "2 mm" or "x == 0"'
