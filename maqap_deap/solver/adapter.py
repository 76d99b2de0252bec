"""The interface through which the solver sees an `Instance` or a `Problem`."""

from abc import ABC, abstractmethod
from collections.abc import Hashable
from contextlib import AbstractContextManager, nullcontext
from typing import Any

import moocore
import numpy as np
from deap import base

from .._support.compiled import Array
from .._support.deap_types import DeapIndividual
from ..engine.budget import BudgetTracker
from ..engine.evaluation import Evaluator, Values
from ..engine.operators import Operators, Population
from ..engine.problem import Problem
from ..qap.instance import Instance
from ..selection.ranking import costs_of
from .algorithm import Algorithm
from .result import Result


class Adapter(ABC):
    """Where a method takes a `given` toolbox, that is the one that the user passed to `solve`."""

    problem: Instance | Problem
    weights: Values  # as in a DEAP fitness
    default_algorithm: str
    refuses_broken_permutations = True  # if not, a run checks its result
    pattern: DeapIndividual = None  # for a script on a Problem: one of the toolbox's individuals

    @abstractmethod
    def check(self, algorithm: Algorithm, given: base.Toolbox | None) -> None:
        """Refuse an algorithm that cannot run on it, and warn of one that may not be meant."""

    @abstractmethod
    def with_max_moves(self, max_moves: int) -> "Adapter": ...

    @abstractmethod
    def operators(
        self, algorithm: Algorithm, given: base.Toolbox | None, points: Array, may_change: bool
    ) -> tuple[Operators, base.Toolbox]:
        """What one of our loops calls, and the toolbox that they come from.

        `points` are the reference points for NSGA-III. The user's bandit `may_change` during the
        run if the user has given a callback.
        """

    @abstractmethod
    def script_toolboxes(self, given: base.Toolbox | None) -> list[base.Toolbox]:
        """Every toolbox that a script's code may hold. The last has the entries that count."""

    @abstractmethod
    def evaluator(self, toolbox: base.Toolbox) -> Evaluator:
        """For a script's run."""

    @abstractmethod
    def copy_for_archive(self, genes: DeapIndividual, values: Values) -> object:
        """A copy of what a script has evaluated, or None if it may not enter a result."""

    @abstractmethod
    def nothing_admitted(self, name: str, spent: BudgetTracker) -> ValueError:
        """The error for a run by this `name` that found nothing that may enter a result."""

    @abstractmethod
    def identity(self, individual: DeapIndividual) -> Hashable:
        """What two individuals share if they are the same solution."""

    @abstractmethod
    def result_fields(self, front: Population) -> dict[str, Any]:
        """The fields of a `Result` that hold these individuals."""

    def in_effect(self) -> AbstractContextManager[None]:
        """A context in which the user's toolbox has the problem's entries, for a run."""
        return nullcontext()

    def individuals_from(self, copies: Population) -> Population:
        """Turn what `copy_for_archive` returned into individuals with a fitness."""
        return copies

    def feasible(self, individuals: Population) -> Population:
        return individuals

    def always_in_result(self, first_population: Population) -> Population:
        return []

    def finished(self, result: Result, toolbox: base.Toolbox) -> Result:
        """The result after any further work that the budget does not pay for."""
        return result

    def front_of(self, individuals: Population) -> dict[str, Any]:
        """The fields of a `Result` for the non-dominated individuals: each once, best first."""
        distinct = list({self.identity(each): each for each in individuals}.values())
        costs = costs_of(distinct)
        kept = np.flatnonzero(moocore.is_nondominated(costs, keep_weakly=True))
        return self.result_fields([distinct[i] for i in kept[np.lexsort(costs[kept].T[::-1])]])
