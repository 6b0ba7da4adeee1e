"""Time schemes, as Runge-Kutta tables whose first stage is the start of the step and whose last is its end."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Scheme:
    order: int
    stages: tuple[tuple[float, ...], ...]  # for each later stage, the weights of all stages up to itself
    error: tuple[float, ...] | None = None  # the last stage's weights, less those of a scheme of higher order


_DIAGONAL, _SIDE = 1 - 0.5**0.5, 0.125**0.5

SCHEMES = {
    "explicit": Scheme(1, ((1.0, 0.0),)),
    "implicit": Scheme(1, ((0.0, 1.0),)),
    "crank-nicolson": Scheme(2, ((0.5, 0.5),)),
    # L-stable, and both stages share one matrix.
    "tr-bdf2": Scheme(
        2,
        ((_DIAGONAL, _DIAGONAL), (_SIDE, _SIDE, _DIAGONAL)),
        ((4 * _SIDE - 1) / 3, -1 / 3, 2 * _DIAGONAL / 3),
    ),
}
