"""Kernels that keep a layout within the rules. `Rules` describes their arrays."""

import numpy as np

from .._support.compiled import Array, Buffer, below, kernel, shuffled, stream


@kernel
def repair(
    layout: Buffer, legal: Array, away: Array, anchor: Array, max_moves: int, seed: int
) -> bool:
    """Returns whether anything changed. What is no permutation is left for others to refuse."""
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
    """Give it a place by the shortest chain of displacements that ends at a vacant location."""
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
    """Undo moves until few enough are left. Each swap agrees more with the anchor, which has."""
    n, moves = len(occupant), 0
    home = np.empty(n, np.int64)
    for i in range(n):
        moves += away[i, occupant[i]]
        home[anchor[i]] = i
    for i in order:
        # Its occupant goes home, and so does any that this brings here against the rules.
        while occupant[i] != anchor[i] and (moves > max_moves or not legal[i, occupant[i]]):
            f = occupant[i]
            j = home[f]
            g = occupant[j]
            moves += away[i, g] + away[j, f] - away[i, f] - away[j, g]
            occupant[i], occupant[j], where[f], where[g] = g, f, j, i


@kernel
def legal_cycle(layout: Array, legal: Array, state: Array) -> Array:
    """Locations such that each one's facility may move on to the next, and the last's to the
    first. A random walk finds them, or else none."""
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
