"""Simulated annealing on a weighted sum of the objectives.

Tabu search looks at all n^2 swaps before it makes one. A trial of annealing looks at only one swap.
That takes two rows of a matrix, or for a sparse matrix only their non-zero entries.

The kernel places *items* on *spots*. Items have *links* between them, and spots have *gaps*.
Usually the items are the facilities and the links are the flows. If the distances are the sparser
matrix, the roles are *turned*: the items are then the locations.
"""

import math
from typing import Any

import numpy as np

from ..._support.compiled import Array, below, search_kernel, stream, uniform
from ..instance import Instance

_SPARSE = 0.15  # if at most this share of the pairs has a link, only the links are visited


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
        # If either matrix is symmetric, one term is enough. Otherwise each direction needs one.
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
        # In evaluations. Each call on dense links first spends about one evaluation on setting up.
        self.least_chunk = 0 if self.sparse else 10
        # An evaluation takes n^2 operations, and a trial takes as many as two rows have entries.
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
        """The cost of each facility at each location that does not depend on the other facilities.

        It is the placement costs, plus the facility's flow to itself times the location's distance
        to itself. The array is empty if there is no such cost.
        """
        instance = self._instance
        loops, own = of_flows @ instance.flows.diagonal(0, 1, 2), instance.distances.diagonal()
        if not len(of_placements) and not (loops.any() and own.any()):
            return np.zeros((0, 0), np.float32)
        placed = np.tensordot(of_placements, instance.placements, 1)
        return (np.outer(own, loops) + placed).astype(np.float32)


class Walk:
    """One annealing in progress. Each call of `advance` continues it."""

    def __init__(self, problem: tuple[Any, ...], spots: Array, turned: bool, seed: int) -> None:
        self._problem, self._spots, self._turned = problem, spots, turned
        self._state, self._thermostat = stream(seed), np.zeros(3)

    def advance(self, trials: int, rate: float, reach: int) -> None:
        """Try this many swaps.

        The temperature adapts so that the share `rate` of the worsening swaps is accepted. Unlike a
        temperature, such a share means the same on every instance. Each trial draws up to `reach`
        spots, and tries the nearest one.
        """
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
    burst = 8  # this many trials in a row use one item, so its rows stay in the CPU's cache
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
