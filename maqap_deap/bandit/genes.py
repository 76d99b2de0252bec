"""Copying an individual's genes, and measuring the distance between two such copies."""

import inspect
import math
from array import array
from collections.abc import Callable, Mapping, Sequence, Set
from numbers import Number
from operator import ne
from typing import Any, TypeAlias

import numpy as np
from deap import gp

from .._support.compiled import Buffer, Packed, kernel
from .._support.deap_types import DeapIndividual

_DEEPEST = 20  # levels of nesting; anything deeper probably refers to itself

# A tuple of numbers or words, or a frozenset. Each measure takes only the kind that it suits.
FlatGenes: TypeAlias = Any
# A copy of an individual's genes, after the function that measures the distance between such genes.
# It is None if the genes cannot be read.
Snapshot: TypeAlias = tuple[Callable[[FlatGenes, FlatGenes], float], FlatGenes] | None


def snapshot(individual: DeapIndividual, bracketed: bool = False) -> Snapshot:
    """If `bracketed`, "(" and ")" enclose each nested part, so that the grouping counts too."""
    if isinstance(individual, list) and individual and type(individual[0]) is float:
        try:  # this case is common, and a sum is the quickest test that all genes are numbers
            if type(sum(individual)) is float:
                return _euclidean, tuple(individual.copy())
        except TypeError:
            pass
    if isinstance(individual, Set):
        return _differing, frozenset(individual)
    try:
        genes = tuple(_flatten(individual, 0, bracketed))
    except LookupError:
        return None
    kinds = set(map(type, genes))
    if not genes:  # the real genes must be elsewhere, for example in attributes
        return None
    real = float in kinds and kinds <= {float, int, bool}
    return _euclidean if real else _differing, genes


def _node_name(node: gp.Primitive | gp.Terminal) -> object:
    return node.name if node.arity else node.value  # random constants all share one name


def _flatten(value: object, depth: int, bracketed: bool) -> list[object]:
    """The numbers and words inside a value. Raises LookupError if some cannot be read."""
    if depth > _DEEPEST:
        raise LookupError
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return value.ravel().tolist()
    if isinstance(value, array):
        return value.tolist()
    if value is None or isinstance(value, Number | str | bytes) or inspect.isroutine(value):
        return [value]
    if isinstance(value, Set):
        return [frozenset(value)]
    if isinstance(value, gp.PrimitiveTree):
        return list(map(_node_name, value))
    if isinstance(value, list | tuple) and set(map(type, value)) <= {int, float, bool, str}:
        return list(value)
    if isinstance(value, Mapping):
        parts: list[object] = list(value.items())
    elif isinstance(value, list | tuple | bytearray | np.ndarray):
        parts = list(value)
    elif hasattr(value, "__dict__") and not hasattr(value, "__iter__"):
        parts = [part for name, part in vars(value).items() if name != "fitness"]
    else:
        raise LookupError
    groups = (_flatten(part, depth + 1, bracketed) for part in parts)
    return [gene for group in groups for gene in (["(", *group, ")"] if bracketed else group)]


def distance(one: Snapshot, other: Snapshot) -> float:
    """The Euclidean distance for floats, or else the number of differing genes. A copy has 0."""
    assert one
    assert other
    (measure, a), (other_measure, b) = one, other
    if type(a) is frozenset:
        return len(a.symmetric_difference(b))
    if len(a) != len(b):
        return _edited(a, b)
    return measure(a, b) if measure is other_measure else _differing(a, b)


def _euclidean(a: FlatGenes, b: FlatGenes) -> float:
    apart = math.dist(a, b)
    return apart if apart < math.inf else _differing(a, b)


def _differing(a: FlatGenes, b: FlatGenes) -> int:
    return sum(map(ne, a, b))


def as_bytes(one: DeapIndividual, two: DeapIndividual) -> tuple[Buffer, Buffer] | None:
    """Two lists of integers from 0 to 255 as bytes, which compare fastest. None for other genes."""
    if type(one) is type(two) is Packed:
        return one[:], two[:]
    if isinstance(one, list) and isinstance(two, list) and one and type(one[0]) is not float:
        try:
            return bytearray(one.copy()), bytearray(two.copy())
        except (TypeError, ValueError):
            pass
    return None


@kernel
def steps_in_bytes(one: Buffer, two: Buffer, mother: Buffer, father: Buffer) -> tuple[int, int]:
    """Each child's `distance` from its nearer parent, or -1 if the lengths differ."""
    if not len(one) == len(two) == len(mother) == len(father):
        return -1, -1
    a = b = c = d = 0
    for i in range(len(one)):
        a, b = a + (one[i] != mother[i]), b + (one[i] != father[i])
        c, d = c + (two[i] != mother[i]), d + (two[i] != father[i])
    return min(a, b), min(c, d)


def steps_in_reals(
    children: Sequence[DeapIndividual], mother: Snapshot, father: Snapshot
) -> list[float] | None:
    """Each child's `distance` from its nearer parent.

    None unless all are lists of finite floats.
    """
    if mother and father and mother[0] is father[0] is _euclidean and isinstance(children[0], list):
        try:
            steps = [min(math.dist(x, mother[1]), math.dist(x, father[1])) for x in children]
        except (TypeError, ValueError):
            return None
        return steps if sum(steps) < math.inf else None
    return None


def _edited(a: FlatGenes, b: FlatGenes) -> int:
    """The length of the longer sequence, without the start and the end that both share.

    For example, ABCXYD and ABZD share AB and D, so their distance is 6 - 3 = 3.
    """
    shorter, shared = min(len(a), len(b)), 0
    for pairs in (zip(a, b, strict=False), zip(reversed(a), reversed(b), strict=False)):
        shared += next((i for i, (x, y) in enumerate(pairs) if x != y), shorter)
    return max(len(a), len(b)) - min(shared, shorter)
