"""An individual's genes as they are now, and how far two sets of genes lie apart."""

import math
from array import array
from collections.abc import Mapping, Set
from numbers import Number
from operator import ne
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from deap import gp

_DEEPEST = 20  # levels of nesting; anything deeper probably refers to itself


class Genes(NamedTuple):
    """A copy that later changes to the individual do not reach."""

    values: Any  # a list or a set
    real: bool = False  # floats lie nearer or further; all other genes only differ or not


Snapshot: TypeAlias = Genes | None  # None if we cannot see inside the individual


def snapshot(individual: Any) -> Snapshot:
    if isinstance(individual, gp.PrimitiveTree):
        return Genes(list(map(_node_name, individual)))
    if isinstance(individual, Set):
        return Genes(set(individual))
    if isinstance(individual, list) and individual:
        try:  # the common case: adding up is the quickest test that all are plain numbers
            kind: type = type(sum(individual))
        except (TypeError, ValueError):
            kind = object
        if kind is int or kind is float:
            return Genes(individual[:], kind is float)
    try:
        values = _flatten(individual, 0)
    except LookupError:
        return None
    kinds = set(map(type, values))
    return Genes(values, float in kinds and kinds <= {float, int, bool}) if values else None


def _node_name(node: Any) -> Any:
    return node.name if node.arity else node.value  # random constants all share one name


def _flatten(value: Any, depth: int) -> list[Any]:
    """The numbers and words inside a value. Raises LookupError where some are out of sight."""
    if depth > _DEEPEST:
        raise LookupError
    if isinstance(value, np.ndarray | np.generic) and not value.dtype.hasobject:
        return value.ravel().tolist()
    if isinstance(value, array):
        return value.tolist()
    if value is None or isinstance(value, Number | str | bytes) or callable(value):
        return [value]
    if isinstance(value, Set):
        return [frozenset(value)]
    if isinstance(value, gp.PrimitiveTree):
        return list(map(_node_name, value))
    if isinstance(value, Mapping):
        parts: list[Any] = list(value.items())
    elif isinstance(value, list | tuple | bytearray | np.ndarray):
        parts = list(value)
    elif hasattr(value, "__dict__") and not hasattr(value, "__iter__"):
        parts = [part for name, part in vars(value).items() if name != "fitness"]
    else:
        raise LookupError
    return [gene for part in parts for gene in _flatten(part, depth + 1)]


def distance(one: Genes, other: Genes) -> float:
    """Euclidean for real genes, and otherwise the number that differ. 0 only for a copy."""
    a, b = one.values, other.values
    if isinstance(a, set) or isinstance(b, set):
        return len(set(a) ^ set(b))
    if len(a) != len(b):
        return _edited(a, b)
    if one.real and other.real and (length := math.dist(a, b)) < math.inf:
        return length
    return sum(map(ne, a, b))


def _edited(a: list[Any], b: list[Any]) -> int:
    """The length of the stretch between what two sequences share at either end."""
    shorter, shared = min(len(a), len(b)), 0
    for pairs in (zip(a, b, strict=False), zip(reversed(a), reversed(b), strict=False)):
        shared += next((i for i, (x, y) in enumerate(pairs) if x != y), shorter)
    return max(len(a), len(b)) - min(shared, shorter)
