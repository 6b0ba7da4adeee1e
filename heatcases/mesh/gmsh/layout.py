"""What this process and the gmsh child process tell each other about a drawing that gets an unstructured mesh."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from heatcases.arrays import Array
from heatcases.mesh.gmsh.solids import Solid

Tag = tuple[int, int]  # gmsh's dimension and number


@dataclass(frozen=True)
class Sketch:
    """Shapes, at about size 1 around the origin."""

    solids: Sequence[Solid]
    holes: Sequence[bool]


@dataclass(frozen=True, repr=False)
class CadFile:
    content: bytes
    format: str  # "step" or "brep"
    labels: Sequence[tuple[int, str]] = ()  # the dimension and name that each of a STEP file's colours stands for


@dataclass(frozen=True)
class Origins:
    """Which shape, or which part of the CAD file, each of gmsh's entities came from.

    gmsh cuts overlapping solids into *fragments*, which have the body's dimension. A *face* has one dimension less.
    """

    dimension: int
    fragments: Mapping[int, Sequence[int]]  # the shapes or the file's solids that cover each, in order
    faces: Mapping[int, Sequence[int]]  # the shapes or the file's faces on which each lies, in order
    cutting: frozenset[int] = frozenset()  # the holes that removed something
    names: Mapping[Tag, str] | None = None  # of the file's solids and faces
    dropped: int = 0  # the file's faces that lie on no solid


@dataclass(frozen=True)
class Entity:
    measure: float
    diagonal: float
    radius: float  # of a face's typical curvature; infinite if it is flat
    boundary: Sequence[Tag]


@dataclass(frozen=True)
class Layout:
    origins: Origins
    entities: Mapping[Tag, Entity]
    samples: Array  # points on the faces


@dataclass(frozen=True)
class Plan:
    """Cell sizes, which grow by `growth` times the distance from where they are given, up to `largest`."""

    largest: float
    growth: float
    sizes: Mapping[Tag, float]
    spots: Sequence[tuple[Sequence[float], float]] = ()  # a point and the size around it
