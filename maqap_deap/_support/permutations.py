"""Telling whether a user's individuals are permutations, and whether one of them is broken."""

import copy
from array import array
from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Any, Self

import numpy as np

from .deap_types import DeapIndividual

# We are sure once the different arrangements times the different labels come to this. Two
# arrangements of 8 labels are enough, and so are six of 3 labels.
_EVIDENCE = 16
_SCRIPTS_FIRST = 10  # evaluations that must agree, if the toolbox does not confirm their labels


def hashable(label: Any) -> Hashable:
    """The label, with tuples in place of its lists and arrays."""
    label = label.tolist() if hasattr(label, "tolist") else label
    return tuple(map(hashable, label)) if isinstance(label, list | tuple) else label


class Labels:
    """The labels that the first individuals of a run share, if they are permutations.

    Bits and real numbers are never taken for labels, even if all individuals hold the same ones.
    At `least` so many individuals must agree, even if fewer would be evidence enough.
    """

    def __init__(self, first: Iterable[DeapIndividual] = (), least: int = 0) -> None:
        self.are_permutations: bool | None = None  # None until enough individuals have been added
        self._counts: Counter[Hashable] = Counter()
        self._arrangements: set[tuple[Hashable, ...]] = set()
        self._distinct: frozenset[Hashable] = frozenset()  # the labels, if none repeats
        self._missing = least  # individuals
        self.add(first)

    @classmethod
    def of_script(cls, first: DeapIndividual, sample: DeapIndividual) -> Self:
        """Start from the `first` individual that a script evaluates. The next ones are to be added.

        Those may be its neighbours, and a swap keeps the labels of any list of choices. So they are
        weak evidence, whereas an independent `sample` from the toolbox is good evidence.
        """
        counts = _counts_in(first)
        if counts == _counts_in(sample):
            is_independent = counts and hashable(first) != hashable(sample)
            return cls([sample, first]) if is_independent else cls([first], _SCRIPTS_FIRST)
        labels = cls([first], _SCRIPTS_FIRST)
        if counts.total() > len(counts):  # repeated labels, and nothing to confirm their counts
            labels.are_permutations = False
        return labels

    def add(self, individuals: Iterable[DeapIndividual]) -> None:
        """Takes no more of the `individuals` than it needs to decide."""
        remaining = iter(individuals)
        while self.are_permutations is None and (one := next(remaining, None)) is not None:
            self._add(one)

    def _add(self, individual: DeapIndividual) -> None:
        counts = _counts_in(individual)
        if not (counts.items() == self._counts.items() if self._counts else _are_labels(counts)):
            self.are_permutations = False
            return
        self._counts, self._missing = self._counts or counts, self._missing - 1
        needed = max(2, _EVIDENCE / len(counts))
        if len(self._arrangements) < needed:
            self._arrangements.add(tuple(map(hashable, individual)))
        if len(self._arrangements) >= needed and self._missing <= 0:
            self.are_permutations = True
            if counts.total() == len(counts):
                self._distinct = frozenset(counts)

    def fault(self, individual: DeapIndividual) -> str | None:
        """Why the individual is no permutation of the labels, as in "it lacks the label 3"."""
        if not self.are_permutations or self._has_each_once(individual):
            return None
        counts, usual = _counts_in(individual), self._counts
        if not counts or counts.items() == usual.items():  # quicker than comparing two Counters
            return None
        if any(map(_differs_from_its_copy, counts - usual)):
            return None
        if lacking := usual - counts:
            label = next(iter(lacking))
            return f"it {'has too few of' if counts[label] else 'lacks'} the label {label!r:.40}"
        return f"it has too many of the label {next(iter(counts - usual))!r:.40}"

    def _has_each_once(self, individual: DeapIndividual) -> bool:
        """A quick test for the usual case, since a bandit asks about each parent and each child."""
        labels = individual.tolist() if isinstance(individual, (array, np.ndarray)) else individual
        try:
            return len(labels) == len(self._distinct) and not self._distinct.difference(labels)
        except TypeError:
            return False


def _are_labels(counts: Counter[Hashable]) -> bool:
    reals = any(isinstance(label, float) and not label.is_integer() for label in counts)
    return len(counts) >= 3 and not reals


def _differs_from_its_copy(label: object) -> bool:
    """True for an object without `__eq__`. In a cloned individual, we cannot tell which it is."""
    return type(label).__eq__ is object.__eq__ and copy.copy(label) is not label


def _counts_in(individual: DeapIndividual) -> Counter[Hashable]:
    """Empty for an individual whose labels cannot be counted."""
    if not isinstance(individual, list | tuple | array | np.ndarray):
        return Counter()
    try:
        return Counter(individual if isinstance(individual, list | tuple) else individual.tolist())
    except TypeError:
        pass
    try:
        return Counter(map(hashable, individual))
    except (TypeError, RecursionError):
        return Counter()
