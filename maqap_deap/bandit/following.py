"""Following children from the operator that made them until they are evaluated."""

from collections import deque
from collections.abc import Callable, Sequence
from operator import attrgetter
from typing import Any
from weakref import ref

from deap.base import ConstrainedFitness

from .ledger import Tally
from .rewards import Values

MAX_WAITING = 100_000
_wvalues = attrgetter("wvalues")
# By child: its wvalues; empty if it was not evaluated, and None if it is infeasible.
Outcomes = list[tuple[float, ...] | None]


class Trial:
    """One use of an operator, whose children await their fitness.

    It holds the children's fitness objects, so that a child counts even if selection drops it.
    It holds the children weakly, which shows when they are gone and will never be evaluated.
    """

    __slots__ = (
        "children",
        "constrained",
        "copies",
        "fitnesses",
        "name",
        "parents",
        "steps",
        "tally",
        "verdict",
    )

    def __init__(
        self,
        name: str,
        tally: Tally,
        parents: Values,
        children: Sequence[Any],
        steps: Sequence[float | None],
        copies: int = 0,
    ) -> None:
        self.copies = copies  # siblings that are not followed, as they can earn nothing
        self.name, self.tally, self.parents = name, tally, parents
        self.steps = steps  # by child, from the nearer parent: 0 for a copy, None if unknown
        self.verdict: tuple[Any, float] | None = None  # outcomes already judged, and their reward
        self.fitnesses: list[Any] = []
        self.children: list[Callable[[], Any]] = []
        self.constrained = False
        for child in children:
            fitness = child.fitness
            # Without this, a child that `varOr` throws away would pass for evaluated.
            fitness.wvalues, fitness.bred_by = (), name
            if isinstance(fitness, ConstrainedFitness):
                fitness.constraint_violation, self.constrained = None, True
            self.fitnesses.append(fitness)
            self.children.append(_watched(child))

    def is_over(self) -> bool:
        """A child is evaluated, or all are gone."""
        if self.fitnesses[0].wvalues or self.fitnesses[-1].wvalues:
            return True
        gone = self.children[0]() is None and self.children[-1]() is None
        return gone or (self.constrained and any(map(is_infeasible, self.fitnesses)))

    def outcomes(self) -> Outcomes:
        if self.constrained:
            return [
                None if is_infeasible(fitness) else fitness.wvalues for fitness in self.fitnesses
            ]
        return list(map(_wvalues, self.fitnesses))

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in self.__slots__}
        return state | {"children": [child() for child in self.children]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in state.items():
            setattr(self, name, value)
        self.children = list(map(_watched, state["children"]))


def _watched(child: Any) -> Callable[[], Any]:
    try:
        return ref(child)
    except TypeError:  # such as a tuple
        return lambda: child


def is_infeasible(fitness: Any) -> bool:
    """Whether a `ConstrainedFitness` reports a violation."""
    violations = getattr(fitness, "constraint_violation", None)
    return violations is not None and sum(violations) > 0


def take_finished(waiting: deque[Trial]) -> list[Trial]:
    """Remove the trials that are over, oldest first. Looking only at the ends of the queue costs
    the same however many wait."""
    oldest, newest = [], []
    while waiting and (waiting[0].is_over() or len(waiting) >= MAX_WAITING):
        oldest.append(waiting.popleft())
    while waiting and waiting[-1].is_over():
        newest.append(waiting.pop())
    return oldest + newest[::-1]
