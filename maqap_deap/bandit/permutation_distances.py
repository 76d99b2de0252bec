"""The distance between two permutations, as `permutation_bandits` measures it."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import count, repeat
from typing import Any

import numpy as np

from .._support.compiled import Buffer, kernel, pack
from .._support.deap_types import DeapIndividual
from .._support.permutations import hashable
from ..operators.containers import labels_in
from .distances import Distances, Remembered, are_bare, attributes_in, with_attributes


def permutation_distance(one: DeapIndividual, other: DeapIndividual) -> float:
    """The number of positions that differ, or of edges that differ, whichever is less.

    By positions alone, one inversion would look like a huge step. Only a copy has the distance 0.
    """
    distances = PermutationDistances()
    return distances.apart(distances.remember([other, one]))


class PermutationDistances(Distances):
    """Measures `permutation_distance` without copying whole individuals.

    It remembers the parents' labels as numbers, together with the number of each label.
    """

    # Permutations' steps range from 1 to n. Without the root, the reward would neglect the
    # operators whose steps are small and good.
    novelty_exponent = 0.5

    def __init__(self) -> None:
        super().__init__(permutation_distance)

    def remember(self, parents: Sequence[DeapIndividual]) -> Remembered:
        mother, father = labels_in(parents[0]), labels_in(parents[-1])
        attributes = attributes_in(parents[0]), attributes_in(parents[-1])
        try:
            return (bytearray(mother), bytearray(father), None), attributes
        except (TypeError, ValueError):
            numbers = _numbers_of(mother)
            return (_numbered(mother, numbers), _numbered(father, numbers), numbers), attributes

    def steps(
        self, children: Sequence[DeapIndividual], parents: Remembered
    ) -> Sequence[float | None]:
        (mother, father, numbers), attributes = parents
        one = _numbered(labels_in(children[0]), numbers)
        two = _numbered(labels_in(children[1]), numbers) if len(children) > 1 else one
        steps = _steps(one, two, mother, father)[: len(children)]
        if 0 not in steps or are_bare(children, attributes):
            return steps
        return [min(self.from_each(child, parents), default=None) for child in children]

    def apart(self, parents: Remembered) -> float:
        mother, father, _ = parents[0]
        return _steps(father, father, mother, mother)[0]

    def from_each(self, child: DeapIndividual, parents: Remembered) -> list[float]:
        (mother, father, numbers), attributes = parents
        labels = _numbered(labels_in(child), numbers)
        return with_attributes(_steps(mother, father, labels, labels), child, attributes)


def _numbers_of(labels: list[Any]) -> dict[Any, int]:
    with suppress(TypeError):
        return dict(zip(labels, count()))
    with suppress(TypeError):
        return dict(zip(map(hashable, labels), count()))
    return {}


def _numbered(labels: list[Any], numbers: dict[Any, int] | None) -> Buffer:
    """A number for each label. Without `numbers`, the labels are bytes. If one cannot be numbered,
    the result is empty, and so differs from every permutation."""
    try:
        if numbers is None:
            return bytearray(labels)
        unknown = repeat(len(labels))
        try:
            return pack(list(map(numbers.get, labels, unknown)))
        except TypeError:
            return pack(list(map(numbers.get, map(hashable, labels), unknown)))
    except (TypeError, ValueError):
        return bytearray() if numbers is None else pack([])


@kernel
def _steps(one: Buffer, two: Buffer, mother: Buffer, father: Buffer) -> tuple[int, int]:
    """The distances of `one` and of `two` from the nearer of `mother` and `father`."""
    first = min(_differences(one, mother), _differences(one, father))
    second = min(_differences(two, mother), _differences(two, father))
    return first, second


@kernel
def _differences(one: Buffer, other: Buffer) -> int:
    n = len(other)
    if len(one) != n or n == 0:
        return max(len(one), n, 1)
    moved = largest = 0
    for i in range(n):
        moved += one[i] != other[i]
        largest = max(largest, one[i], other[i])
    if moved <= 1:
        return moved
    # The k-th occurrence of a label is matched with its k-th occurrence in `other`.
    first_place, next_place = np.full(largest + 1, -1, np.int32), np.empty(n, np.int32)
    for i in range(n - 1, -1, -1):
        next_place[i], first_place[other[i]] = first_place[other[i]], i
    start = before = first_place[one[0]]
    new_edges = 0
    for i in range(n):
        place = first_place[one[i]]
        if place < 0:  # the labels differ
            return moved
        first_place[one[i]] = next_place[place]
        new_edges += 1 < abs(place - before) < n - 1
        before = place
    new_edges += 1 < abs(start - before) < n - 1
    return max(1, min(moved, new_edges))
