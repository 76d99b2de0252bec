"""A tabu search that stays near one point of the front, and collects layouts that the front lacks.

A search on a weighted sum cannot reach the concave parts of a front. So this search minimises the
largest of weight[k] * (cost[k] - point[k]) over the objectives k. It keeps a table of swaps for
each objective.
"""

import numpy as np

from ..._support.compiled import Array, search_kernel, stream, uniform, vector_kernel
from .front_store import is_matched
from .tabu import count_moves, fill_table, is_feasible, make_swap

_SUM = 0.01  # the weight of the summed excess, so that gains on the other objectives count too


@search_kernel
def walk_beside(
    distances: Array,
    flows: Array,
    placements: Array,
    legal: Array,
    away: Array,
    max_moves: int,
    layout: Array,
    costs: Array,
    point: Array,
    weights: Array,
    front: Array,
    steps: int,
    seed: int,
) -> Array:
    """Search from `layout`, which has these `costs`, and return the new layouts that it sees.

    At each step it looks at every layout that is one swap away. Such a layout is new if no row of
    the sorted `front` equals or dominates its costs. With `steps` = 1 it only looks, and makes no
    swap.
    """
    n, m, state = len(layout), len(costs), stream(seed)
    placed = np.zeros((len(flows), n, n))
    changes = np.zeros((m, n, n))
    for k in range(len(flows)):
        fill_table(distances, flows[k], layout, placed[k], changes[k])
    found, seen, size = np.empty((2 * n, n), np.int64), np.empty((2 * n, m)), 0
    barred_until, neighbour = np.zeros((n, n), np.int32), np.empty(m)
    for step in range(steps):
        u, v, least, spare = 0, 0, np.inf, max_moves - count_moves(away, layout)
        for r in range(n):
            for s in range(r):
                f, g = layout[r], layout[s]
                largest, smallest, total, still = -1e300, 1e300, 0.0, True
                for k in range(m):
                    if k >= len(flows):
                        own = k - len(flows)
                        moved = placements[own, f, s] + placements[own, g, r]
                        changes[k, r, s] = moved - placements[own, f, r] - placements[own, g, s]
                    neighbour[k] = costs[k] + changes[k, r, s]
                    excess = weights[k] * (neighbour[k] - point[k])
                    largest, smallest, total = (
                        max(largest, excess),
                        min(smallest, excess),
                        total + excess,
                    )
                    still &= changes[k, r, s] == 0
                score = largest + _SUM * total
                if still or (smallest >= 0 and score >= least):
                    continue
                if len(legal) and not is_feasible(legal, away, spare, layout, r, s):
                    continue
                if score < least and min(barred_until[r, g], barred_until[s, f]) <= step:
                    u, v, least = r, s, score
                if smallest < 0 and not is_matched(front, neighbour):
                    place = _place_for(neighbour, seen, size)
                    if place < len(found):
                        size = max(size, place + 1)
                        for k in range(m):
                            seen[place, k] = neighbour[k]
                        for i in range(n):
                            found[place, i] = layout[i]
                        found[place, r], found[place, s] = g, f
        if u == v or step == steps - 1:
            break
        for location in (u, v):
            barred_until[location, layout[location]] = step + 2 + int(uniform(state) ** 3 * 4 * n)
        for k in range(m):
            costs[k] += changes[k, u, v]
        for k in range(len(flows)):
            make_swap(distances, flows[k], layout.copy(), placed[k], changes[k], u, v)
        layout[u], layout[v] = layout[v], layout[u]
    return found[:size]


@vector_kernel
def _place_for(costs: Array, seen: Array, size: int) -> int:
    """The row of `seen` in which to store these costs.

    It is the row of an earlier find that they equal or dominate, or else the next free row. If an
    earlier find dominates them, it is len(seen), which means "do not store".
    """
    for place in range(size):
        better = worse = False
        for k in range(len(costs)):
            better |= costs[k] < seen[place, k]
            worse |= costs[k] > seen[place, k]
        if not (better and worse):
            return len(seen) if worse else place
    return size
