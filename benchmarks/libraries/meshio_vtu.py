"""meshio's VTU writer, with the arguments and the result of `output.files.vtu.Grid.encode`."""

from pathlib import Path
from tempfile import TemporaryDirectory

import meshio

from heatcases.arrays import Array
from heatcases.output.files.vtu import Grid, _in_space


def encode(
    grid: Grid, temperature: Array, heat_flux: Array, time: float | None = None, cell_heat_flux: Array | None = None
) -> list[bytes | memoryview]:
    """meshio writes no field data, so the names of the regions and the time are put into its file afterwards."""
    cell_data = dict(grid.cell_data)
    if cell_heat_flux is not None:
        cell_data["cell_heat_flux"] = _in_space(cell_heat_flux)
    mesh = meshio.Mesh(
        grid.points,
        [(grid.cell_type, grid.cells)],
        point_data={"temperature": temperature, "heat_flux": _in_space(heat_flux), "node_number": grid.node_numbers},
        cell_data={name: [values] for name, values in cell_data.items()},
    )
    with TemporaryDirectory() as folder:  # meshio takes only a path
        path = Path(folder, "result.vtu")
        meshio.vtu.write(path, mesh, compression=None, header_type="UInt64")  # its quickest setting
        data = path.read_bytes()
    piece = data.index(b"<Piece")
    field_data = "\n".join(grid.field_data(time)).encode("ascii", "xmlcharrefreplace")
    return [data[:piece], field_data, memoryview(data)[piece:]]
