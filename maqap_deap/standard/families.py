"""The families of standard problems: how each makes its table, and which operators suit it.

A name must give the same problem in every release. So NEVER CHANGE how a table is made.
"""

import math
import zlib
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._support.compiled import Array, Buffer
from . import costs


class Draws:
    """Random whole numbers. NumPy keeps the raw stream of PCG64 the same in all its versions, which
    it does not promise for the methods of a `Generator`."""

    def __init__(self, name: str) -> None:
        self._bits = np.random.PCG64(zlib.crc32(name.encode()))

    def between(self, least: int, most: int, *shape: int) -> Array:
        return least + (self._bits.random_raw(shape) % (most - least + 1)).astype(np.int64)


def _distances(draws: Draws, n: int) -> Array:
    """Between n points on a square of 1,000 by 1,000, rounded."""
    x, y = draws.between(0, 999, 2, n)
    return np.rint(np.sqrt((x[:, None] - x) ** 2 + (y[:, None] - y) ** 2)).astype(np.int64)


def _one_way_distances(draws: Draws, n: int) -> Array:
    return draws.between(1, 1000, n, n)


def _customers(draws: Draws, n: int) -> Array:
    return np.vstack([_distances(draws, n + 1), draws.between(1, 20, n + 1)])


def _flow_shop(draws: Draws, n: int) -> Array:
    return draws.between(1, 99, n, 10)


def _jobs_with_due_dates(draws: Draws, n: int) -> Array:
    times, weights = draws.between(1, 100, n), draws.between(1, 10, n)
    total = int(times.sum())
    return np.array([times, weights, draws.between(total // 10, 7 * total // 10, n)])


def _job_shop(draws: Draws, n: int) -> Array:
    """n operations. If the machines do not divide n, the last job has fewer than the others."""
    machines = math.isqrt(n)
    jobs = math.ceil(n / machines)
    routes = draws.between(0, 2**62, jobs, machines).argsort(axis=1, kind="stable")
    return np.array([routes, draws.between(1, 99, jobs, machines)])


def _preferences(draws: Draws, n: int) -> Array:
    return draws.between(0, 99, n, n)


def _no_table(draws: Draws, n: int) -> Array:
    return np.zeros(0, np.int64)


class Family(NamedTuple):
    objective: str
    table: Callable[[Draws, int], Array]
    cost: Callable[[Buffer, Array], int]
    crossover: str  # in CROSSOVERS
    mutation: str  # in MUTATIONS


FAMILIES = {
    "tsp": Family("length", _distances, costs.tour_length, "edge", "invert"),
    "atsp": Family("length", _one_way_distances, costs.tour_length, "one_edge", "move_block"),
    "vrp": Family("length", _customers, costs.routes_length, "edge", "invert"),
    "flowshop": Family("makespan", _flow_shop, costs.flow_shop_makespan, "position", "insert"),
    "tardiness": Family(
        "tardiness", _jobs_with_due_dates, costs.weighted_tardiness, "position", "insert"
    ),
    "jobshop": Family("makespan", _job_shop, costs.job_shop_makespan, "position", "insert"),
    "ordering": Family("weight", _preferences, costs.backward_weight, "position", "insert"),
    "queens": Family("clashes", _no_table, costs.queens_clashes, "pmx", "swap"),
}
