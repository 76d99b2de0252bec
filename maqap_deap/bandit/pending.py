"""Waiting for an operator's children to be evaluated."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias
from weakref import ref

from deap.base import ConstrainedFitness

from .._support.deap_types import DeapIndividual, Fitness
from .history import Tally
from .rewards import WeightedValues

MAX_PENDING = 100_000
# For each child: its wvalues. They are empty if it was not evaluated, and None if it is infeasible.
Outcomes: TypeAlias = tuple[tuple[float, ...] | None, ...]
# By child: its distance from the nearer parent; 0 for a copy, and None if we cannot tell.
Steps: TypeAlias = Sequence[float | None]


class Use:
    """One use of an operator, whose one or two children are waiting for their fitness.

    It keeps the children's fitness objects, so a child counts even if selection drops it. It keeps
    only weak references to the children themselves, so it notices when they are deleted without an
    evaluation. A single child is both `first` and `last`.
    """

    __slots__ = (
        "children",
        "copies",
        "first",
        "known",
        "last",
        "name",
        "parents",
        "steps",
        "tally",
        "weak_children",
    )
    weak_children: list[Callable[[], DeapIndividual]]

    def __init__(
        self,
        name: str,
        tally: Tally,
        parents: WeightedValues,
        children: Sequence[DeapIndividual],
        steps: Steps,
        copies: int = 0,
    ) -> None:
        self.name = name
        self.tally = tally
        self.parents = parents
        self.steps = steps
        self.copies = copies  # the number of further children that only copy a parent
        # outcomes that were scored, and their reward
        self.known: tuple[Outcomes, float] | None = None
        self.children = children
        self.first = first = children[0].fitness
        self.last = last = children[-1].fitness
        # Otherwise a child that `varOr` drops would seem to be evaluated.
        first.wvalues = last.wvalues = ()
        first.bred_by = last.bred_by = name
        if issubclass(type(first), ConstrainedFitness):
            first.constraint_violation = last.constraint_violation = None

    def outcomes(self) -> Outcomes | None:
        """The children's results. None until one child is evaluated, or all are deleted."""
        one, two = self.first, self.last
        first, last = one.wvalues, two.wvalues
        if issubclass(type(one), ConstrainedFitness):
            first = None if is_infeasible(one) else first
            last = None if is_infeasible(two) else last
        if not first and first == last == () and self._has_living_children():
            return None
        return (first,) if one is two else (first, last)

    def has_results(self) -> bool:
        """Whether any child is evaluated, or is a copy."""
        return bool(self.copies) or any(outcome != () for outcome in self.outcomes() or ())

    def _has_living_children(self) -> bool:
        # Weak references take time, and are rarely needed, so they are made only now.
        if self.children:
            self.weak_children, self.children = list(map(_weakly, self.children)), ()
        return self.weak_children[0]() is not None or self.weak_children[-1]() is not None

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in self.__slots__ if name != "weak_children"}
        return state | {"children": self.children or [child() for child in self.weak_children]}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name in set(self.__slots__) - {"weak_children"}:
            setattr(self, name, state[name])
        self.weak_children, self.children = list(map(_weakly, self.children)), ()


def _weakly(child: DeapIndividual) -> Callable[[], DeapIndividual]:
    try:
        return ref(child)
    except TypeError:  # such as a tuple
        return lambda: child


def is_infeasible(fitness: Fitness) -> bool:
    """Whether a `ConstrainedFitness` reports a violation."""
    violations = getattr(fitness, "constraint_violation", None)
    return violations is not None and sum(violations) > 0
