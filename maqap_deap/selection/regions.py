"""MOEA/DD's survival (Li, Deb, Zhang and Kwong, 2015). For each new child, one member leaves."""

import random
import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from .._support.compiled import Array, below, kernel, stream
from .directions import associate, unit_columns
from .ranking import PENALTY, bounded_costs_of, dominance_pairs, sort_by_level

_THETA = 5.0  # PBI = distance along the weight vector + theta * distance from it
_VACANT = -1  # the level of the empty slot


class Regions:
    """A population in which each member belongs to a region: that of the weight vector at the
    smallest angle from it.

    There are N + 1 slots for N members. The next child goes into the empty slot.
    """

    def __init__(self, population: Sequence[Any], weights: Array) -> None:
        costs = bounded_costs_of(population)
        slots = len(costs) + 1
        self._slots, self._vacant = [*population, None], slots - 1
        self._pack = struct.Struct(f"{costs.shape[1]}d").pack

        columns = np.ascontiguousarray(np.vstack([costs, costs[:1]]).T)
        dominates = np.zeros((slots, slots), np.uint8)
        dominates[*dominance_pairs(costs).T] = 1
        level = np.full(slots, _VACANT, np.int32)
        order, levels = sort_by_level(costs)
        level[order] = levels
        self._region, pbi = np.zeros(slots, np.uint32), np.zeros(slots)
        geometry = columns, costs.min(axis=0), unit_columns(weights), self._region, pbi
        _locate(0, slots, *geometry)
        self._state = dominates, dominates.T.copy(), level, *geometry

    @property
    def members(self) -> list[Any]:
        return self._slots[: self._vacant] + self._slots[self._vacant + 1 :]

    def parents(self, regions: Array) -> tuple[Any, Any]:
        """Two different members of these regions. If they hold too few, any member may be drawn."""
        i, j = _draw_parents(self._region, self._vacant, regions, random.getrandbits(62))
        return self._slots[i], self._slots[j]

    def offer(self, child: Any) -> None:
        self._slots[self._vacant] = child
        self._vacant = _admit(self._vacant, self._pack(*child.fitness.wvalues), *self._state)


@kernel
def _draw_parents(region: Array, vacant: int, regions: Array, seed: int) -> tuple[int, int]:
    state = stream(seed)
    wanted = np.zeros(len(region), np.uint8)
    for index in regions:
        wanted[index] = 1
    pool, size = np.empty(len(region), np.int64), 0
    for slot in range(len(region)):
        pool[size] = slot
        size += wanted[region[slot]] & (slot != vacant)
    first = second = vacant
    while first == vacant:
        first = pool[below(state, size)] if size else below(state, len(region))
    while second in (vacant, first):
        second = pool[below(state, size)] if size > 1 else below(state, len(region))
    return first, second


@kernel
def _admit(
    slot: int,
    wvalues: bytes,
    dominates: Array,
    dominated: Array,
    level: Array,
    columns: Array,
    ideal: Array,
    units: Array,
    region: Array,
    pbi: Array,
) -> int:
    """Put the child in the vacant slot, and return the slot of the member that leaves."""
    start, stop = slot, slot + 1
    for k, value in enumerate(np.frombuffer(wvalues, np.float64)):
        columns[k, slot] = min(-value, PENALTY)
        if -value < ideal[k]:  # the ideal point moves, so all members are located again
            ideal[k], start, stop = -value, 0, len(level)
    _locate(start, stop, columns, ideal, units, region, pbi)
    _note_dominance(slot, columns, dominates, dominated)
    level[slot] = _level_below(dominated[slot], level)
    _update_levels(dominates[slot], dominated, level)
    loser = _loser(level, region, pbi)
    level[loser] = _VACANT
    _update_levels(dominates[loser], dominated, level)
    return loser


@kernel
def _locate(
    start: int, stop: int, columns: Array, ideal: Array, units: Array, region: Array, pbi: Array
) -> None:
    points = np.empty((stop - start, len(ideal)))
    for i in range(stop - start):
        for k in range(len(ideal)):
            points[i, k] = columns[k, start + i] - ideal[k]
    nearest, along, off = associate(points, units)
    for i in range(stop - start):
        region[start + i], pbi[start + i] = nearest[i], along[i] + _THETA * off[i]


@kernel
def _note_dominance(slot: int, columns: Array, dominates: Array, dominated: Array) -> None:
    m, n = columns.shape
    signs = np.zeros(n, np.int64)  # 1: the other is better somewhere; 2: it is worse somewhere
    for k in range(m):
        column, own = columns[k], columns[k, slot]
        for i in range(n):
            signs[i] |= (column[i] < own) + 2 * (column[i] > own)
    for i in range(n):
        if dominated[slot, i] != (signs[i] == 1):
            dominated[slot, i] = dominates[i, slot] = signs[i] == 1
        if dominates[slot, i] != (signs[i] == 2):
            dominates[slot, i] = dominated[i, slot] = signs[i] == 2


@kernel
def _level_below(dominators: Array, level: Array) -> int:
    below_all = np.int32(0)
    for i in range(len(level)):
        below_all = max(below_all, np.int32(dominators[i] * (level[i] + 1)))
    return int(below_all)


@kernel
def _update_levels(affected: Array, dominated: Array, level: Array) -> None:
    """Update the levels after a member has come or gone. Only the members that it dominates are
    `affected`. They are updated best level first, since each depends on its dominators."""
    queue, count = np.empty(len(level), np.uint32), 0
    for slot in range(len(level)):
        if affected[slot]:
            place, count = count, count + 1
            while place and level[queue[place - 1]] > level[slot]:
                queue[place] = queue[place - 1]
                place -= 1
            queue[place] = slot
    for place in range(count):
        level[queue[place]] = _level_below(dominated[queue[place]], level)


@kernel
def _loser(level: Array, region: Array, pbi: Array) -> int:
    crowd, pbi_sum, last = np.zeros(len(level), np.int32), np.zeros(len(level)), 0
    for slot in range(len(level)):
        crowd[region[slot]] += 1
        pbi_sum[region[slot]] += pbi[slot]
        last = max(last, level[slot])
    for from_level in (last, 0):  # a region's only member stays, even if it is on the last level
        target, most, largest = 0, 0, 0.0
        for slot in range(len(level)):
            own = region[slot]
            fuller = crowd[own] > most or (crowd[own] == most and pbi_sum[own] > largest)
            if fuller and level[slot] >= from_level:
                target, most, largest = own, crowd[own], pbi_sum[own]
        if most > 1:
            break
    loser, worst, farthest = 0, -1, 0.0
    for slot in range(len(level)):
        if region[slot] == target and (
            level[slot] > worst or (level[slot] == worst and pbi[slot] > farthest)
        ):
            loser, worst, farthest = slot, level[slot], pbi[slot]
    return loser
