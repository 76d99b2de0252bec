"""Mutation, by DEAP's conventions."""

from collections.abc import Iterable
from typing import Any

from .chance import distinct_pair


def mut_swap(individual: Any) -> tuple[Any]:
    """Exchange the values at two different positions of `individual`, in place."""
    if len(individual) > 1:
        i, j = distinct_pair(len(individual))
        individual[i], individual[j] = individual[j], individual[i]
    return (individual,)


def overwrite(individual: Any, values: Iterable[Any]) -> None:
    """Item by item, since an `array.array` takes no list as a slice."""
    for i, value in enumerate(values):
        individual[i] = value
