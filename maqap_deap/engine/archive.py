"""The best individuals that a run has evaluated: the non-dominated ones, up to a capacity."""

import math
import struct
from array import array
from collections.abc import Callable, Iterable, Sequence
from operator import mul
from typing import Any

import numpy as np

from .._support.compiled import Array, Buffer, kernel
from .._support.deap_types import DeapIndividual
from ..selection.crowding import least_crowded
from .evaluation import Values
from .operators import Population

_SLACK = 1.25  # it may outgrow its capacity by this factor, so that thinning is rare
_BLOCK = 128  # points that the kernels compare at once


class Archive:
    """One individual for each non-dominated point. Of equal points, the first stays.

    With many objectives nearly all points are non-dominated, so above its `capacity` the archive
    drops the most crowded ones. `admit(individual, values)` returns what to keep of an individual
    that is good enough, such as a copy, or None to keep it out.
    """

    def __init__(
        self,
        weights: Sequence[float],
        capacity: float = math.inf,
        admit: Callable[[DeapIndividual, Values], Any] | None = None,
    ) -> None:
        self._signs = tuple(-math.copysign(1, weight) for weight in weights)
        self._capacity, self._admit = capacity, admit
        self._minimises, self._is_single = min(self._signs) > 0, len(weights) == 1
        self._least = math.nan  # with one objective: the cost to beat
        self._new = array("d", weights)  # the point on offer, where the kernels read it
        self._write_new = struct.Struct(f"{len(weights)}d").pack_into
        self._fill([], np.empty((len(weights), 0)))

    def _fill(self, members: Population, costs: Array) -> None:
        """Start again with these members, whose `costs` have a row for each objective."""
        self._members, self.count = members, len(members)
        # Column i belongs to member i. It holds NaN if that member has been dominated since, or
        # does not exist yet. NaN never compares as less or greater, so the kernels skip it.
        room = (len(members) * 3 // 2 // _BLOCK + 1) * _BLOCK
        self._costs = np.full((len(costs), room), np.nan)
        self._costs[:, : len(members)] = costs

    def offer(self, individual: DeapIndividual, values: Values) -> None:
        if self._is_single and values[0] * self._signs[0] >= self._least:
            return
        self._write_new(
            self._new, 0, *(values if self._minimises else map(mul, self._signs, values))
        )
        if _is_matched(self._costs, len(self._members), self._new):
            return
        if self._admit and (individual := self._admit(individual, values)) is None:
            return
        self.count += 1 - _insert(self._costs, len(self._members), self._new)
        self._members.append(individual)
        self._least = values[0] * self._signs[0]
        if self.count > _SLACK * self._capacity:
            self._thin()
        elif len(self._members) == self._costs.shape[1]:
            self._keep(self._places())

    def add(self, evaluated: Iterable[DeapIndividual]) -> None:
        for individual in evaluated:
            self.offer(individual, individual.fitness.values)

    def costs(self) -> Array:
        """A row for each member, negated where an objective is maximised."""
        return np.ascontiguousarray(self._costs[:, self._places()].T)

    def individuals(self) -> Population:
        """At most `capacity` of them, in the order in which they came."""
        self._thin()
        return list(self._members)

    def replace(self, evaluated: Population) -> None:
        """Keep only these, in this order."""
        self._least = math.nan
        self._keep(np.empty(0, int))
        self.add(evaluated)

    def _places(self) -> Array:
        return np.flatnonzero(~np.isnan(self._costs[0]))

    def _thin(self) -> None:
        places = self._places()
        if len(places) > self._capacity:
            places = places[least_crowded(self.costs(), int(self._capacity))]
        self._keep(places)

    def _keep(self, places: Array) -> None:
        self._fill([self._members[place] for place in places.tolist()], self._costs[:, places])


@kernel
def _is_matched(costs: Array, size: int, new: Buffer) -> bool:
    """Whether one of the first `size` columns equals or dominates the new point. The latest
    columns are the most likely to, so they go first."""
    flags = np.empty(_BLOCK, np.bool_)
    for start in range((size - 1) // _BLOCK * _BLOCK, -1, -_BLOCK):
        flags[:] = True
        for k in range(len(new)):
            block, limit = costs[k, start : start + _BLOCK], new[k]
            for i in range(_BLOCK):
                flags[i] &= block[i] <= limit
        found = False
        for i in range(_BLOCK):
            found |= flags[i]
        if found:
            return True
    return False


@kernel
def _insert(costs: Array, size: int, new: Buffer) -> int:
    """Put the new point into column `size`, and NaN into the columns that it dominates. Returns
    the number of those."""
    beaten = np.ones(size, np.bool_)
    for k in range(len(new)):
        row, limit = costs[k], new[k]
        for i in range(size):
            beaten[i] &= limit <= row[i]
        row[size] = limit
    count, first_costs = 0, costs[0]
    for i in range(size):
        first_costs[i] = np.nan if beaten[i] else first_costs[i]
        count += beaten[i]
    return count
