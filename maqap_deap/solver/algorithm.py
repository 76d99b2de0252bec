"""A named algorithm, with the user's changes."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from typing import Any

from deap import base

from .._support.checks import probability, whole_number
from .._support.deap_types import DeapIndividual
from ..algorithms.names import parse
from ..bandit.mate import Crossover
from ..engine.operators import Selection

OPERATORS = ("mate", "mutate", "select")


class DefaultName(str):
    """The default name. Its type tells it apart from the same name written by the user."""


_DEFAULT_NAME = DefaultName("nsga3-ts")


@dataclass(frozen=True)
class Algorithm:
    """A named algorithm with other operators, rates or sizes.

    Args:
        name: A loop, optionally with a mating and a mutation, such as "nsga2", "nsga3-ts-novel" or
            "ga-edge-invert". Without a name, an instance gets "nsga3-ts", and a `Problem` gets
            "nsga3" with its own crossover.
        mate: A crossover or a `BanditMate`. It replaces the mating that the name gives.
        mutate: A mutation or a `BanditMutate`.
        select: Replaces the loop's own selection. In `nsga2` and `spea2` it must return the best
            individuals first. The MOEA/D family has no selection step, and warns if it gets one.
        mutation_rate: The chance that a child is mutated.
        crossover_rate: The chance that two parents are crossed. Otherwise they are only copied.
        setup: `setup(toolbox, instance)` runs last. It can register operators that need the
            instance.
        population: Its size. By default there is one individual for each reference point, or 100
            with one objective.
        archive: The result is then up to this many of the best individuals that the run has ever
            evaluated, and not its last population. `memetic` always has an archive. By default
            that keeps all points at two objectives, 5,000 at three, and 500 at more.

    Raises:
        ValueError: If the name is unknown, a rate or a size is out of range, or an operator cannot
            be called.

    Example:
        >>> algorithm = mq.Algorithm("nsga2", mate=mq.cx_cycle, population=20, archive=5)
        >>> len(mq.solve("mqap12-3fl-n25uni", algorithm, evaluations=500).objectives)
        5
    """

    name: str = _DEFAULT_NAME
    _: KW_ONLY
    mate: Crossover | None = None
    mutate: Callable[[DeapIndividual], Any] | None = None
    select: Selection | None = None
    mutation_rate: float = 0.2
    crossover_rate: float = 1.0
    setup: Callable[[base.Toolbox, Any], object] | None = None
    population: int | None = None
    archive: int | None = None

    @property
    def is_named(self) -> bool:
        """Whether the user gave a name."""
        return not isinstance(self.name, DefaultName)

    @property
    def names_a_mating(self) -> bool:
        """Whether the user's name gives a crossover or a policy, and not only a loop."""
        return self.is_named and parse(self.name).gives_mating

    def __post_init__(self) -> None:
        parse(self.name)
        for rate in ("mutation_rate", "crossover_rate"):
            object.__setattr__(self, rate, probability(rate, getattr(self, rate)))
        if self.population is not None:
            object.__setattr__(self, "population", whole_number("population", self.population, 2))
        if self.archive is not None:
            object.__setattr__(self, "archive", whole_number("archive", self.archive, 1))
        for entry in (*OPERATORS, "setup"):
            if not (getattr(self, entry) is None or callable(getattr(self, entry))):
                raise ValueError(f"{entry} must be a function, not {getattr(self, entry)!r}")
