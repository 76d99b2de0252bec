"""Telling whether a user's individuals are permutations, and whether one of them is broken."""

from array import array
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any

import numpy as np

from .deap_types import DeapIndividual

# We are sure once the different arrangements times the different labels come to this. Two
# arrangements of 8 labels are enough, and so are six of 3 labels.
_EVIDENCE = 16


def hashable(label: Any) -> Hashable:
    """The label, with tuples in place of its lists and arrays."""
    label = label.tolist() if hasattr(label, "tolist") else label
    return tuple(map(hashable, label)) if isinstance(label, list | tuple) else label


class Labels:
    """The labels that the first individuals of a run share, if they are permutations.

    Bits and real numbers are never taken for labels, even if all individuals hold the same ones.
    """

    def __init__(self, first: Iterable[DeapIndividual] = ()) -> None:
        self.are_permutations: bool | None = None  # None until enough individuals have been added
        self._counts: Counter[Hashable] = Counter()
        self._arrangements: set[tuple[Hashable, ...]] = set()
        self.add(first)

    def add(self, individuals: Iterable[DeapIndividual]) -> None:
        """Takes no more of the `individuals` than it needs to decide."""
        remaining = iter(individuals)
        while self.are_permutations is None and (one := next(remaining, None)) is not None:
            self._add(one)

    def _add(self, individual: DeapIndividual) -> None:
        counts = _counts_in(individual)
        reals = any(isinstance(label, float) and not label.is_integer() for label in counts)
        if len(counts) < 3 or reals or counts != (self._counts or counts):
            self.are_permutations = False
            return
        self._counts = counts
        self._arrangements.add(tuple(map(hashable, individual)))
        arrangements = len(self._arrangements)
        if arrangements > 1 and arrangements * len(counts) >= _EVIDENCE:
            self.are_permutations = True

    def fault(self, individual: DeapIndividual) -> str | None:
        """Why the individual is no permutation of the labels, as in "it lacks the label 3"."""
        if not self.are_permutations:
            return None
        counts, usual = _counts_in(individual), self._counts
        if not counts or counts.items() == usual.items():  # quicker than comparing two Counters
            return None
        if lacking := usual - counts:
            label = next(iter(lacking))
            return f"it {'has too few of' if counts[label] else 'lacks'} the label {label!r:.40}"
        return f"it has too many of the label {next(iter(counts - usual))!r:.40}"


def _counts_in(individual: DeapIndividual) -> Counter[Hashable]:
    """Empty for an individual whose labels cannot be counted."""
    if not isinstance(individual, list | array | np.ndarray):
        return Counter()
    try:
        return Counter(individual if isinstance(individual, list) else individual.tolist())
    except TypeError:
        pass
    try:
        return Counter(map(hashable, individual))
    except (TypeError, RecursionError):
        return Counter()
