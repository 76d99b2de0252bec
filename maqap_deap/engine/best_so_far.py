"""Copies of the best or non-dominated individuals that a script has evaluated."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from .._support.compiled import Array
from ..selection.crowding import least_crowded
from .cloning import clone_any
from .evaluation import Values

CAPACITY = 1000  # with many objectives nearly all are non-dominated, and memory must not grow
_SLACK = 250  # it outgrows its capacity by this many, so that thinning is rare


class BestSoFar:
    """Of equals, the first stays. An individual that is not `admissible` never enters."""

    def __init__(self, weights: Sequence[float], admissible: Callable[[Any], bool]) -> None:
        self._signs, self._admissible = -np.sign(weights), admissible
        self._first_sign, self._single = float(self._signs[0]), len(weights) == 1
        self._least = float("nan")  # with one objective: the cost to beat
        self._members: list[tuple[Any, Values]] = []
        self._costs = np.empty((0, len(weights)))

    def offer(self, individual: Any, values: Values) -> None:
        if self._single and values[0] * self._first_sign >= self._least:
            return
        costs = self._signs * values
        if (self._costs <= costs).all(axis=1).any() or not self._admissible(individual):
            return
        self._keep(np.flatnonzero((self._costs < costs).any(axis=1)))
        self._members.append((clone_any(individual), values))
        self._costs, self._least = np.vstack([self._costs, costs]), float(costs[0])
        if len(self._members) > CAPACITY + _SLACK:
            self._thin()

    def costs(self) -> Array:
        return self._costs

    def members(self) -> list[tuple[Any, Values]]:
        """Each with its values."""
        self._thin()
        return self._members

    def _thin(self) -> None:
        if len(self._members) > CAPACITY:
            finite = np.ma.masked_invalid(self._costs)
            self._keep(least_crowded(finite.filled(finite.max() + 1), CAPACITY))

    def _keep(self, places: Array) -> None:
        if len(places) < len(self._members):
            self._members = [self._members[place] for place in places.tolist()]
            self._costs = self._costs[places]
