"""Reference points, and the directions through them that spread a population out."""

import itertools
from math import comb

import numpy as np
from deap.tools import uniform_reference_points

from .._support.checks import whole_number
from .._support.compiled import Array, kernel, vector_kernel

_ONE_LAYER = {1: 1, 2: 99, 3: 12, 4: 7}
_TWO_LAYERS = [(4, 3), (3, 2), (2, 2), (2, 1)]
_MOST_POINTS = 500
_ALL_BUT_THE_SIGN = 2**63 - 1


def reference_points(m: int) -> Array:
    """Das-Dennis reference points for NSGA-III.

    Up to 4 objectives they form one layer. From 5 objectives there are two layers, and the inner
    one is shrunk by half. The layers are divided as finely as a limit of 500 points allows. That
    gives the paper's 105, 294 and 275 points at 5, 7 and 10 objectives.

    Args:
        m: The number of objectives, from 1 to 30.

    Returns:
        An array with one row for each point. Each row sums to 1. There are 91 to 495 points, or a
        single one if m is 1.

    Raises:
        ValueError: If `m` is not a whole number from 1 to 30.

    Example:
        >>> reference_points(5).shape
        (105, 5)
    """
    m = whole_number("the number of objectives", m, 1)
    if m in _ONE_LAYER:
        return uniform_reference_points(m, _ONE_LAYER[m])
    for outer, inner in _TWO_LAYERS:
        if comb(m + outer - 1, outer) + comb(m + inner - 1, inner) <= _MOST_POINTS:
            layers = uniform_reference_points(m, outer), uniform_reference_points(m, inner, 0.5)
            return np.concatenate(layers)
    raise ValueError(f"reference points are defined for 1 to 30 objectives, not {m}")


def weight_vectors(m: int, size: int | None = None) -> Array:
    """One weight vector for each member of the population.

    Without a `size`, they are the reference points. If their number is odd, the centre is added.
    For a single objective there are 100.
    """
    if size is not None:
        return _spread(m, size)
    points = reference_points(m)
    missing = 99 if m == 1 else len(points) % 2
    return np.concatenate([points, np.full((missing, m), 1 / m)])


def _spread(m: int, size: int) -> Array:
    """Choose `size` points from the coarsest lattice that has enough. The first is the centre, and
    each next point is the one furthest from those already chosen."""
    if m == 1:
        return np.ones((size, 1))
    divisions = next(p for p in itertools.count(1) if comb(m + p - 1, p) >= size)
    points = uniform_reference_points(m, divisions)
    if len(points) == size:
        return points
    points = np.vstack([np.full(m, 1 / m), points])
    chosen, nearest = [0], np.full(len(points), np.inf)
    squares = (points**2).sum(axis=1)
    while len(chosen) < size:
        distances = squares + squares[chosen[-1]] - 2 * (points @ points[chosen[-1]])
        nearest = np.minimum(nearest, distances.round(12))
        chosen.append(int(nearest.argmax()))
    return points[chosen]


def neighbourhoods(weights: Array, size: int) -> Array:
    """For each weight vector, the numbers of the `size` nearest vectors. The first is its own."""
    # Rounded, so that ties on the lattice fall the same way on every machine.
    distances = ((weights[:, None] - weights) ** 2).sum(axis=2).round(12)
    np.fill_diagonal(distances, -1)
    return np.argsort(distances, axis=1, kind="stable")[:, :size].copy()


@kernel
def unit_columns(points: Array) -> Array:
    """The points as unit vectors, one in each column. Zeros fill the rows up to a multiple of
    five, which `associate` needs."""
    count, m = points.shape
    units = np.zeros(((m + 4) // 5 * 5, count))
    for j in range(count):
        squared = 0.0
        for k in range(m):
            squared += points[j, k] ** 2
        if not 0 < squared < np.inf:
            raise ValueError("ref_points must be finite, and none may be the origin")
        for k in range(m):
            units[k, j] = points[j, k] / np.sqrt(squared)
    return units


@vector_kernel
def associate(points: Array, units: Array) -> tuple[Array, Array, Array]:
    """Assign each point to the direction at the smallest angle from it.

    Returns three arrays: that direction's number, the point's distance along the direction, and
    its distance from the direction.
    """
    (n, m), (rows, count) = points.shape, units.shape
    nearest, along, off = np.zeros(n, np.int64), np.zeros(n), np.zeros(n)
    point, dots = np.zeros(rows), np.empty(count)
    sizes = dots.view(np.int64)
    for i in range(n):
        for k in range(m):
            point[k] = points[i, k]
        dots[:] = 0
        for k in range(0, rows, 5):  # five rows in one pass need fewer writes to memory
            a, b, c, d, e = point[k], point[k + 1], point[k + 2], point[k + 3], point[k + 4]
            u = units[k : k + 5]
            for j in range(count):
                dots[j] += a * u[0, j] + b * u[1, j] + c * u[2, j] + d * u[3, j] + e * u[4, j]
        # Find the first largest |dot|. Its bits have the same order, and integer loops vectorise.
        most, line = 0, count - 1
        for j in range(count):
            most = max(most, sizes[j] & _ALL_BUT_THE_SIGN)
        for j in range(count):
            line = min(line, j if sizes[j] & _ALL_BUT_THE_SIGN == most else count)
        squared = 0.0
        for k in range(m):
            squared += (point[k] - dots[line] * units[k, line]) ** 2
        nearest[i], along[i], off[i] = line, abs(dots[line]), np.sqrt(squared)
    return nearest, along, off
