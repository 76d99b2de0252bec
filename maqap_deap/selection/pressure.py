"""A warning for loops that ask a survival rule to keep everyone."""

import sys
import warnings
from collections.abc import Sequence
from typing import Any

from deap import algorithms

_PATIENCE = 5  # generations in a row; one such call is common, to rank a first population
_streak = 0


def warn_if_idle(individuals: Sequence[Any], k: int) -> None:
    global _streak
    if k < len(individuals):
        _streak = 0
        return
    _streak += any(hasattr(individual.fitness, "bred_by") for individual in individuals)
    if _streak == _PATIENCE or sys._getframe(2).f_code is algorithms.eaSimple.__code__:
        _streak = _PATIENCE + 1
        warnings.warn(
            "NSGA-III is asked to select everyone, as eaSimple does, so nothing improves. Use "
            "eaMuPlusLambda, which selects from parents and offspring together, or register a "
            "tournament as `select`.",
            stacklevel=3,
        )
