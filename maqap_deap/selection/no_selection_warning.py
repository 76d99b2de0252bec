"""A warning for loops that ask a survivor selection to keep everyone, and so never improve."""

import sys
import warnings
from collections.abc import Sequence

from deap import algorithms

from .ranking import HasFitness

_PATIENCE = 5  # calls in a row. A single call is common, to rank the first population
_streak = 0


def warn_if_all_survive(name: str, individuals: Sequence[HasFitness], k: int) -> None:
    """Warn at once under `eaSimple`, and otherwise after several such calls in a row."""
    global _streak
    if k < len(individuals):
        _streak = 0
        return
    _streak += any(hasattr(individual.fitness, "bred_by") for individual in individuals)
    if _streak == _PATIENCE or sys._getframe(2).f_code is algorithms.eaSimple.__code__:
        _streak = _PATIENCE + 1
        warnings.warn(
            f"{name} is asked to select everyone, as eaSimple does, so nothing improves. Use "
            "eaMuPlusLambda, which selects from parents and offspring together, or register a "
            "tournament as `select`.",
            stacklevel=3,
        )
