"""Preconditioned iterations, which say when they stall."""

from collections import deque

import numpy as np
from scipy.sparse import csr_array

from heatcases.arrays import Array
from heatcases.fem.assembly import product_with
from heatcases.solvers.linear.direct import Solver


class PreparedMatrix:
    """A matrix, ready for many products."""

    def __init__(self, matrix: csr_array) -> None:
        self.apply, self.scale = product_with(matrix), 1 / (np.abs(matrix.diagonal()) + 1e-300)


class Stalled(Exception):
    pass


def conjugate_gradients(
    matrix: PreparedMatrix, rhs: Array, precondition: Solver, tolerance: float, iteration_limit: int
) -> tuple[Array, int]:
    """Stops once both the residual and the correction that it asks for are small. The residual alone hardly sees a
    poor conductor beside a good one.
    """
    answer, residual, goal = np.zeros_like(rhs), rhs.copy(), tolerance * np.linalg.norm(rhs)
    direction = correction = precondition(residual)
    energy = residual @ correction
    for iteration in range(1, iteration_limit + 1):
        image = matrix.apply(direction)
        curvature = direction @ image
        if not (curvature > 0 and energy > 0):
            break
        length = energy / curvature
        answer += length * direction
        residual -= length * image
        small = np.linalg.norm(residual) <= goal
        if small and abs(length) * np.abs(direction).max() <= 300 * tolerance * np.abs(answer).max():
            return answer, iteration
        correction = precondition(residual)
        if small and np.abs(correction).max() <= tolerance * np.abs(answer).max():
            return answer, iteration
        energy, before = residual @ correction, energy
        direction = correction + energy / before * direction
    raise Stalled


def gcr(
    matrix: PreparedMatrix, rhs: Array, precondition: Solver, tolerance: float, iteration_limit: int
) -> tuple[Array, int]:
    """Generalised conjugate residuals, for a matrix that is not symmetric. Residuals are scaled to kelvin."""
    apply, scale = matrix.apply, matrix.scale
    answer, residual = np.zeros_like(rhs), scale * rhs
    goal, earlier = tolerance * np.linalg.norm(residual), deque[tuple[Array, Array]](maxlen=20)
    for iteration in range(1, iteration_limit + 1):
        direction = precondition(residual / scale)
        image = scale * apply(direction)
        for old_direction, old_image in earlier:
            overlap = image @ old_image
            direction, image = direction - overlap * old_direction, image - overlap * old_image
        size = np.linalg.norm(image)
        if not 0 < size < np.inf:
            break
        earlier.append((direction / size, image / size))
        length = residual @ image / size**2
        answer += length * direction
        residual -= length * image
        if np.linalg.norm(residual) <= goal:
            return answer, iteration
    raise Stalled
