"""How large the cells of a drawing should be, and how many nodes that makes."""

from collections.abc import Callable, Mapping
from math import inf, log, pi, sqrt

from heatcases.mesh.cells import CellType
from heatcases.mesh.gmsh.layout import Layout, Plan, Tag

GROWTH = {1: 0.2, 2: 0.25, 3: 0.5}  # of the size with distance, by dimension
BUDGET = {1: 400, 2: 12_000, 3: 16_000}  # the nodes that a default size aims at

THIN_LAYER = (
    "has a layer far thinner than its cells, which can make the results a few percent wrong; "
    "check them with a smaller size, or state the layer as a contact resistance"
)

_AROUND = {(2, 1): 96, (2, 2): 32, (3, 1): 32, (3, 2): 16}  # cells around a circle by default, by dimension and order
_FEWEST_AROUND = 12
_FLATTEST = {2: 200, 3: 50}  # a cell's size over the thickness of its layer
_DENSITY = {1: 1.0, 2: 1.16, 3: 0.72}  # gmsh's corner nodes in a measure of size**dimension
_SPLIT = {"quad": 4, "hex": 24}  # corner nodes after the split, for each one before it


def fitted(count: Callable[[float], float], budget: float, extent: float) -> float:
    """The size at which `count` gives about `budget` nodes."""
    low, high = 1e-7 * extent, extent / 4
    for _ in range(16):
        middle = sqrt(low * high)
        low, high = (middle, high) if count(middle) > budget else (low, middle)
    return float(f"{high:.2g}")


def planned(layout: Layout, kind: CellType, size: float | None, own: Mapping[Tag, float]) -> Plan:
    """`own` holds the sizes that were given to some fragments and faces, and `size` is for the rest."""
    if size is not None:
        return _plan(layout, kind, size, own, _FEWEST_AROUND, details=False)
    budget = BUDGET[kind.dimension]
    extent = sum(entity.diagonal for tag, entity in layout.entities.items() if tag[0] == kind.dimension)
    split = 2 if kind.shape in _SPLIT else 1
    size = fitted(lambda trial: nodes(layout, kind, Plan(split * trial, 1.0, {})), budget, extent)
    # A part with many small features gets fewer cells on each.
    plan = _plan(layout, kind, size, own, _AROUND.get((kind.dimension, kind.order), 1), details=True)
    plain = _plan(layout, kind, size, own, _FEWEST_AROUND, details=False)
    spare = 2 * budget if kind.dimension == 3 else 8 * budget
    return plan if nodes(layout, kind, plan) <= nodes(layout, kind, plain) + spare else plain


def nodes(layout: Layout, kind: CellType, plan: Plan) -> float:
    """An estimate, good to a factor of about two."""
    top, sizes, corners = kind.dimension, _inherited(layout, plan), 0.0
    coarsest: dict[Tag, float] = {}  # of the fragments next to each face
    for tag, entity in layout.entities.items():
        if tag[0] == top:
            coarsest |= {face: max(sizes[tag], coarsest.get(face, 0)) for face in entity.boundary}
    for tag, entity in layout.entities.items():
        size, dimension = sizes[tag], tag[0]
        # Half of the nodes on a face are already counted with the fragment.
        corners += _DENSITY[dimension] * entity.measure / size**dimension * (1 if dimension == top else 0.5)
        if dimension == top - 1 and size < (around := coarsest.get(tag, size)):
            graded = entity.measure * (size**-dimension - around**-dimension) / (dimension * plan.growth)
            corners += _DENSITY[top] * (graded + 0.2 * log(around / size) / plan.growth**top)
    return corners * _SPLIT.get(kind.shape, 1) * (kind.order**top if kind.shape != "tetra" else 6.5 ** (kind.order - 1))


def thin_fragments(layout: Layout, plan: Plan) -> list[int]:
    """Layers so thin that free cells in them are slivers, which tie the two sides too stiffly."""
    top, sizes, thin = layout.origins.dimension, _inherited(layout, plan), []
    for tag in layout.origins.fragments if top > 1 else ():
        widest = max(layout.entities[top, tag].boundary, key=lambda face: layout.entities[face].measure)
        thickness = _thickness(layout, (top, tag))
        if min(sizes[widest], layout.entities[top, tag].diagonal) > _FLATTEST[top] * thickness:
            thin.append(tag)
    return thin


def _plan(layout: Layout, kind: CellType, size: float, own: Mapping[Tag, float], around: int, details: bool) -> Plan:
    top, entities = kind.dimension, layout.entities
    split = 2 if kind.shape in _SPLIT else 1
    fragments = {tag: split * own.get(tag, size) for tag in entities if tag[0] == top}
    largest = min(max(fragments.values()), sum(entities[tag].diagonal for tag in fragments))
    sizes = {tag: split * given for tag, given in own.items()} | fragments
    ambient = _inherited(layout, Plan(largest, 1.0, sizes))

    def limit(tag: Tag, wanted: float) -> None:
        if wanted < min(ambient[tag], sizes.get(tag, inf)):
            sizes[tag] = wanted

    for tag in fragments if top > 1 else ():
        faces = [face for face in entities[tag].boundary if face in entities]
        thickness = _thickness(layout, tag)
        for face in faces:
            # The bulge of a facet, size² / 8 radius, must stay well within a thin curved layer.
            radius = entities[face].radius
            limit(face, min(2 * pi * radius / max(around / split, 10), sqrt(0.8 * radius * thickness)))
    for tag, entity in entities.items():
        if details and tag not in own and (tag[0] > 1 or top == 1):
            limit(tag, split * entity.diagonal / (4 if top == 3 else 8))
        if tag[0] == 1 < top and entity.measure > 0 and (details or top == 2):
            # Grading towards a short edge spares its neighbours from being needles.
            limit(tag, max(entity.measure, ambient[tag] / (3 if top == 3 else 30)))
    return Plan(largest, GROWTH[top] * (1.5 if split == 2 else 1), sizes)


def _thickness(layout: Layout, fragment: Tag) -> float:
    entity = layout.entities[fragment]
    return 2 * entity.measure / sum(layout.entities[face].measure for face in entity.boundary)


def _inherited(layout: Layout, plan: Plan) -> dict[Tag, float]:
    """Each entity's size: its own, or that of one that it bounds."""
    sizes = {tag: min(plan.sizes.get(tag, inf), plan.largest) for tag in layout.entities}
    for tag in sorted(layout.entities, reverse=True):
        for below in layout.entities[tag].boundary:
            if below in sizes:
                sizes[below] = min(sizes[below], sizes[tag])
    return sizes
