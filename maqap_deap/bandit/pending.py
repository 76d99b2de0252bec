"""Following children from the operator that made them until they are evaluated."""

from collections import deque
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias
from weakref import ref

from deap.base import ConstrainedFitness

from .history import Tally
from .rewards import Values

MAX_PENDING = 100_000
# By child: its wvalues; empty if it was not evaluated, and None if it is infeasible.
Outcomes: TypeAlias = list[tuple[float, ...] | None]
# By child: its distance from the nearer parent; 0 for a copy, and None if we cannot tell.
Steps: TypeAlias = Sequence[float | None]


class Use:
    """One use of an operator, whose children await their fitness.

    It holds the children's fitness objects, so that a child counts even if selection drops it.
    It holds the children weakly, which shows when they are gone and will never be evaluated.
    """

    __slots__ = (
        "children",
        "constrained",
        "copies",
        "fitnesses",
        "known_reward",
        "name",
        "parents",
        "steps",
        "tally",
    )

    def __init__(
        self,
        name: str,
        tally: Tally,
        parents: Values,
        children: Sequence[Any],
        steps: Steps,
        copies: int = 0,
    ) -> None:
        self.name = name
        self.tally = tally
        self.parents = parents
        self.steps = steps
        self.copies = copies  # further children, which are not followed as they can earn nothing
        self.known_reward: tuple[Outcomes, float] | None = None  # and the outcomes that it is for
        self.fitnesses: list[Any] = []
        self.children: list[Callable[[], Any]] = []
        self.constrained = False
        for child in children:
            fitness = child.fitness
            fitness.wvalues = ()  # or a child that `varOr` throws away would pass for evaluated
            fitness.bred_by = name
            if isinstance(fitness, ConstrainedFitness):
                fitness.constraint_violation, self.constrained = None, True
            self.fitnesses.append(fitness)
            self.children.append(_weakly(child))

    def is_over(self) -> bool:
        """A child is evaluated, or all are gone."""
        if self.fitnesses[0].wvalues or self.fitnesses[-1].wvalues:
            return True
        if self.constrained and any(map(is_infeasible, self.fitnesses)):
            return True
        return self.children[0]() is None and self.children[-1]() is None

    def outcomes(self) -> Outcomes:
        if self.constrained:
            return [
                None if is_infeasible(fitness) else fitness.wvalues for fitness in self.fitnesses
            ]
        return [fitness.wvalues for fitness in self.fitnesses]

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in self.__slots__}
        return state | {"children": [child() for child in self.children]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name in self.__slots__:
            setattr(self, name, state[name])
        self.children = list(map(_weakly, state["children"]))


def _weakly(child: Any) -> Callable[[], Any]:
    try:
        return ref(child)
    except TypeError:  # such as a tuple
        return lambda: child


def is_infeasible(fitness: Any) -> bool:
    """Whether a `ConstrainedFitness` reports a violation."""
    violations = getattr(fitness, "constraint_violation", None)
    return violations is not None and sum(violations) > 0


def take_finished(pending: deque[Use]) -> list[Use]:
    """Remove the uses that are over, oldest first. Looking only at the ends of the queue costs
    the same however many wait."""
    finished = []
    while pending and (pending[0].is_over() or len(pending) >= MAX_PENDING):
        finished.append(pending.popleft())
    oldest = len(finished)
    while pending and pending[-1].is_over():
        finished.insert(oldest, pending.pop())
    return finished
