"""The tables of a case file. Their keys are the fields of the API's own classes, so the two cannot drift apart."""

from collections.abc import Collection, Mapping
from dataclasses import MISSING, fields
from pathlib import Path
from typing import Any, TypeVar

from heatcases.errors import InputError, suggest
from heatcases.files import relative
from heatcases.problem.problem import Boundary, Contact, Convection, Radiation, Region, Table, Time

FORMAT = 1
TOP_LEVEL = ("title", "format", "parameters", "model", "mesh", "regions", "boundaries", "contacts", "time", "probes")
MODEL = ("axisymmetric", "thickness", "area", "perimeter", "temperature_unit", "penalty", "quadrature")
MESH = ("file", "name", "grid", "nodes", "cells", "shapes", "unit", "order", "cell", "size", "refine")

_NESTED = {"convection": Convection, "radiation": Radiation}
_Kind = TypeVar("_Kind", Region, Boundary, Contact, Time, Convection, Radiation, Table)


def keys_of(kind: Any) -> list[str]:
    return [field.name for field in fields(kind)]


_HOMES = {
    "the top of the file, above every [table]": TOP_LEVEL[:2],
    "[model]": MODEL,
    "[mesh]": MESH,
    "[regions.NAME]": keys_of(Region),
    "[boundaries.NAME]": keys_of(Boundary),
    "[time]": keys_of(Time),
    "convection = { ... }": keys_of(Convection),
    "radiation = { ... }": keys_of(Radiation),
}


def table(
    value: object, key: str, known: Collection[str] | None = None, needed: Collection[str] = ()
) -> dict[str, Any]:
    """A table whose keys are all `known`, if that is given, and include those `needed`."""
    if not isinstance(value, Mapping):
        raise InputError(f"{key}: must be a table, as in [{key}] or {{ key = value }}, not {value!r:.60}")
    for name in value:
        if known is not None and name not in known:
            homes = [home for home, keys in _HOMES.items() if name in keys]
            remedy = f"it belongs in {' or '.join(homes)}" if homes else suggest(name, known)
            raise InputError(f"{key}{'.' * bool(key)}{name}: is not a key here; {remedy}")
    for name in needed:
        if name not in value:
            raise InputError(f"{key}{'.' * bool(key)}{name}: is missing; add it")
    return dict(value)


def record(kind: type[_Kind], value: object, key: str, folder: Path) -> _Kind:
    needed = [field.name for field in fields(kind) if field.default is MISSING]
    given = table(value, key, keys_of(kind), needed)
    return kind(**{name: _member(name, item, f"{key}.{name}", folder) for name, item in given.items()})


def records(kind: type[_Kind], value: object, key: str, folder: Path) -> dict[str, _Kind]:
    for name, item in table(value, key).items():
        if name in keys_of(kind) and not isinstance(item, Mapping):
            raise InputError(f"{key}.{name}: needs a table with a name above it, such as [{key}.all] or [{key}.top]")
    return {name: record(kind, item, f"{key}.{name}", folder) for name, item in table(value, key).items()}


def _member(name: str, value: object, key: str, folder: Path) -> Any:
    if name in _NESTED:
        return record(_NESTED[name], value, key, folder)
    if name == "file" and isinstance(value, str):
        return relative(value, folder).absolute()
    if isinstance(value, list):
        return [_member("", item, key, folder) for item in value]
    return record(Table, value, key, folder) if isinstance(value, Mapping) else value
