"""A warning for loops that ask a survivor selection to keep everyone, and so never improve."""

import sys
import warnings
from collections.abc import Sequence

from .ranking import HasFitness

_PATIENCE = 5  # calls in a row. A single call is common, to rank the first population
_streak = 0
# These loops always ask for as many as there are. By module and function.
_GENERATIONAL = {("deap.algorithms", "eaSimple"), ("maqap_deap.algorithms.ga", "ga")}


def warn_if_all_survive(name: str, individuals: Sequence[HasFitness], k: int) -> None:
    """Warn at once under `eaSimple` and `ga`, and otherwise after several such calls in a row."""
    global _streak
    if k < len(individuals):
        _streak = 0
        return
    _streak += any(hasattr(individual.fitness, "bred_by") for individual in individuals)
    loop = sys._getframe(2)
    is_generational = (loop.f_globals.get("__name__"), loop.f_code.co_name) in _GENERATIONAL
    if _streak == _PATIENCE or is_generational:
        _streak = _PATIENCE + 1
        warnings.warn(
            f"{name} is asked to select everyone, as eaSimple and ga do, so nothing improves. "
            "Use eaMuPlusLambda, which selects from parents and offspring together, or register "
            "a tournament as `select`.",
            stacklevel=3,
        )
