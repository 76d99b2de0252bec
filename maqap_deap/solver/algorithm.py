"""A named algorithm, with the user's changes."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from deap import base

from .._support.checks import probability, whole_number
from ..algorithms.names import parse
from ..bandit.mate import Crossover
from ..engine.operators import Selection

OPERATORS = ("mate", "mutate", "select")


class DefaultName(str):
    """The name of an algorithm for which the user wrote none."""


_DEFAULT_NAME = DefaultName("nsga3-ts")


@dataclass(frozen=True)
class Algorithm:
    """A named algorithm with other operators, rates or sizes.

    Args:
        name: A loop, optionally with a mating, such as "nsga2" or "nsga3-ts-novel". Without one
            it is "nsga3-ts" on an instance, and "nsga3" with its own crossover on a `Problem`.
        mate: A crossover or a `BanditMate`, in place of the name's mating.
        mutate: A mutation or a `BanditMutate`.
        select: In place of the loop's own selection.
        mutation_rate: The chance that a child is mutated.
        crossover_rate: The chance that two parents are crossed, and not only copied.
        setup: `setup(toolbox, instance)` runs last, to register operators that need the instance.
        population: Its size; by default that of the reference points, or 100 for one objective.
        archive: How many layouts `memetic` keeps; by default all at two objectives, 5,000 at three
            and 500 at more.
    """

    name: str = _DEFAULT_NAME
    _: KW_ONLY
    mate: Crossover | None = None
    mutate: Callable[[Any], Any] | None = None
    select: Selection | None = None
    mutation_rate: float = 0.2
    crossover_rate: float = 1.0
    setup: Callable[[base.Toolbox, Any], object] | None = None
    population: int | None = None
    archive: int | None = None

    @property
    def is_named(self) -> bool:
        return not isinstance(self.name, DefaultName)

    def __post_init__(self) -> None:
        parse(self.name)
        for rate in ("mutation_rate", "crossover_rate"):
            object.__setattr__(self, rate, probability(rate, getattr(self, rate)))
        if self.population is not None:
            object.__setattr__(self, "population", whole_number("population", self.population, 2))
        if self.archive is not None:
            object.__setattr__(self, "archive", whole_number("archive", self.archive, 1))
            if parse(self.name).loop != "memetic":
                raise ValueError(f"only memetic has an archive, and {self.name} has none")
        for entry in (*OPERATORS, "setup"):
            if not (getattr(self, entry) is None or callable(getattr(self, entry))):
                raise ValueError(f"{entry} must be a function, not {getattr(self, entry)!r}")
