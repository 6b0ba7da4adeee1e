"""Mesh files that gmsh writes for the tests. `write` runs in the gmsh child."""

from heatcases.mesh.gmsh.process import run

STRIP = {"regions": {"A": 1, "B": 2}, "boundaries": {"left": 1, "right": 1}}
STRIP_GROUPS = [(2, [1], 1, "A"), (2, [2], 2, "B"), (1, [1], 3, "left"), (1, [3], 4, "right")]
TOWER = {"regions": {"low": 2, "high": 1}, "boundaries": {"base": 2, "top": 1}}


def saved(path, model="strip", groups=STRIP_GROUPS, partitions=0, **options):
    """`options` are gmsh's, without "Mesh."."""
    run("support.mesh_files:write", path=str(path), model=model, groups=groups, partitions=partitions, options=options)
    return path


def load(path, name=None, **options):
    from heatcases.mesh.convert.conversion import convert_raw
    from heatcases.mesh.io.formats import read_raw

    return convert_raw(read_raw(path, name), **options)


def assert_sizes(mesh, wanted, tolerance=1e-9):
    from pytest import approx

    from heatcases.mesh.summary import summarise

    summary = summarise(mesh)
    for key, value in wanted.items():
        assert summary[key] == approx(value, rel=tolerance), key
    assert mesh.topology.orientation.all()


def write(path, model, groups, partitions, options):
    import gmsh

    if model == "tower":
        _tower(gmsh.model)
    else:
        _strip(gmsh.model, groups, quads=model == "mixed strip")
    for name, value in ({"MeshSizeMin": 0.7, "MeshSizeMax": 0.7} | options).items():
        gmsh.option.setNumber(f"Mesh.{name}", value)
    gmsh.model.mesh.generate(3)
    if partitions:
        gmsh.model.mesh.partition(partitions)
    gmsh.write(path)


def _strip(model, groups, quads):
    """3 x 1, cut at x = 1. Curves 1 to 3 are upright, 4 and 5 below, 6 and 7 above."""
    for x, y in [(x, y) for y in (0, 1) for x in (0, 1, 3)]:
        model.geo.addPoint(x, y, 0)
    for ends in [(1, 4), (2, 5), (3, 6), (1, 2), (2, 3), (4, 5), (5, 6)]:
        model.geo.addLine(*ends)
    for loop in [(4, 2, -6, -1), (5, 3, -7, -2)]:
        model.geo.addPlaneSurface([model.geo.addCurveLoop(loop)])
    if quads:
        model.geo.mesh.setRecombine(2, 2)
    model.geo.synchronize()
    for dimension, entities, tag, name in groups:
        model.addPhysicalGroup(dimension, entities, tag)
        if name:
            model.setPhysicalName(dimension, tag, name)


def _tower(model):
    """A cube of hexahedra beside one of wedges. On the first stands a cube of tetrahedra, on pyramids."""
    geo = model.geo
    points = [geo.addPoint(x, y, 0) for y in (0, 1) for x in (0, 1, 2)]
    for first, last in [(0, 3), (1, 4), (2, 5), (0, 1), (1, 2), (3, 4), (4, 5)]:
        geo.addLine(points[first], points[last])
    floors = [geo.addPlaneSurface([geo.addCurveLoop(loop)]) for loop in [(4, 2, -6, -1), (5, 3, -7, -2)]]
    geo.mesh.setTransfiniteSurface(floors[0])
    geo.mesh.setRecombine(2, floors[0])
    low = geo.extrude([(2, floor) for floor in floors], 0, 0, 1, [2], recombine=True)
    high = geo.extrude(low[:1], 0, 0, 1)
    geo.synchronize()
    model.addPhysicalGroup(3, [tag for dimension, tag in low if dimension == 3], name="low")
    model.addPhysicalGroup(3, [high[1][1]], name="high")
    model.addPhysicalGroup(2, floors, name="base")
    model.addPhysicalGroup(2, [high[0][1]], name="top")
