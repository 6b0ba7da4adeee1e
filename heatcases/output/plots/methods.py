"""What `Mesh.plot` and `Solution.plot` do. They reach this module through `heatcases.drawing`."""

from matplotlib.axes import Axes

from heatcases.errors import InputError
from heatcases.mesh.mesh import Mesh
from heatcases.output.plots.fields import draw_mesh, draw_temperature
from heatcases.post.solution import Solution


def plot_mesh(mesh: Mesh, ax: Axes | None, numbers: bool) -> Axes:
    ax = _axes(ax)
    draw_mesh(ax, mesh, numbers)
    return ax


def plot_solution(solution: Solution, ax: Axes | None) -> Axes:
    ax = _axes(ax)
    draw_temperature(ax, solution)
    return ax


def _axes(ax: Axes | None) -> Axes:
    """The user's axes, or new ones. A new figure belongs to pyplot, so that `plt.show()` and notebooks show it."""
    if ax is None:
        from matplotlib import pyplot

        return pyplot.subplots(layout="compressed")[1]
    if not isinstance(ax, Axes) or ax.name != "rectilinear":
        raise InputError(
            f"ax: must be one ordinary matplotlib Axes, also for a 3D body, not {type(ax).__name__}; "
            "make it with: figure, ax = plt.subplots()"
        )
    return ax
