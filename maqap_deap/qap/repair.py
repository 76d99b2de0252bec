"""Kernels that keep a layout within the rules. `Rules` describes their arrays."""

import numpy as np

from .._support.compiled import Array, Buffer, below, kernel, shuffled, stream


@kernel
def repair(
    layout: Buffer, legal: Array, away: Array, anchor: Array, max_moves: int, seed: int
) -> bool:
    """Change a layout in place so that it keeps the rules, and return whether it changed.

    A layout that is not a permutation stays as it is. The cost kernel refuses it later.
    """
    n, moves, feasible = len(legal), 0, True
    where = np.full(n, -1, np.int64)  # each facility's location
    for i in range(n):
        if len(layout) != n or layout[i] >= n or where[layout[i]] >= 0:
            return False
        where[layout[i]] = i
        moves += away[i, layout[i]]
        feasible &= legal[i, layout[i]]
    if feasible and moves <= max_moves:
        return False
    state, occupant = stream(seed), np.full(n, -1, np.int64)
    for i in range(n):
        if legal[i, layout[i]]:
            occupant[i] = layout[i]
        else:
            where[layout[i]] = -1
    order = shuffled(state, n)
    for facility in order:
        if where[facility] < 0:
            _place(facility, occupant, where, legal, order, below(state, n))
    _undo_moves(occupant, where, legal, away, anchor, max_moves, order)
    for i in range(n):
        layout[i] = occupant[i]
    return True


@kernel
def _place(
    facility: int, occupant: Array, where: Array, legal: Array, order: Array, offset: int
) -> None:
    """Place a facility by the shortest chain of displacements that ends at a free location."""
    n = len(occupant)
    claimant, queue, size = np.full(n, -1, np.int64), np.empty(n + 1, np.int64), 1
    queue[0] = facility
    for turn in range(n):
        for step in range(n if turn < size else 0):
            i = order[(step + offset) % n]
            if claimant[i] < 0 and legal[i, queue[turn]]:
                claimant[i] = queue[turn]
                if occupant[i] < 0:
                    while i >= 0:
                        mover = claimant[i]
                        occupant[i], where[mover], i = mover, i, where[mover]
                    return
                queue[size] = occupant[i]
                size += 1


@kernel
def _undo_moves(
    occupant: Array,
    where: Array,
    legal: Array,
    away: Array,
    anchor: Array,
    max_moves: int,
    order: Array,
) -> None:
    """Undo moves until at most `max_moves` are left.

    `anchor` is a layout within the limit. Each swap puts a facility where the anchor has it.
    """
    n, moves = len(occupant), 0
    home = np.empty(n, np.int64)
    for i in range(n):
        moves += away[i, occupant[i]]
        home[anchor[i]] = i
    for i in order:
        # Send the occupant to its location in the anchor. Repeat if the swap breaks a rule here.
        while occupant[i] != anchor[i] and (moves > max_moves or not legal[i, occupant[i]]):
            f = occupant[i]
            j = home[f]
            g = occupant[j]
            moves += away[i, g] + away[j, f] - away[i, f] - away[j, g]
            occupant[i], occupant[j], where[f], where[g] = g, f, j, i


@kernel
def legal_cycle(layout: Array, legal: Array, state: Array) -> Array:
    """Find a cycle of locations in which each facility may move to the next location.

    A random walk looks for it. A cycle of one location means that the walk found none.
    """
    n = len(layout)
    path, seen, length = np.empty(n, np.int64), np.full(n, -1, np.int64), 0
    i = below(state, n)
    while seen[i] < 0:
        seen[i], path[length], length = length, i, length + 1
        following, options = i, 0
        for j in range(n):
            if j != i and legal[j, layout[i]]:
                options += 1
                following = j if below(state, options) == 0 else following
        i = following
    return path[seen[i] : length]
