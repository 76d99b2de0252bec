"""The kernels of the swap search. `SwapSearch` and `Rules` describe their arrays.

`placed[f, i]` is what facility f would cost at location i if all others stayed where they are.
`delta[r, s]` is the change in cost from swapping locations r and s. It follows from four entries of
`placed`. After a swap, both tables are updated in O(n^2).
"""

import numpy as np

from ..._support.compiled import Array, search_kernel, stream, uniform, vector_kernel
from ..repair import legal_cycle


@vector_kernel
def _combine(tables: Array, weights: Array, total: Array) -> Array:
    cells = total.reshape(-1)
    for k in range(len(tables)):
        table, weight = tables[k].reshape(-1), weights[k]
        for cell in range(len(cells)):
            cells[cell] += weight * table[cell]
    return total


@vector_kernel
def fill_table(distances: Array, flows: Array, layout: Array, placed: Array, delta: Array) -> None:
    """Add the flows to `placed`, and write each swap's change in cost below `delta`'s diagonal."""
    n = len(layout)
    for term in range(len(distances) - 1):
        for facility in range(n):
            for other in range(n):
                flow = flows[term, facility, layout[other]]
                if flow != 0:
                    for i in range(n):
                        placed[facility, i] += flow * distances[term, other, i]
    for r in range(n):
        _refresh(distances, flows, layout, placed, delta, r, r)


@vector_kernel
def _refresh(
    distances: Array, flows: Array, layout: Array, placed: Array, delta: Array, r: int, stop: int
) -> None:
    """Compute anew the change in cost of swapping location r with each location before `stop`."""
    f, last = layout[r], len(flows) - 1
    for s in range(stop):
        g = np.uint64(layout[s])
        moved = placed[f, s] + placed[g, r] - placed[f, r] - placed[g, s]
        delta[max(r, s), min(r, s)] = moved + distances[last, r, s] * flows[last, f, g]


@vector_kernel
def make_swap(
    distances: Array, flows: Array, layout: Array, placed: Array, delta: Array, u: int, v: int
) -> None:
    n, f, g = len(layout), layout[u], layout[v]
    layout[u], layout[v] = g, f
    scratch = np.empty((2, n))
    a, b = scratch[0], scratch[1]
    for term in range(len(distances) - 1):
        for i in range(n):
            a[i] = distances[term, v, i] - distances[term, u, i]
            b[i] = flows[term, layout[i], f] - flows[term, layout[i], g]
        for r in range(n):
            a_r, b_r, facility = a[r], b[r], np.uint64(layout[r])
            if b_r != 0:
                for i in range(n):
                    placed[facility, i] += b_r * a[i]
            for s in range(r):
                delta[r, s] -= (a_r - a[s]) * (b_r - b[s])
    _refresh(distances, flows, layout, placed, delta, u, n)
    _refresh(distances, flows, layout, placed, delta, v, n)


@vector_kernel
def is_feasible(legal: Array, away: Array, spare_moves: int, layout: Array, r: int, s: int) -> bool:
    f, g = layout[r], layout[s]
    further = away[s, f] + away[r, g] - away[r, f] - away[s, g]
    return legal[s, f] and legal[r, g] and further <= spare_moves


@vector_kernel
def count_moves(away: Array, layout: Array) -> int:
    moves = 0
    for i in range(len(away)):
        moves += away[i, layout[i]]
    return moves


@vector_kernel
def _any_below(row: Array, stop: int, bound: float) -> bool:
    """Whether any entry is below `bound`. Vector instructions make this test fast."""
    count = 0
    for s in range(stop):
        count += row[s] < bound
    return count > 0


@search_kernel
def weighted_tabu_search(
    distances: Array,
    all_flows: Array,
    placements: Array,
    legal: Array,
    away: Array,
    max_moves: int,
    weights: Array,
    layout: Array,
    steps: int,
    seed: int,
) -> Array:
    n, state = len(layout), stream(seed)
    flows = _combine(all_flows, weights, np.zeros(all_flows.shape[1:]))
    placed = _combine(placements, weights[len(all_flows) :], np.zeros((n, n)))
    delta = np.zeros((n, n))
    fill_table(distances, flows, layout, placed, delta)
    barred_until = np.zeros((n, n), np.int32)  # [location, facility]
    best, excess = layout.copy(), 0.0  # how much more than `best` the layout costs
    for step in range(steps):
        u, v, least, spare = 0, 0, np.inf, max_moves - count_moves(away, layout)
        for r in range(n):
            for s in range(r if _any_below(delta[r], r, least) else 0):
                change = delta[r, s]
                # A swap is tabu if it puts both facilities back, unless it gives a new best layout.
                # A swap that changes no cost, such as that of two empty locations, is skipped.
                # Otherwise the search would repeat it for ever.
                if change < least and abs(change) > 1e-11 * abs(placed[layout[r], r]):
                    free = min(barred_until[r, layout[s]], barred_until[s, layout[r]]) <= step
                    if (free or excess + change < 1e-9 * change) and (
                        not len(legal) or is_feasible(legal, away, spare, layout, r, s)
                    ):
                        u, v, least = r, s, change
        # With rules, swaps alone cannot reach every layout. So facilities sometimes move in a
        # cycle.
        if len(legal) and (u == v or (excess > 0 and uniform(state) * n < 0.5)):
            excess += _rotate(distances, flows, layout, placed, delta, legal, away, spare, state)
        elif u != v:
            # a swap is mostly tabu for a short time, and sometimes for long
            for location in (u, v):
                barred_until[location, layout[location]] = (
                    step + 2 + int(uniform(state) ** 3 * 4 * n)
                )
            make_swap(distances, flows, layout, placed, delta, u, v)
            excess += least
        if excess < 0:
            best, excess = layout.copy(), 0.0
    return best


@vector_kernel
def _rotate(
    distances: Array,
    flows: Array,
    layout: Array,
    placed: Array,
    delta: Array,
    legal: Array,
    away: Array,
    spare_moves: int,
    state: Array,
) -> float:
    """Move each facility of a random legal cycle to the next location.

    Returns the change in cost.
    """
    cycle, change = legal_cycle(layout, legal, state), 0.0
    for place, i in enumerate(cycle):
        spare_moves -= away[cycle[(place + 1) % len(cycle)], layout[i]] - away[i, layout[i]]
    for place in range(1, len(cycle) if spare_moves >= 0 else 0):
        u, v = max(cycle[0], cycle[place]), min(cycle[0], cycle[place])
        change += delta[u, v]
        make_swap(distances, flows, layout, placed, delta, u, v)
    return change
