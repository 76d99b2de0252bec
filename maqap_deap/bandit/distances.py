"""The distance between a child and its parents. A *step* is the distance to the nearer parent."""

import copy
import math
import pickle
import sys
from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

from .._support.children import attributes_of
from .._support.deap_types import DeapIndividual
from .genes import as_bytes, distance, snapshot, steps_in_bytes, steps_in_reals

Distance: TypeAlias = Callable[[DeapIndividual, DeapIndividual], float]
# The parents' genes: a tuple of byte strings, or a list of snapshots. For a distance of the user's,
# it is a list of copies.
Genes: TypeAlias = Sequence[Any]
# The parents as they were before an operator changed them: their genes, and their `attributes_in`.
Remembered: TypeAlias = tuple[Genes, tuple[bytes | None, bytes | None]]
# A marker for individuals that differ only in attributes, such as the strategy of an ES. Attributes
# have other units than genes, so this tiny distance only says "not a copy".
ATTRIBUTES_ONLY = sys.float_info.min


class Distances:
    """Measures distances by comparing the genes, or with the user's `own` function."""

    novelty_exponent = 1.0  # the reward `novel` raises a step's novelty to this power

    def __init__(self, own: Distance | None = None) -> None:
        self.own = own

    def remember(self, parents: Sequence[DeapIndividual]) -> Remembered:
        """Copy what is needed of the parents, before an operator changes them in place."""
        if self.own:
            return list(map(copy.deepcopy, parents)), (b"", b"")
        mother, father = parents[0], parents[-1]
        if genes := as_bytes(mother, father):
            return genes, (attributes_in(mother), attributes_in(father))
        return list(map(snapshot, parents)), (_besides_genes(mother), _besides_genes(father))

    def steps(
        self, children: Sequence[DeapIndividual], parents: Remembered
    ) -> Sequence[float | None]:
        """Each child's distance from the nearer parent: 0 for a copy, None if we cannot tell."""
        genes, attributes = parents
        steps = None if self.own else _quick_steps(children, genes)
        if steps and (0 not in steps or are_bare(children, attributes)):
            return steps
        return [min(self.from_each(child, parents), default=None) for child in children]

    def apart(self, parents: Remembered) -> float:
        """The distance between the two parents' genes, or 0 if it cannot be measured."""
        if self.own:
            return _checked(self.own(*parents[0]))
        mother, father = _snapshots(parents[0])
        return distance(mother, father) if mother and father else 0

    def from_each(self, child: DeapIndividual, parents: Remembered) -> list[float]:
        """The child's distance from each parent, or an empty list if it cannot be measured."""
        if self.own:
            return [_checked(self.own(child, parent)) for parent in parents[0]]
        genes, theirs = snapshot(child), _snapshots(parents[0])
        apart = [distance(genes, parent) for parent in theirs] if genes and all(theirs) else []
        return with_attributes(apart, _besides_genes(child), parents[1]) if 0 in apart else apart


def with_attributes(
    apart: Sequence[float], own: bytes | None, theirs: Sequence[bytes | None]
) -> list[float]:
    """The distances of a child's genes from its parents', but 0 only if the attributes agree too.

    The list is empty if we cannot tell.
    """
    if 0 not in apart:
        return list(apart)
    if own is None:
        return []
    return [
        step or (0 if own == parent else ATTRIBUTES_ONLY)
        for step, parent in zip(apart, theirs, strict=False)
    ]


def _quick_steps(children: Sequence[DeapIndividual], parents: Genes) -> Sequence[float] | None:
    """The steps for lists of small integers or of floats, found quickly. None for other genes."""
    if type(parents) is not tuple:
        return steps_in_reals(children, parents[0], parents[-1])
    if len(children) <= 2 and (pair := as_bytes(children[0], children[-1])):
        steps = steps_in_bytes(pair[0], pair[1], parents[0], parents[-1])
        if steps[0] >= 0:
            return steps[: len(children)]
    return None


def attributes_in(individual: DeapIndividual) -> bytes | None:
    """The individual's attributes without its fitness, as bytes. None if they cannot be pickled."""
    if len(getattr(individual, "__dict__", ())) <= 1:
        return b""
    try:
        return pickle.dumps(attributes_of(individual))
    except Exception:  # an attribute's own code may raise anything
        return None


def _besides_genes(individual: DeapIndividual) -> bytes | None:
    """Its attributes, and the lengths of its inner lists. So [[1, 2], [3]] is no copy of
    [[1], [2, 3]], although the genes are the same."""
    attributes = attributes_in(individual)
    nested = isinstance(individual, list) and individual and isinstance(individual[0], list | tuple)
    if attributes is None or not nested:
        return attributes
    return attributes + repr(_lengths(individual)).encode()


def _lengths(parts: Sequence[Any], depth: int = 4) -> list[Any]:
    """Only to this `depth`, since a list may hold itself."""
    inner = [part for part in parts if isinstance(part, list | tuple)] if depth else []
    return [(len(part), _lengths(part, depth - 1)) for part in inner]


def are_bare(children: Sequence[DeapIndividual], attributes: tuple[bytes | None, ...]) -> bool:
    """Whether neither the parents nor the children have any attribute besides their fitness."""
    return attributes == (b"", b"") == (attributes_in(children[0]), attributes_in(children[-1]))


def _snapshots(parents: Genes) -> Genes:
    return [snapshot(list(parent)) for parent in parents] if type(parents) is tuple else parents


def _checked(step: float) -> float:
    if not (hasattr(step, "__float__") and 0 <= step < math.inf):
        raise ValueError(f"distance must return a finite number of 0 or more, not {step!r}")
    return float(step)
