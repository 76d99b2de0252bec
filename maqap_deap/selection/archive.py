"""A bounded archive of non-dominated individuals."""

import random
from collections.abc import Callable
from typing import Any

import moocore
import numpy as np

from .._support.compiled import Array
from .ranking import costs_of, signed_costs


class Archive:
    """One individual for each non-dominated cost vector; `select` thins them to `capacity`."""

    def __init__(self, capacity: int, select: Callable[[list[Any], int], list[Any]]) -> None:
        self._members: list[Any] = []
        self._capacity, self._select = capacity, select

    def add(self, individuals: list[Any]) -> None:
        everyone = self._members + individuals
        kept = np.flatnonzero(moocore.is_nondominated(costs_of(everyone)))  # of equals, the first
        self._members = [everyone[i] for i in kept.tolist()]
        if len(self._members) > self._capacity:
            state = random.getstate()  # keeping a record must not change the run
            self._members = list(self._select(self._members, self._capacity))
            random.setstate(state)

    def individuals(self) -> list[Any]:
        return self._members

    def costs(self) -> Array:
        return signed_costs(self._members)
