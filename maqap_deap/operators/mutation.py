"""Permutation mutations, by DEAP's conventions: they work in place and return a tuple."""

from collections.abc import Callable, Collection
from typing import Any

from .._support.compiled import Packed
from .containers import labels_in, overwrite, put_back, take_fixed
from .random_draws import distinct_pair, distinct_triple


def mut_swap(individual: Any, *, fixed: Collection[int] = ()) -> tuple[Any]:
    """Exchange the labels at two random positions.

    Args:
        individual: A list, an `array.array` or a NumPy array of any labels. It is changed in place.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        A tuple that holds the individual, as DEAP expects of a mutation.

    Raises:
        ValueError: If `fixed` is out of range.
    """
    return _mutate(_swap, individual, fixed)


def mut_insert(individual: Any, *, fixed: Collection[int] = ()) -> tuple[Any]:
    """Move a random label to another random position. The labels between them shift by one.

    Args:
        individual: A list, an `array.array` or a NumPy array of any labels. It is changed in place.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        A tuple that holds the individual, as DEAP expects of a mutation.

    Raises:
        ValueError: If `fixed` is out of range.
    """
    return _mutate(_insert, individual, fixed)


def mut_invert(individual: Any, *, fixed: Collection[int] = ()) -> tuple[Any]:
    """Reverse a random segment of at least two labels. On a tour, this is a 2-opt move.

    Args:
        individual: A list, an `array.array` or a NumPy array of any labels. It is changed in place.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        A tuple that holds the individual, as DEAP expects of a mutation.

    Raises:
        ValueError: If `fixed` is out of range.
    """
    return _mutate(_invert, individual, fixed)


def mut_move_block(individual: Any, *, fixed: Collection[int] = ()) -> tuple[Any]:
    """Move a random segment to another random position, and keep its direction.

    Args:
        individual: A list, an `array.array` or a NumPy array of any labels. It is changed in place.
        fixed: Positions that do not change, such as [0, -1].

    Returns:
        A tuple that holds the individual, as DEAP expects of a mutation.

    Raises:
        ValueError: If `fixed` is out of range.
    """
    return _mutate(_move_block, individual, fixed)


# `solve` trusts these, and does not check their mutants.
MUTATIONS = {
    "swap": mut_swap,
    "insert": mut_insert,
    "invert": mut_invert,
    "move_block": mut_move_block,
}


def _swap(labels: list[Any]) -> None:
    i, j = distinct_pair(len(labels))
    labels[i], labels[j] = labels[j], labels[i]


def _insert(labels: list[Any]) -> None:
    source, target = distinct_pair(len(labels))
    labels.insert(target, labels.pop(source))


def _invert(labels: list[Any]) -> None:
    i, j = sorted(distinct_pair(len(labels)))
    labels[i : j + 1] = labels[i : j + 1][::-1]


def _move_block(labels: list[Any]) -> None:
    """To move a block is to exchange two segments that touch."""
    i, j, k = sorted(distinct_triple(len(labels) + 1))
    labels[i:k] = labels[j:k] + labels[i:j]


def _mutate(change: Callable[[Any], None], individual: Any, fixed: Collection[int]) -> tuple[Any]:
    """`change` gets the labels that may move, if there are at least two."""
    if type(fixed) is tuple and not fixed and isinstance(individual, (list, Packed)):
        if len(individual) > 1:
            change(individual)
        return (individual,)
    labels = labels_in(individual)
    taken = take_fixed(labels, fixed)
    if len(labels) > 1:
        change(labels)
        put_back(labels, taken)
        overwrite(individual, labels)
    return (individual,)
