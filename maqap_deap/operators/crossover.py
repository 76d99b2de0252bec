"""Permutation crossovers, by DEAP's conventions: they work in place and return both children.

Parents may be lists, `array.array`s or NumPy arrays of any distinct labels. A kernel returns
whether its parents were permutations of 0..n-1, and leaves them unchanged if not.
"""

from collections.abc import Callable
from math import floor
from random import getrandbits, random
from typing import Any

import numpy as np

from .._support.compiled import (
    Array,
    Buffer,
    Packed,
    below,
    kernel,
    pack,
    pack_list,
    stream,
    uniform,
)
from .random_draws import distinct_pair


def cx_pmx(first: Any, second: Any) -> tuple[Any, Any]:
    """Partially matched crossover (PMX).

    A child keeps a random segment of one parent. At each other position it takes the other
    parent's value. While that value is already in the segment, it is replaced by the value that
    the other parent has at that place of the segment.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of distinct values.
        second: The other parent, with the same values in any order.

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same distinct values.
    """
    start, stop = _cuts(len(first))
    return _cross(_pmx, first, second, start, stop)


def cx_cycle(first: Any, second: Any) -> tuple[Any, Any]:
    """Cycle crossover (CX).

    The positions are split into cycles, so that both parents hold the same values within a cycle.
    A child takes the first cycle from one parent, the second from the other, and so on.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of distinct values.
        second: The other parent, with the same values in any order.

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same distinct values.
    """
    return _cross(_cycle, first, second, 0, 0)


def cx_two_point(first: Any, second: Any) -> tuple[Any, Any]:
    """Two-point crossover for permutations (2P).

    A child keeps one parent's values before and after a random segment. Inside the segment, it
    puts the remaining values in the order that they have in the other parent.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of distinct values.
        second: The other parent, with the same values in any order.

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same distinct values.
    """
    start, stop = _cuts(len(first))
    return _cross(_two_point, first, second, start, stop)


def cx_uniform_like(first: Any, second: Any) -> tuple[Any, Any]:
    """Uniform-like crossover (Tate and Smith, 1995).

    At each position, a child takes the value of a random parent. If it has that value already, it
    takes the other parent's. If it has both, the position gets an unused value at the end.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of distinct values.
        second: The other parent, with the same values in any order.

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same distinct values.
    """
    return _cross(_uniform_like, first, second, getrandbits(62), 0)


def cx_swap_path(first: Any, second: Any) -> tuple[Any, Any]:
    """Swap-path crossover (Ahuja, Orlin and Tiwari, 2000).

    A child starts as one parent. From a random position on, it makes swaps that each put a value
    where the other parent has it. It stops halfway to that parent. The original operator evaluates
    every step instead, which a DEAP crossover cannot do.

    Args:
        first: A parent: a list, an `array.array` or a NumPy array of distinct values.
        second: The other parent, with the same values in any order.

    Returns:
        The two children. They are `first` and `second`, changed in place.

    Raises:
        ValueError: If the parents do not hold the same distinct values.
    """
    return _cross(_swap_path, first, second, floor(random() * len(first)), 0)


# Each of these is registered in the toolbox, and can be part of an algorithm's name.
# `solve` trusts them, and does not check what they return.
CROSSOVERS = {
    "pmx": cx_pmx,
    "cx": cx_cycle,
    "two_point": cx_two_point,
    "uniform_like": cx_uniform_like,
    "swap_path": cx_swap_path,
}
PAPERS_CROSSOVERS = ("pmx", "cx", "two_point")


def _cuts(n: int) -> tuple[int, int]:
    start, stop = distinct_pair(n + 1) if n else (0, 0)
    return (start, stop) if start < stop else (stop, start)


def _cross(
    operator: Callable[..., bool], first: Any, second: Any, start: int, stop: int
) -> tuple[Any, Any]:
    if type(first) is type(second) is Packed and operator(first, second, start, stop):
        return first, second
    if isinstance(first, list) and isinstance(second, list):
        one, two = pack_list(first), pack_list(second)
        if len(first) == len(second) and operator(one, two, start, stop):
            first[:], second[:] = one, two
            return first, second

    # For other containers or other values: number the values, and cross the numbers.
    labels = list(first)
    number = {label: i for i, label in enumerate(labels)}
    if not len(labels) == len(number) == len(second) or number.keys() != set(second):
        raise ValueError(
            f"cx{operator.__name__} needs two orderings of the same distinct values, "
            f"not {labels} and {list(second)}"
        )
    one, two = pack(range(len(labels))), pack([number[label] for label in second])
    operator(one, two, start, stop)
    for i in range(len(labels)):
        first[i], second[i] = labels[one[i]], labels[two[i]]
    return first, second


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
def _pmx(first: Buffer, second: Buffer, start: int, stop: int) -> bool:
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
def _cycle(first: Buffer, second: Buffer, _start: int, _stop: int) -> bool:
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
def _two_point(first: Buffer, second: Buffer, start: int, stop: int) -> bool:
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
def _uniform_like(first: Buffer, second: Buffer, seed: int, _unused: int) -> bool:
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
def _swap_path(first: Buffer, second: Buffer, start: int, _unused: int) -> bool:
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
