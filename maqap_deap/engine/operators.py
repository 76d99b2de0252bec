"""The operators that a run calls, gathered from a toolbox and ready for use."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeAlias

from .._support.compiled import Array
from .._support.deap_types import DeapIndividual
from ..bandit.base import Bandit
from .evaluation import Evaluator, Map
from .pools import is_pool

Population: TypeAlias = list[DeapIndividual]
Selection: TypeAlias = Callable[[Population, int], Population]


@dataclass(kw_only=True)
class Operators:
    population: Callable[[int], Population]  # that many new individuals
    clone: Callable[[DeapIndividual], Any]
    # returns one child or two
    mate: Callable[[DeapIndividual, DeapIndividual], Sequence[DeapIndividual]]
    mutate: Callable[[DeapIndividual], object]  # works in place
    score: Callable[[Sequence[DeapIndividual]], None]  # gives each individual its fitness
    # the same, through the user's `map`
    score_generation: Callable[[Sequence[DeapIndividual]], None] | None = None
    evaluator: Evaluator | None = None  # what those two call; None for our cost kernel
    batch: int = 2  # how many individuals `score` takes before we look at the clock again
    # For memetic: the costs of many layouts at once. None if the user's `evaluate` must run.
    costs_of_rows: Callable[[Array], Array] | None = None
    local_search: Callable[..., object] | None = None  # for memetic: the user's own search
    select: Selection | None  # the user's choice, which replaces a loop's own
    nsga3: Selection
    crossover_name: str
    mate_bandit: Bandit | None
    mutate_bandit: Bandit | None

    def evaluate_with(self, evaluator: Evaluator, users_map: Map | None) -> None:
        self.evaluator, self.score = evaluator, evaluator.score
        if users_map:
            self.score_generation = partial(evaluator.score_through, users_map)
            if not is_pool(users_map):  # a vectorised `evaluate` may work only through its map
                self.score = self.score_generation

    @property
    def bandits(self) -> list[Bandit]:
        return [bandit for bandit in (self.mate_bandit, self.mutate_bandit) if bandit]
