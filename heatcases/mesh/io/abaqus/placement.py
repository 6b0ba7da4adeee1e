"""Where nodes are: their coordinates, local systems, and the placing of instances."""

import numpy as np
from scipy.spatial.transform import Rotation

from heatcases.arrays import Array
from heatcases.mesh.io.abaqus.cards import Card, fields
from heatcases.mesh.io.decks import Line, quoted


def read_nodes(card: Card, system: Card | None) -> tuple[Array, Array]:
    """`system` is the *SYSTEM in force."""
    numbers, points = [], []
    for line in card.data:
        if items := fields(line.text):
            numbers += line.integers(items[:1])
            points.append(line.reals(items[1:], 3))  # a shell's normal may follow
    positions = np.array(points).reshape(-1, 3)
    kind = card.parameters.get("SYSTEM", "R").upper()
    if kind == "C":
        radius, angle = positions[:, 0], np.radians(positions[:, 1])
        positions = np.column_stack([radius * np.cos(angle), radius * np.sin(angle), positions[:, 2]])
    elif kind != "R":
        raise card.line.error(f"SYSTEM={quoted(kind)} is not supported; give rectangular (R) or cylindrical (C) nodes")
    return np.array(numbers, dtype=np.int64), _from_local(positions, system) if system and system.data else positions


def _direction(vector: Array, line: Line) -> Array:
    length = np.linalg.norm(vector)
    if length < 1e-12:
        raise line.error("these points define no axis; move them apart")
    return vector / length


def _from_local(positions: Array, system: Card) -> Array:
    """The data are the origin, then perhaps a point on the x axis, then perhaps one in the xy plane."""
    first, *rest = system.data
    items = fields(first.text)
    if len(items) > 6 or len(rest) > 1:
        raise first.error("*SYSTEM takes two points on its first line and one on its second; correct it")
    origin, on_x = np.reshape(first.reals(items, 6), (2, 3))
    if len(items) <= 3 and not rest:
        return origin + positions
    if rest:
        x = _direction(on_x - origin, first)
        z = _direction(np.cross(x, rest[0].reals(fields(rest[0].text), 3) - origin), rest[0])
    else:
        x, z = _direction((on_x - origin) * [1, 1, 0], first), np.array([0.0, 0.0, 1.0])
    return origin + positions @ np.array([x, np.cross(z, x), z])


def placed(positions: Array, instance: Card) -> Array:
    """An instance is moved first, and then turned about the axis through two points."""
    rows = [fields(line.text) for line in instance.data]
    if len(rows) > 2 or any(len(row) > 3 for row in rows[:1]) or any(len(row) != 7 for row in rows[1:]):
        raise instance.line.error(
            "*INSTANCE takes a line of 3 numbers to move it, then one of 7 to turn it; correct it"
        )
    if rows:
        positions = positions + instance.data[0].reals(rows[0], 3)
    if len(rows) == 2:
        *ends, angle = instance.data[1].reals(rows[1], 7)
        start, end = np.reshape(ends, (2, 3))
        if angle:
            turn = Rotation.from_rotvec(_direction(end - start, instance.data[1]) * (angle % 360), degrees=True)
            positions = start + turn.apply(positions - start)
    return positions
