"""The exports, read back by VTK itself."""

from dataclasses import replace

import meshio
import numpy as np
import pytest
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import reference, vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersCore import vtkProbeFilter
from vtkmodules.vtkFiltersParallel import vtkIntegrateAttributes
from vtkmodules.vtkFiltersVerdict import vtkCellSizeFilter
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

from heatcases import Boundary, Mesh, Problem, Region
from heatcases.output.files.vtu import Grid
from heatcases.output.results import run

DIMENSIONS = {"line": 1, "triangle": 2, "quad": 2, "tetra": 3, "hex": 3}
CLASSES = {
    "line": ["vtkLine", "vtkQuadraticEdge"],
    "triangle": ["vtkTriangle", "vtkQuadraticTriangle"],
    "quad": ["vtkQuad", "vtkBiQuadraticQuad"],
    "tetra": ["vtkTetra", "vtkQuadraticTetra"],
    "hex": ["vtkHexahedron", "vtkTriQuadraticHexahedron"],
}
every_cell = pytest.mark.parametrize("cell, order", [(cell, order) for cell in DIMENSIONS for order in (1, 2)])


def block(cell, order):
    """2 by 3 by 5, with every other cell turned clockwise."""
    dimension = DIMENSIONS[cell]
    spans = [(0, 2), (0, 3), (0, 5)][:dimension] + [None] * (3 - dimension)
    mesh = Mesh.grid(*spans, cells=(3, 2, 2)[:dimension], cell=cell, order=order)
    cells = mesh.cells.copy()
    cells[::2] = cells[::2][:, mesh.kind.mirror]
    return replace(mesh, cells=cells)


def read(path):
    reader = vtkXMLUnstructuredGridReader()
    reader.SetFileName(str(path))
    reader.Update()
    return reader.GetOutput()


def export(folder, mesh, temperature=None, regions=()):
    temperature = mesh.nodes[:, 0] if temperature is None else temperature
    (folder / "a.vtu").write_bytes(b"".join(Grid(mesh, regions).encode(temperature, mesh.nodes)))
    return read(folder / "a.vtu")


def through(vtk_filter, data):
    vtk_filter.SetInputData(data)
    vtk_filter.Update()
    return vtk_filter.GetOutput()


def probe(data, points, name):
    cloud, coordinates = vtkPolyData(), vtkPoints()
    coordinates.SetData(numpy_to_vtk(np.pad(points, [(0, 0), (0, 3 - points.shape[1])]), deep=True))
    cloud.SetPoints(coordinates)
    sampler = vtkProbeFilter()
    sampler.SetSourceData(data)
    return vtk_to_numpy(through(sampler, cloud).GetPointData().GetArray(name))


@every_cell
def test_measure_and_field_between_nodes(tmp_path, cell, order):
    mesh = block(cell, order)

    def field(points):
        return (1 + points @ [1.0, -0.7, 0.4][: mesh.dimension]) ** order

    data = export(tmp_path, mesh, field(mesh.nodes))
    assert data.GetCell(0).GetClassName() == CLASSES[cell][order - 1]
    # Integrate Variables skips three-node lines.
    integrator = vtkCellSizeFilter() if mesh.kind.name == "line3" else vtkIntegrateAttributes()
    sizes = through(integrator, data).GetCellData().GetArray(["Length", "Area", "Volume"][mesh.dimension - 1])
    assert vtk_to_numpy(sizes).sum() == pytest.approx([2, 6, 30][mesh.dimension - 1], rel=1e-12)
    # By VTK's own shape functions. Its search for a point would add the tolerance of a Newton iteration.
    values = vtk_to_numpy(data.GetPointData().GetArray("temperature"))
    for cell in map(data.GetCell, range(data.GetNumberOfCells())):
        point, weights = np.zeros(3), np.zeros(cell.GetNumberOfPoints())
        cell.EvaluateLocation(reference(0), [0.13, 0.21, 0.34], point, weights)
        between = weights @ values[[cell.GetPointId(node) for node in range(len(weights))]]
        assert between == pytest.approx(field(point[: mesh.dimension]), abs=1e-12)


@every_cell
def test_meshio_reads_it_too(tmp_path, cell, order):
    mesh = block(cell, order)
    export(tmp_path, mesh)
    found = meshio.vtu.read(tmp_path / "a.vtu")
    assert found.cells[0].type == mesh.kind.name
    assert np.array_equal(np.sort(found.cells[0].data), np.sort(mesh.cells))
    assert np.array_equal(found.point_data["temperature"], mesh.nodes[:, 0])


def test_names_and_numbers_survive(tmp_path):
    awkward = 'steel & "wool" <é钢>'
    mesh = replace(
        Mesh.grid(x=(0, 4), y=(0, 1), cells=(4, 1), cell="quad", order=1),
        regions={"wide": [0, 1, 2], "narrow": [2], "bell\a": [0], awkward: [0, 1]},
        node_labels=np.arange(10) + 2**40,
        cell_labels=np.array([7, 5, 3, 9]),
    )
    data = export(tmp_path, mesh, regions=[awkward, "bell\a", "all"])
    arrays = [data.GetFieldData().GetArray(i) for i in range(data.GetFieldData().GetNumberOfArrays())]
    names = {array.GetValue(0): array.GetName().removeprefix("region ") for array in arrays}
    regions = vtk_to_numpy(data.GetCellData().GetArray("region"))
    assert [names[number] for number in regions] == ["bell\\x07", awkward, "narrow", "all"]
    assert list(vtk_to_numpy(data.GetCellData().GetArray("cell_number"))) == [7, 5, 3, 9]
    assert np.array_equal(vtk_to_numpy(data.GetPointData().GetArray("node_number")), mesh.node_labels)


def test_a_solved_wall_is_in_metres_with_its_flux(tmp_path):
    mesh = replace(Mesh.grid(x=(0, 0.2), y=(0, 0.1), cells=(2, 2), cell="triangle", order=2), unit="mm", scale=1e-3)
    ends = {"hot": Boundary(where="x == 0", temperature=100), "cold": Boundary(where="x == 200", temperature=0)}
    run(Problem(mesh=mesh, regions={"all": Region(conductivity=3)}, boundaries=ends), tmp_path, plots=False)
    data, point = read(tmp_path / "result.vtu"), np.array([[0.03, 0.04]])
    assert probe(data, point, "temperature") == pytest.approx([85])
    assert probe(data, point, "heat_flux")[0] == pytest.approx([1500, 0, 0], abs=1e-6)
