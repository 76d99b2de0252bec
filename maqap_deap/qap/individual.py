"""Individuals like those of `deap.creator`. They clone faster, and unpickle in any process."""

import copy
import random
from collections.abc import Sequence
from functools import cache

import numpy as np
from deap import base

from .._support.compiled import Array, Packed, pack
from .._support.deap_types import DeapIndividual


class Costs(base.Fitness):
    """A fitness that minimises every objective."""

    __slots__ = ("bred_by", "wvalues")
    weights: tuple[float, ...]

    def __init__(self, values: Sequence[float] = ()) -> None:
        self.wvalues: tuple[float, ...] = ()
        if len(values):
            self.values = values

    def setValues(self, values: Sequence[float]) -> None:
        if len(values) != len(self.weights):
            raise ValueError(f"a fitness needs {len(self.weights)} costs, not {values!r}")
        self.wvalues = tuple([-cost for cost in values])  # faster than a generator or map

    values = property(base.Fitness.getValues, setValues, base.Fitness.delValues)

    def __reduce__(self) -> tuple[object, ...]:
        return _new_fitness, (len(self.weights),), self.__getstate__()


@cache
def _fitness_class(m: int) -> type[Costs]:
    return type(f"Costs{m}", (Costs,), {"weights": (-1.0,) * m})


def _new_fitness(m: int) -> Costs:
    return _fitness_class(m)()


class Individual(list[int]):
    """A permutation with a fitness. It is a list, so operators written for lists work on it."""

    fitness: Costs


def random_individual(n: int, m: int, packed: bool = False) -> Individual | Packed:
    permutation = random.sample(range(n), n)
    individual = pack(permutation) if packed else Individual(permutation)
    individual.fitness = _new_fitness(m)
    return individual


def evaluated_individual(permutation: list[int], costs: list[float]) -> Individual:
    individual = Individual(permutation)
    individual.fitness = _fitness_class(len(costs))(costs)
    return individual


def packed_individual(permutation: Array, costs: list[float]) -> Packed:
    individual = Packed("I", permutation.astype(np.uint32).tobytes())
    individual.fitness = _fitness_class(len(costs))(costs)
    return individual


def clone(individual: DeapIndividual) -> DeapIndividual:
    """Copy an individual as `copy.deepcopy` does. For our own individuals it is much faster."""
    twin: Individual | Packed
    if type(individual) is Packed:
        twin = Packed("I", individual)
    elif type(individual) is Individual and len(individual.__dict__) == 1:
        twin = Individual(individual)
    else:
        return copy.deepcopy(individual)
    original = individual.fitness
    twin.fitness = fitness = _allocate(type(original))
    fitness.wvalues = original.wvalues
    return twin


_allocate = object.__new__
