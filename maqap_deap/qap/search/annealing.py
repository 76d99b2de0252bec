"""Simulated annealing on a weighted sum of the objectives.

Tabu search looks at all n^2 swaps before it makes one. A trial here looks at one swap, for the
price of two rows of a matrix, and where either matrix is sparse, of only their entries.

The kernels speak of items, which have links, and of spots, which have gaps between them. Those are
the facilities and the locations, or the other way round if the distances are the sparser.
"""

import math
from typing import Any

import numpy as np

from ..._support.compiled import Array, below, search_kernel, stream, uniform
from ..instance import Instance

_SPARSE = 0.15  # up to this share of links, following them is quicker than a vector sum of all


class Annealer:
    def __init__(self, instance: Instance, scales: Array) -> None:
        a, b, self._scales = instance.distances, instance.flows, scales
        self.n = n = len(a)
        pattern = b.any(axis=0)
        fewest = min(int(np.count_nonzero(pattern)), _SPARSE * n * n)
        self.turned = len(b) == 1 and int(np.count_nonzero(a)) < fewest
        links, gaps = ([a], b[0]) if self.turned else (b, a)
        pattern = (a != 0) if self.turned else pattern
        rows, columns = np.nonzero((pattern | pattern.T) & ~np.eye(n, dtype=bool))
        out, back = (
            np.array([m[i, j] for m in links], np.float32)
            for i, j in ((rows, columns), (columns, rows))
        )
        # One term where either side is symmetric, and otherwise one for each direction.
        if np.array_equal(gaps, gaps.T):
            terms = [(out + back, gaps)]
        elif np.array_equal(out, back):
            terms = [(out, gaps + gaps.T)]
        else:
            terms = [(out, gaps), (back, gaps.T)]
        self._links = np.stack([amounts for amounts, _ in terms], axis=1)  # [flow, term, link]
        self._gaps = np.array([gap for _, gap in terms], np.float32)
        self._gaps[:, range(n), range(n)] = 0
        self._rows, self._columns = rows, columns.astype(np.uint32)
        self._starts = np.searchsorted(rows, np.arange(n + 1)).astype(np.uint32)
        self.sparse = len(rows) < _SPARSE * n * n
        self._instance = instance
        self.least_chunk = 0 if self.sparse else 10  # evaluations; a dense slice starts with one
        # An evaluation is n^2 work, and a trial is that of two rows.
        self.trials_per_evaluation = max(
            1, int(n * n / (2 * len(rows) / n + 20)) if self.sparse else n
        )

    def start(self, layout: Array, weights: Array, seed: int) -> "Walk":
        weights, flows = weights / self._scales, len(self._links)
        amounts = np.tensordot(weights[:flows].astype(np.float32), self._links, 1)
        dense = np.zeros((0, 0, 0), np.float32)
        if not self.sparse:
            dense = np.zeros((len(amounts), self.n, self.n), np.float32)
            dense[:, self._rows, self._columns] = amounts
        legal, away, max_moves = self._instance.limits
        tables = [self._alone(weights[:flows], weights[flows:]), legal, away]
        if not self.turned:
            tables = [np.ascontiguousarray(table.T) for table in tables]
        spots = np.array(layout) if self.turned else np.argsort(layout)
        problem = self._starts, self._columns, amounts, dense, self._gaps, *tables, max_moves
        return Walk(problem, spots.astype(np.uint32), self.turned, seed)

    def _alone(self, of_flows: Array, of_placements: Array) -> Array:
        """What each facility costs at each location wherever the others are; empty if nothing.
        That includes its flow to itself, which meets only the location's distance to itself."""
        instance = self._instance
        loops, own = of_flows @ instance.flows.diagonal(0, 1, 2), instance.distances.diagonal()
        if not len(of_placements) and not (loops.any() and own.any()):
            return np.zeros((0, 0), np.float32)
        placed = np.tensordot(of_placements, instance.placements, 1)
        return (np.outer(own, loops) + placed).astype(np.float32)


