"""Reading an individual's labels and writing them back, whatever its container."""

from array import array
from collections.abc import Collection
from functools import lru_cache
from operator import index
from typing import Any

import numpy as np

from .._support.deap_types import DeapIndividual


def labels_in(individual: DeapIndividual) -> list[Any]:
    """A plain list of the labels. None of them is a view, as a row of a NumPy array would be."""
    if isinstance(individual, list):
        return list.copy(individual)
    if hasattr(individual, "tolist"):
        return individual.tolist()
    if not hasattr(individual, "__setitem__"):
        raise TypeError(
            "a permutation's operator changes its individual in place, so it needs a list, an "
            f"array.array or a NumPy array, not a {type(individual).__name__}"
        )
    return [individual[place] for place in range(len(individual))]


def overwrite(individual: DeapIndividual, labels: list[Any]) -> None:
    """Make the individual hold these labels, which are as many as it has."""
    if isinstance(individual, list):
        individual[:] = labels
    elif isinstance(individual, array):
        individual[:] = array(individual.typecode, labels)
    elif isinstance(individual, np.ndarray) and not individual.dtype.hasobject:
        individual[:] = labels
    else:
        for place, label in enumerate(labels):
            individual[place] = label
        if labels_in(individual) != labels:
            raise TypeError(
                f"a {type(individual).__name__} does not keep the labels that are assigned to its "
                "positions; use a list, an array.array or a NumPy array"
            )


def positions(fixed: Collection[int]) -> tuple[int, ...]:
    """The argument `fixed`, checked."""
    try:
        places = tuple(fixed)
        if not any(isinstance(place, bool) for place in places):  # a mask would be misread
            return tuple(map(index, places))
    except TypeError:
        pass
    raise ValueError(f"fixed must list positions, such as [0, -1], not {fixed!r:.60}")


def take_fixed(labels: list[Any], fixed: Collection[int]) -> list[tuple[int, Any]]:
    """Remove the labels at the `fixed` positions. Returns them with their positions."""
    places = _from_the_end(fixed if type(fixed) is tuple else positions(fixed), len(labels))
    return [(place, labels.pop(place)) for place in places]


@lru_cache
def _from_the_end(fixed: tuple[int, ...], n: int) -> list[int]:
    for place in positions(fixed):
        if not -n <= place < n:
            raise ValueError(f"fixed names position {place}, but the individual has {n} labels")
    return sorted({place % n for place in fixed}, reverse=True)


def put_back(labels: list[Any], taken: list[tuple[int, Any]]) -> None:
    for place, label in reversed(taken):
        labels.insert(place, label)


def restore_fixed(individual: DeapIndividual, taken: list[tuple[int, Any]]) -> None:
    """Move the labels that `take_fixed` found back to their positions. The others keep their order.

    An individual that has lost one of those labels stays as it is.
    """
    labels = labels_in(individual)
    kept = [place for place, label in taken if labels[place : place + 1] == [label]]
    if len(kept) == len(taken):
        return
    for place in kept:
        del labels[place]
    for place, label in taken:
        if place not in kept:
            if label not in labels:
                return
            labels.remove(label)
    put_back(labels, taken)
    overwrite(individual, labels)
