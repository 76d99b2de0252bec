"""Names for DEAP's objects. DEAP makes their classes at run time, so they have no static type."""

from typing import Any, TypeAlias

# A user's individual: a list, an array, a set, a tree or any other object with a `fitness`.
DeapIndividual: TypeAlias = Any
# An instance of a subclass of `deap.base.Fitness`. A bandit adds the attribute `bred_by` to it.
Fitness: TypeAlias = Any