class Walk:
    """One annealing in progress, which can be carried on in slices."""

    def __init__(self, problem: tuple[Any, ...], spots: Array, turned: bool, seed: int) -> None:
        self._problem, self._spots, self._turned = problem, spots, turned
        self._state, self._thermostat = stream(seed), np.zeros(3)

    def advance(self, trials: int, rate: float, reach: int) -> None:
        """Make `trials`, at the temperature at which this `rate` of the worse swaps is taken. That
        means the same on any instance, which a temperature does not. A trial prefers the nearest
        of up to `reach` spots."""
        _anneal(self._spots, self._state, self._thermostat, trials, rate, reach, *self._problem)

    @property
    def layout(self) -> Array:
        return self._spots.astype(np.int64) if self._turned else np.argsort(self._spots)


@search_kernel
def _anneal(
    spots: Array,
    state: Array,
    thermostat: Array,
    trials: int,
    rate: float,
    reach: int,
    starts: Array,
    columns: Array,
    amounts: Array,
    dense: Array,
    gaps: Array,
    alone: Array,
    legal: Array,
    away: Array,
    max_moves: int,
) -> None:
    n, moves = len(spots), 0
    item_at = np.empty(n, np.uint32)
    apart = np.empty(dense.shape, np.float32)  # the gaps between the items, for a vector sum
    for f in range(n):
        item_at[spots[f]] = f
        moves += away[f, spots[f]] if len(away) else 0
        for term in range(len(dense)):
            for g in range(n):
                apart[term, f, g] = gaps[term, spots[f], spots[g]]
    heat, tried, taken = thermostat[0], thermostat[1], thermostat[2]
    burst = 8  # trials with one item, whose rows then stay in the cache
    for _ in range(0, trials, burst):
        f = item_at[below(state, n)]
        for _ in range(burst):
            r, s = spots[f], np.uint32(below(state, n))
            for _ in range(below(state, reach) if reach > 1 else 0):  # prefer a spot nearby
                other = np.uint32(below(state, n))
                s = other if gaps[0, r, other] < gaps[0, r, s] and other != r else s
            g = item_at[s]
            further = 0
            if len(legal):
                further = away[f, s] + away[g, r] - away[f, r] - away[g, s]
                if not (legal[f, s] and legal[g, r]) or moves + further > max_moves:
                    continue
            change = mutual = np.float32(0)
            for term in range(len(gaps)):
                if len(dense):
                    mutual += dense[term, f, g]
                    for h in range(n):
                        change += (dense[term, f, h] - dense[term, g, h]) * (
                            apart[term, g, h] - apart[term, f, h]
                        )
                else:
                    for link in range(starts[f], starts[f + 1]):
                        spot = spots[columns[link]]
                        change += amounts[term, link] * (gaps[term, s, spot] - gaps[term, r, spot])
                        mutual += amounts[term, link] * np.float32(spot == s)
                    for link in range(starts[g], starts[g + 1]):
                        spot = spots[columns[link]]
                        change += amounts[term, link] * (gaps[term, r, spot] - gaps[term, s, spot])
            change += mutual * (gaps[0, r, s] + gaps[0, s, r])
            if len(alone):
                change += alone[f, s] + alone[g, r] - alone[f, r] - alone[g, s]
            if change > 0:
                tried += 1
                heat = heat if heat else change * rate
                if not rate or change > 16 * heat or change > -heat * math.log(uniform(state)):
                    continue
                taken += 1
            spots[f], spots[g], item_at[s], item_at[r] = s, r, f, g
            moves += further
            for term in range(len(dense)):
                for h in range(n):
                    apart[term, f, h], apart[term, g, h] = apart[term, g, h], apart[term, f, h]
                for h in range(n):
                    apart[term, h, f], apart[term, h, g] = apart[term, h, g], apart[term, h, f]
        if rate and (tried * rate + taken >= 40 or tried > n * n):
            heat *= ((tried * rate + 1) / (taken + 1)) ** 0.05
            tried = taken = 0.0
    thermostat[0], thermostat[1], thermostat[2] = heat, tried, taken
