"""Making a standard problem from its name."""

import re

from deap import base, tools

from .._support.compiled import Buffer
from .._support.deap_types import DeapIndividual
from ..engine.problem import Problem
from ..operators.crossover import CROSSOVERS
from ..operators.mutation import MUTATIONS
from ..qap.costs import checked_permutation
from ..qap.generator import NAME_EXAMPLE, generate, is_benchmark_name
from ..qap.individual import clone, random_individual
from ..qap.instance import Instance
from .families import FAMILIES, Draws

PERMUTATION_BENCHMARKS = (
    "tsp60",
    "atsp50",
    "vrp50",
    "flowshop40",
    "tardiness60",
    "jobshop64",
    "ordering50",
    "queens50",
    "mqap30-1fl-p00uni",
)
_NAME = re.compile(rf"({'|'.join(FAMILIES)})(0|[1-9][0-9]*)")
_SIZES = range(4, 2001)


def benchmark(name: str) -> Problem | Instance:
    """Generate a standard problem. A name always gives the same problem.

    Its individuals are lists of the labels 0 to n - 1, and its one objective is minimised. Its
    `toolbox` has `individual`, `population`, `clone`, `evaluate`, a tournament as `select`, and a
    `mate` and a `mutate` that suit it.

    Args:
        name: A family and a number of labels from 4 to 2,000, such as "tsp60". The families are
            tsp, atsp, vrp, flowshop, tardiness, jobshop, ordering and queens. Or a name of the
            mQAP, such as "mqap30-1fl-p00uni".

    Returns:
        A new `Problem`. For a name of the mQAP, its `Instance`.

    Raises:
        ValueError: If the name is unknown, or the size is out of range.

    Example:
        >>> import maqap_deap as mq
        >>> mq.benchmark("queens4").toolbox.evaluate([1, 3, 0, 2])
        (0.0,)
    """
    if isinstance(name, str) and is_benchmark_name(name):
        return generate(name)
    cost = Cost(name)
    toolbox = base.Toolbox()
    toolbox.register("individual", random_individual, cost.n, 1)
    toolbox.register("population", tools.initRepeat, list, toolbox.individual)
    toolbox.register("clone", clone)
    toolbox.register("evaluate", cost)
    toolbox.register("mate", CROSSOVERS[cost.family.crossover])
    toolbox.register("mutate", MUTATIONS[cost.family.mutation])
    toolbox.register("select", tools.selTournament, tournsize=3)
    return Problem(toolbox, name, objectives=[cost.family.objective])


def is_standard_name(name: object) -> bool:
    return isinstance(name, str) and _NAME.fullmatch(name) is not None


class Cost:
    """The `evaluate` of a standard problem. Its pickle, and so its key, holds only the name."""

    __slots__ = ("family", "n", "name", "table")

    def __init__(self, name: str) -> None:
        match = _NAME.fullmatch(name) if isinstance(name, str) else None
        if match is None:
            raise ValueError(
                f"{name!r:.60} is no benchmark's name. Give a family ({', '.join(FAMILIES)}) and "
                f"a size, such as 'tsp60', or a name of the mQAP, such as {NAME_EXAMPLE!r}"
            )
        self.name, self.family, self.n = name, FAMILIES[match[1]], int(match[2])
        if self.n not in _SIZES:
            raise ValueError(f"{name}: the size must be from {_SIZES[0]} to {_SIZES[-1]:,}")
        self.table = self.family.table(Draws(name), self.n)

    def __call__(self, individual: DeapIndividual) -> tuple[float]:
        return (float(self.family.cost(self.check(individual), self.table)),)

    def check(self, individual: DeapIndividual) -> Buffer:
        return checked_permutation(individual, self.n)

    def __reduce__(self) -> tuple[type, tuple[str]]:
        return Cost, (self.name,)
