"""The measures behind the reward `novel`, by which a child earns by being good and new at once.

"Better than its parents" favours whichever operator changes least. So a child is ranked among the
recent parents as a whole, and earns more the further it lies from its own.
"""

import copy
import math
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .genes import as_bytes, distance, snapshot, steps_in_bytes, steps_in_reals

Distance: TypeAlias = Callable[[Any, Any], float]

_PARENTS = 100  # how many recent ones a child is ranked among
_SORT_EVERY = 40  # parents; sorting after each would cost more than all the rest
_FLOOR = 0.25  # the share of those parents that a child must beat to earn anything
_STEP_RATE = 0.05  # how fast the usual step follows the children that earn
_FULL_STEP = 3  # usual steps from the nearer parent, at which a child earns all that it can
# At first a random individual is about as good as any, and its long step would win it the most.
_YOUNG = 500  # matings, during which we look out for such strangers
_COUPLES = 40  # the first ones, whose distance is taken for that of unrelated individuals
_STRANGER = 0.8  # of that distance, from the nearer parent
_STRANGERS_FLOOR = 0.9


class Ruler:
    """Measures how far children lie from their parents."""

    def __init__(self, own_distance: Distance | None = None) -> None:
        self.own_distance = own_distance

    def remember(self, parents: Sequence[Any]) -> Sequence[Any]:
        """What `steps` needs of the parents, before an operator overwrites them."""
        if self.own_distance:
            return list(map(copy.deepcopy, parents))
        return as_bytes(parents[0], parents[-1]) or list(map(snapshot, parents))

    def steps(self, children: Sequence[Any], remembered: Sequence[Any]) -> Sequence[float | None]:
        """Each child's distance from the nearer parent: 0 for a copy, None if we cannot tell."""
        mother, father = remembered[0], remembered[-1]
        if type(remembered) is tuple:
            if len(children) <= 2 and (pair := as_bytes(children[0], children[-1])):
                steps = steps_in_bytes(pair[0], pair[1], mother, father)
                if steps[0] >= 0:
                    return steps[: len(children)]
        elif not self.own_distance and (reals := steps_in_reals(children, mother, father)):
            return reals
        return [min(self.distances(child, remembered), default=None) for child in children]

    def apart(self, remembered: Sequence[Any]) -> float:
        """How far two parents lie from each other; 0 if we cannot tell."""
        mother, father = remembered
        if self.own_distance:
            return _checked(self.own_distance(mother, father))
        if type(remembered) is tuple:
            return min(self.distances(list(mother), (father,)), default=0)
        return distance(mother, father) if mother and father else 0

    def distances(self, child: Any, remembered: Sequence[Any]) -> list[float]:
        """From each parent; none if we cannot tell."""
        if self.own_distance:
            return [_checked(self.own_distance(child, parent)) for parent in remembered]
        if type(remembered) is tuple:
            remembered = [snapshot(list(parent)) for parent in remembered]
        genes = snapshot(child)
        return (
            [distance(genes, parent) for parent in remembered] if genes and all(remembered) else []
        )


def _checked(step: Any) -> float:
    if not (hasattr(step, "__float__") and 0 <= step < float("inf")):
        raise ValueError(f"distance must return a finite number of 0 or more, not {step!r}")
    return float(step)


class Yardstick:
    """The recent parents' fitness, and the usual step of a good child. Only ranks and ratios are
    used, so neither the objectives' units matter nor the genes'."""

    def __init__(self) -> None:
        self._recent: deque[tuple[float, ...]] = deque(maxlen=_PARENTS)
        self._columns: list[list[float]] = []
        self._unsorted = 0
        self._usual_step = self._running_step = 0.0
        self._matings, self._strange_step = 0, math.inf
        self._couples: list[float] = []

    def add_couple(self, apart: Callable[[Any], float], parents: Any) -> None:
        """Note a mating. Only the first few need `apart(parents)` worked out."""
        self._matings += 1
        if self._matings > _YOUNG:
            self._strange_step = math.inf
        elif self._matings <= _COUPLES and (gap := apart(parents)):
            self._couples.append(gap)
            self._strange_step = _STRANGER * sum(self._couples) / len(self._couples)

    def add_parents(self, parents: Sequence[tuple[float, ...]]) -> None:
        self._recent.extend(filter(None, parents))
        self._unsorted += len(parents)

    def refresh(self) -> None:
        """Take in what was added. Until the next call, a child earns the same at any time."""
        self._usual_step = self._running_step
        if self._unsorted >= _SORT_EVERY or len(self._recent) < _SORT_EVERY:
            self._columns, self._unsorted = list(map(sorted, zip(*self._recent, strict=False))), 0

    def add_step(self, step: float) -> None:
        """A running geometric mean, since real-valued steps shrink by orders of magnitude."""
        usual = self._running_step or step
        self._running_step = usual * (step / usual) ** _STEP_RATE

    def quality(self, wvalues: tuple[float, ...], step: float | None) -> float:
        """From 0 to 1, by the share of the recent parents that it beats, on average over the
        objectives. Ties count half. A child that has nothing of its parents must beat more."""
        if not self._columns:
            return 1.0
        columns = self._columns
        beaten = sum(map(bisect_left, columns, wvalues)) + sum(map(bisect_right, columns, wvalues))
        share = beaten / (2 * len(columns[0]) * len(columns))
        floor = _STRANGERS_FLOOR if step and step >= self._strange_step else _FLOOR
        return (share - floor) / (1 - floor) if share > floor else 0.0

    def novelty(self, step: float) -> float:
        """From 0 for a copy to 1 for a long step."""
        return min(1.0, step / (_FULL_STEP * (self._usual_step or step)))
