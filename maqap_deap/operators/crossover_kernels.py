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


@kernel
def order(first: Buffer, second: Buffer, start: int, stop: int) -> bool:
    parents, position, valid = _index(first, second)
    if not valid:
        return False
    n = len(first)
    for side, child in enumerate((first, second)):
        free = stop
        for i in range(stop, stop + n):
            value = parents[1 - side, i % n]
            if not start <= position[side, value] < stop:
                child[free % n] = value
                free += 1
    return True


@kernel
def position(first: Buffer, second: Buffer, seed: int) -> bool:
    parents, place_of, valid = _index(first, second)
    if not valid:
        return False
    n, state = len(first), stream(seed)
    kept = np.empty(n, np.bool_)
    for i in range(n):
        kept[i] = uniform(state) < 0.5
    for side, child in enumerate((first, second)):
        free = 0
        for value in parents[1 - side]:
            if not kept[place_of[side, value]]:
                while kept[free]:
                    free += 1
                child[free] = value
                free += 1
    return True


@kernel
def edge(first: Buffer, second: Buffer, seed: int) -> bool:
    parents, position, valid = _index(first, second)
    if not valid:
        return False
    n, state = len(first), stream(seed)
    # Each label's distinct neighbours, padded with n, and whether both parents have each edge.
    neighbours, shared = np.full((n, 4), n, np.uint32), np.zeros((n, 4), np.bool_)
    degree = np.zeros(n + 1, np.int64)
    for side in range(2):
        for i in range(n):
            label = parents[side, i]
            for neighbour in (parents[side, i + 1 - n], parents[side, i - 1]):
                slot = 0
                while neighbours[label, slot] != n and neighbours[label, slot] != neighbour:
                    slot += 1
                shared[label, slot] = slot < degree[label]
                neighbours[label, slot], degree[label] = neighbour, max(degree[label], slot + 1)

    for side, child in enumerate((first, second)):
        # The parent's row becomes the list of the free labels, which are its first `left` ones.
        free, place, free_neighbours = parents[side], position[side], degree.copy()
        label = free[0]
        for i in range(n):
            child[i], left = label, n - 1 - i
            free[place[label]] = free[left]
            place[free[left]] = place[label]
            place[label] = n
            best, best_rank = n, np.inf
            for slot in range(degree[label]):
                neighbour = neighbours[label, slot]
                free_neighbours[neighbour] -= 1
                if place[neighbour] != n:
                    # A tie is broken at random. But the first step keeps its parent's direction,
                    # so that two equal parents have equal children.
                    chance = uniform(state) if i else 1.0 * (neighbour != child[1])
                    rank = free_neighbours[neighbour] - 5 * shared[label, slot] + chance / 2
                    if rank < best_rank:
                        best, best_rank = neighbour, rank
            label = best if best != n else free[below(state, left)]
    return True


@kernel
def one_position(first: Buffer, second: Buffer, seed: int) -> bool:
    parents, position, valid = _index(first, second)
    if not valid:
        return False
    differing, state = np.flatnonzero(parents[0] != parents[1]), stream(seed)
    if len(differing):
        for side, child in enumerate((first, second)):
            i = differing[below(state, len(differing))]
            wanted = parents[1 - side, i]
            child[position[side, wanted]] = child[i]
            child[i] = wanted
    return True


@kernel
def one_edge(first: Buffer, second: Buffer, seed: int) -> bool:
    parents, position, valid = _index(first, second)
    if not valid:
        return False
    n, state = len(first), stream(seed)
    for side, child in enumerate((first, second)):
        own, other, place = parents[side], parents[1 - side], position[side]
        # The places at which the other parent has an edge that this one lacks.
        lacking, count = np.empty(n, np.int64), 0
        for i in range(n):
            if own[np.int64(place[other[i]]) - 1] != other[i - 1]:
                lacking[count] = i
                count += 1
        if count:
            i = lacking[below(state, count)]
            anchor, start = place[other[i - 1]], np.int64(place[other[i]])
            stop = start + 1
            while stop < n and stop != anchor and own[stop] == other[(i + stop - start) % n]:
                stop += 1
            free = 0
            for j in range(n):
                if not start <= j < stop:
                    child[free] = own[j]
                    free += 1
                if j == anchor:
                    for k in range(start, stop):
                        child[free] = own[k]
                        free += 1
    return True
