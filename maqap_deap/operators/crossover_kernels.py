"""The kernels of the crossovers. `crossover.py` describes each.

A kernel changes both parents in place. It returns whether they were permutations of 0..n-1, and
leaves them unchanged if not.
"""

import numpy as np

from .._support.compiled import Array, Buffer, below, kernel, stream, uniform


@kernel
def _index(first: Buffer, second: Buffer) -> tuple[Array, Array, bool]:
    """Returns a copy of the parents, each value's position in them, and whether both are valid."""
    n = len(first)
    table = np.full((4, n), n, np.uint32)
    parents, position = table[:2], table[2:]
    if n == 0 or len(second) != n:
        return parents, position, False
    for side, parent in enumerate((first, second)):
        for i in range(n):
            value = parent[i]
            if value >= n or position[side, value] != n:
                return parents, position, False
            parents[side, i], position[side, value] = value, i
    return parents, position, True


@kernel
def pmx(first: Buffer, second: Buffer, start: int, stop: int) -> bool:
    parents, position, valid = _index(first, second)
    if not valid:
        return False
    for side, child in enumerate((first, second)):
        for i in range(len(child)):
            if not start <= i < stop:
                value = parents[1 - side, i]
                while start <= position[side, value] < stop:
                    value = parents[1 - side, position[side, value]]
                child[i] = value
    return True


@kernel
def cycle(first: Buffer, second: Buffer) -> bool:
    parents, position, valid = _index(first, second)
    if not valid:
        return False
    used, side = len(first), 0
    for start in range(len(first)):
        i = position[0, parents[0, start]]
        if i != used:
            while i != used:
                first[i], second[i] = parents[side, i], parents[1 - side, i]
                position[0, parents[0, i]] = used
                i = position[0, parents[1, i]]
            side = 1 - side
    return True


@kernel
def two_point(first: Buffer, second: Buffer, start: int, stop: int) -> bool:
    parents, position, valid = _index(first, second)
    if not valid:
        return False
    for side, child in enumerate((first, second)):
        free = start
        for value in parents[1 - side]:
            if start <= position[side, value] < stop:
                child[free] = value
                free += 1
    return True


@kernel
def uniform_like(first: Buffer, second: Buffer, seed: int) -> bool:
    parents, _, valid = _index(first, second)
    if not valid:
        return False
    n, state = len(first), stream(seed)
    for child in (first, second):
        taken, gaps, count = np.zeros(n, np.bool_), np.empty(n, np.int64), 0
        for i in range(n):
            side = int(uniform(state) < 0.5)
            value = parents[side if not taken[parents[side, i]] else 1 - side, i]
            if taken[value]:
                gaps[count] = i
                count += 1
            else:
                child[i], taken[value] = value, True
        for value in range(n):
            if not taken[value]:
                gap = below(state, count)
                count -= 1
                child[gaps[gap]], gaps[gap] = value, gaps[count]
    return True


@kernel
def swap_path(first: Buffer, second: Buffer, start: int) -> bool:
    parents, position, valid = _index(first, second)
    if not valid:
        return False
    n, apart = len(first), 0
    for i in range(n):
        apart += first[i] != second[i]
    for side, child in enumerate((first, second)):
        closed = 0  # positions at which the child has come to agree with its other parent
        for step in range(n):
            i = (start + step) % n
            wanted = parents[1 - side, i]
            if 2 * closed < apart and child[i] != wanted:
                j = position[side, wanted]
                child[i], child[j] = wanted, child[i]
                position[side, child[j]] = j
                closed += 1 + (child[j] == parents[1 - side, j])
    return True
