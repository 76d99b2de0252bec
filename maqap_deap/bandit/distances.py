"""How far children lie from their parents."""

import copy
import math
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .genes import as_bytes, distance, snapshot, steps_in_bytes, steps_in_reals

Distance: TypeAlias = Callable[[Any, Any], float]
# The parents before an operator overwrote them: a tuple of byte strings, or a list of snapshots.
# For a distance of the user's, it is a list of copies.
Remembered: TypeAlias = Sequence[Any]


class Distances:
    """Measures by the genes, or by the user's `own` function."""

    def __init__(self, own: Distance | None = None) -> None:
        self.own = own

    def remember(self, parents: Sequence[Any]) -> Remembered:
        if self.own:
            return list(map(copy.deepcopy, parents))
        return as_bytes(parents[0], parents[-1]) or list(map(snapshot, parents))

    def steps(self, children: Sequence[Any], parents: Remembered) -> Sequence[float | None]:
        """Each child's distance from the nearer parent: 0 for a copy, None if we cannot tell."""
        mother, father = parents[0], parents[-1]
        # The two commonest kinds of genes have a quicker way to the same numbers.
        if type(parents) is tuple:
            if len(children) <= 2 and (pair := as_bytes(children[0], children[-1])):
                steps = steps_in_bytes(pair[0], pair[1], mother, father)
                if steps[0] >= 0:
                    return steps[: len(children)]
        elif not self.own and (reals := steps_in_reals(children, mother, father)):
            return reals
        return [min(self.from_each(child, parents), default=None) for child in children]

    def apart(self, parents: Remembered) -> float:
        """How far two parents lie from each other; 0 if we cannot tell."""
        if self.own:
            return _checked(self.own(*parents))
        mother, father = _snapshots(parents)
        return distance(mother, father) if mother and father else 0

    def from_each(self, child: Any, parents: Remembered) -> list[float]:
        """The child's distance from each parent; none if we cannot tell."""
        if self.own:
            return [_checked(self.own(child, parent)) for parent in parents]
        genes, parents = snapshot(child), _snapshots(parents)
        return [distance(genes, parent) for parent in parents] if genes and all(parents) else []


def _snapshots(parents: Remembered) -> Remembered:
    return [snapshot(list(parent)) for parent in parents] if type(parents) is tuple else parents


def _checked(step: Any) -> float:
    if not (hasattr(step, "__float__") and 0 <= step < math.inf):
        raise ValueError(f"distance must return a finite number of 0 or more, not {step!r}")
    return float(step)
