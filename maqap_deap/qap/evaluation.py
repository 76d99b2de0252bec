"""Calling the `evaluate` of an instance's toolbox, which the user may have replaced."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from .._support.deap_types import DeapIndividual
from .._support.functions import name_of
from ..engine.evaluation import Evaluator, Map, Values, as_numbers
from ..engine.guards import Check


class CostEvaluator(Evaluator):
    """For an instance. Its layouts are checked first, and its costs are finite.

    If `evaluate` `is_ours`, what it returns needs no check.
    """

    def __init__(
        self, evaluate: Callable[..., Any], m: int, check: Check, is_ours: bool = False
    ) -> None:
        super().__init__(evaluate, (-1.0,) * m)
        self._check, self._is_ours = check, is_ours

    def __call__(self, individual: DeapIndividual) -> Values:
        self._check(individual)
        return self.checked(self.evaluate(individual))

    def score_through(self, users_map: Map, individuals: Sequence[DeapIndividual]) -> None:
        for individual in individuals:
            self._check(individual)
        super().score_through(users_map, individuals)

    def checked(self, returned: Any) -> Values:
        if self._is_ours:
            return returned
        costs, m = as_numbers(returned), len(self.weights)
        if len(costs) == m and all(map(math.isfinite, costs)):
            return costs
        raise ValueError(
            f"evaluate ({name_of(self.evaluate)!r}) must return a tuple of {m} finite costs, "
            f"not {returned!r:.60}"
        )

    def explain(self, error: Exception, individual: DeapIndividual) -> Exception:
        return error
