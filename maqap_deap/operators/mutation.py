"""Permutation mutations, by DEAP's conventions: they work in place and return a tuple."""

from collections.abc import Callable, Collection
from typing import Any

from .._support.compiled import Packed
from .containers import labels_in, overwrite, put_back, take_fixed
from .random_draws import distinct_pair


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


# `solve` trusts these, and does not check their mutants.
MUTATIONS = {"swap": mut_swap}


def _swap(labels: list[Any]) -> None:
    i, j = distinct_pair(len(labels))
    labels[i], labels[j] = labels[j], labels[i]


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
