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
    """Das-Dennis points for `m` objectives: 91 to 495 of them, or the only one when m is 1.

    From 5 objectives there are two layers, the inner one shrunk by half, and as finely divided
    as 500 points allow. That gives the paper's 105, 294 and 275 at 5, 7 and 10 objectives.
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
    """One vector a member of the population. Without a `size` they are the reference points, and
    the centre to make their number even (or 100, for a single objective)."""
    if size is not None:
        return _spread(m, size)
    points = reference_points(m)
    missing = 99 if m == 1 else len(points) % 2
    return np.concatenate([points, np.full((missing, m), 1 / m)])


def _spread(m: int, size: int) -> Array:
    """Points of the coarsest lattice that has enough, each the furthest from those before it."""
    if m == 1:
        return np.ones((size, 1))
    divisions = next(p for p in itertools.count(1) if comb(m + p - 1, p) >= size)
    points = uniform_reference_points(m, divisions)
    if len(points) == size:
        return points
    points = np.vstack([np.full(m, 1 / m), points])
    chosen, nearest = [0], np.full(len(points), np.inf)
    while len(chosen) < size:
        nearest = np.minimum(nearest, ((points - points[chosen[-1]]) ** 2).sum(axis=1).round(12))
        chosen.append(int(nearest.argmax()))
    return points[chosen]


def neighbourhoods(weights: Array, size: int) -> Array:
    """For each weight vector the `size` nearest ones, itself first."""
    # Rounded, so that ties on the lattice fall the same way on every machine.
    distances = ((weights[:, None] - weights) ** 2).sum(axis=2).round(12)
    np.fill_diagonal(distances, -1)
    return np.argsort(distances, axis=1, kind="stable")[:, :size].copy()


@kernel
def unit_columns(points: Array) -> Array:
    """The directions through the points, as columns of a multiple of five rows."""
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
    """For each point the line at the smallest angle, and its distances along and from that."""
    (n, m), (rows, count) = points.shape, units.shape
    nearest, along, off = np.zeros(n, np.int64), np.zeros(n), np.zeros(n)
    point, dots = np.zeros(rows), np.empty(count)
    sizes = dots.view(np.int64)
    for i in range(n):
        for k in range(m):
            point[k] = points[i, k]
        dots[:] = 0
        for k in range(0, rows, 5):  # five rows a pass: memory is the limit, not arithmetic
            a, b, c, d, e = point[k], point[k + 1], point[k + 2], point[k + 3], point[k + 4]
            u = units[k : k + 5]
            for j in range(count):
                dots[j] += a * u[0, j] + b * u[1, j] + c * u[2, j] + d * u[3, j] + e * u[4, j]
        # The first of the longest. As integers, whose order is the same, these loops vectorise.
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
