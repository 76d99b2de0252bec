"""The distance between two permutations, as `permutation_bandits` measures it."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from .._support.compiled import Buffer, kernel, pack, pack_list
from .._support.deap_types import DeapIndividual
from .._support.permutations import hashable
from ..operators.containers import labels_in
from .distances import Distances, Remembered, are_bare, attributes_in, with_attributes

Numbering: TypeAlias = Callable[[list[Any]], Buffer]  # gives labels small numbers, for a kernel


def permutation_distance(one: DeapIndividual, other: DeapIndividual) -> float:
    """The number of positions that differ, or of edges that differ, whichever is less.

    By positions alone, one inversion would look like a huge step. Only a copy has the distance 0.
    """
    distances = PermutationDistances()
    return distances.apart(distances.remember([other, one]))


class PermutationDistances(Distances):
    """Measures `permutation_distance` without copying whole individuals.

    It remembers the parents' labels as numbers, together with that numbering.
    """

    # Permutations' steps range from 1 to n. Without the root, the reward would neglect the
    # operators whose steps are small and good.
    novelty_exponent = 0.5

    def __init__(self) -> None:
        super().__init__(permutation_distance)

    def remember(self, parents: Sequence[DeapIndividual]) -> Remembered:
        labels = labels_in(parents[0])
        numbering: Numbering = bytearray
        try:
            mother = bytearray(labels)
        except (TypeError, ValueError):
            numbering = _numbering_for(labels)
            mother = numbering(labels)
        attributes = attributes_in(parents[0])
        if len(parents) == 1:
            return (mother, mother, numbering), (attributes, attributes)
        father = _numbered(parents[1], numbering)
        return (mother, father, numbering), (attributes, attributes_in(parents[1]))

    def steps(
        self, children: Sequence[DeapIndividual], parents: Remembered
    ) -> Sequence[float | None]:
        (mother, father, numbering), attributes = parents
        one = _numbered(children[0], numbering)
        steps: Sequence[float]
        if len(children) > 1:
            steps = _steps(one, _numbered(children[1], numbering), mother, father)
        elif mother is father:
            steps = (_differences(one, mother),)
        else:
            steps = _steps(one, one, mother, father)[:1]
        if 0 not in steps or are_bare(children, attributes):
            return steps
        return [min(self.from_each(child, parents), default=None) for child in children]

    def apart(self, parents: Remembered) -> float:
        mother, father, _ = parents[0]
        return _differences(father, mother)

    def from_each(self, child: DeapIndividual, parents: Remembered) -> list[float]:
        (mother, father, numbering), attributes = parents
        labels = _numbered(child, numbering)
        apart = _differences(labels, mother), _differences(labels, father)
        return with_attributes(apart, attributes_in(child), attributes)


def _numbering_for(labels: list[Any]) -> Numbering:
    """For labels that are not bytes. Whole numbers stand for themselves, if they are small."""
    if type(labels[0]) is int and (packed := pack(labels)) and _largest(packed) < 4 * len(labels):
        return pack
    with suppress(TypeError):
        return partial(_look_up, dict(zip(labels, count())))
    with suppress(TypeError):
        numbers = dict(zip(map(hashable, labels), count()))
        return lambda labels: _look_up(numbers, map(hashable, labels))
    return lambda _: bytearray()


def _look_up(numbers: dict[Any, int], labels: Iterable[Any]) -> Buffer:
    return pack_list([numbers[label] for label in labels])


def _numbered(individual: DeapIndividual, numbering: Numbering) -> Buffer:
    """Empty if a label has no number. The individual then differs from every permutation."""
    labels = labels_in(individual)
    try:
        return numbering(labels)
    except (KeyError, TypeError, ValueError):
        return bytearray()


@kernel
def _largest(numbers: Buffer) -> int:
    return max(numbers)


@kernel
def _steps(one: Buffer, two: Buffer, mother: Buffer, father: Buffer) -> tuple[int, int]:
    """The distances of `one` and of `two` from the nearer of `mother` and `father`."""
    first = min(_differences(one, mother), _differences(one, father))
    return first, min(_differences(two, mother), _differences(two, father))


@kernel
def _differences(one: Buffer, other: Buffer) -> int:
    n = len(other)
    if len(one) != n or n == 0:
        return max(len(one), n, 1)
    moved = largest = 0
    for i in range(n):
        moved += one[i] != other[i]
        largest = max(largest, other[i])
    if moved <= 1:
        return moved
    # The k-th occurrence of a label is matched with its k-th occurrence in `other`.
    first_place, next_place = np.full(largest + 1, -1, np.int32), np.empty(n, np.int32)
    for i in range(n - 1, -1, -1):
        next_place[i], first_place[other[i]] = first_place[other[i]], i
    start = before = new_edges = 0
    for i in range(n):
        place = first_place[one[i]] if one[i] <= largest else -1
        if place < 0:  # the labels differ
            return moved
        first_place[one[i]] = next_place[place]
        if i == 0:
            start = before = place
        new_edges += 1 < abs(place - before) < n - 1
        before = place
    new_edges += 1 < abs(start - before) < n - 1
    return max(1, min(moved, new_edges))
