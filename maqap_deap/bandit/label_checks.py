"""Looking at what a user's operator does to a permutation."""

from collections.abc import Iterable, Sequence
from typing import Any, TypeAlias

from .._support.deap_types import DeapIndividual
from .._support.functions import is_ours, unwrap
from .._support.permutations import Labels
from ..operators.containers import labels_in, restore_fixed, take_fixed
from .learner import Operator

# Whether the parents were intact permutations, and each one's fixed labels with their positions.
Before: TypeAlias = tuple[bool, list[list[tuple[int, Any]]]]


class LabelChecks:
    """Finds children that are no permutations, and puts labels back into `fixed` positions."""

    def __init__(self, operators: Iterable[tuple[str, Operator]], fixed: tuple[int, ...]) -> None:
        self._labels, self._fixed = Labels(), fixed
        self.trusted: set[str] = set()  # our own operators need no check
        for name, operator in operators:
            self.add(name, operator)

    def add(self, name: str, operator: Operator) -> None:
        self.trusted.discard(name)
        keeps_fixed = not self._fixed or getattr(operator, "keywords", {}) == {"fixed": self._fixed}
        if keeps_fixed and is_ours(unwrap(operator)):
            self.trusted.add(name)

    def before(self, parents: Sequence[DeapIndividual]) -> Before | None:
        """What `after` needs to know of the parents. None if there is nothing to check."""
        labels, fixed = self._labels, self._fixed
        if labels.are_permutations is False and not fixed:
            return None
        labels.add(parents)
        taken = [take_fixed(labels_in(parent), fixed) for parent in parents] if fixed else []
        return not any(map(labels.fault, parents)), taken

    def after(self, children: Sequence[DeapIndividual], before: Before) -> str | None:
        """Why a child is no permutation. An operator is not to blame for broken parents."""
        intact, taken = before
        for child, fixed_labels in zip(children, taken, strict=False):
            restore_fixed(child, fixed_labels)
        return next(filter(None, map(self._labels.fault, children)), None) if intact else None
