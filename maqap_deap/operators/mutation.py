"""Mutation, by DEAP's conventions."""

from array import array
from typing import Any

from .random_draws import distinct_pair


def mut_swap(individual: Any) -> tuple[Any]:
    """Exchange the values at two different random positions.

    Args:
        individual: A list, an `array.array` or a NumPy array. It is changed in place.

    Returns:
        A tuple that holds the individual, as DEAP expects of a mutation.
    """
    if len(individual) > 1:
        i, j = distinct_pair(len(individual))
        individual[i], individual[j] = individual[j], individual[i]
    return (individual,)


def overwrite(individual: Any, values: Any) -> None:
    """Write an array's numbers into a list, an `array.array` or a NumPy array."""
    numbers = values.tolist()
    individual[:] = (
        array(individual.typecode, numbers) if isinstance(individual, array) else numbers
    )
