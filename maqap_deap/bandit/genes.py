"""An individual's genes as they are now, and how far two sets of genes lie apart."""

import inspect
import math
from array import array
from collections.abc import Callable, Mapping, Set
from numbers import Number
from operator import ne
from typing import Any, TypeAlias

import numpy as np
from deap import gp

_from_bytes = int.from_bytes
_DEEPEST = 20  # levels of nesting; anything deeper probably refers to itself


# A copy of the genes that later changes do not reach: the function that measures the distance
# between two of its kind, the number of genes, and the genes. None if we cannot see them.
Snapshot: TypeAlias = tuple[Callable[[Any, Any, int], float], int, Any] | None


def snapshot(individual: Any) -> Snapshot:
    if isinstance(individual, list) and individual:  # the common cases, quickly
        first = type(individual[0])
        try:
            if first is int or first is bool:
                return _bytes_differing, len(individual), _from_bytes(bytearray(individual.copy()))
        except (TypeError, ValueError):
            pass
        try:  # adding up is the quickest test that all are plain numbers
            if first is float and type(sum(individual)) is float:
                return _euclidean, len(individual), tuple(individual.copy())
        except TypeError:
            pass
    if isinstance(individual, Set):
        return _differing, len(individual), frozenset(individual)
    try:
        genes = tuple(_flatten(individual, 0))
    except LookupError:
        return None
    kinds = set(map(type, genes))
    if not genes:  # whatever it holds is elsewhere, such as in attributes beside an empty list
        return None
    real = float in kinds and kinds <= {float, int, bool}
    return _euclidean if real else _differing, len(genes), genes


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
    if value is None or isinstance(value, Number | str | bytes) or inspect.isroutine(value):
        return [value]
    if isinstance(value, Set):
        return [frozenset(value)]
    if isinstance(value, gp.PrimitiveTree):
        return list(map(_node_name, value))
    if isinstance(value, list | tuple) and set(map(type, value)) <= {int, float, bool, str}:
        return list(value)
    if isinstance(value, Mapping):
        parts: list[Any] = list(value.items())
    elif isinstance(value, list | tuple | bytearray | np.ndarray):
        parts = list(value)
    elif hasattr(value, "__dict__") and not hasattr(value, "__iter__"):
        parts = [part for name, part in vars(value).items() if name != "fitness"]
    else:
        raise LookupError
    return [gene for part in parts for gene in _flatten(part, depth + 1)]


def distance(one: Any, other: Any) -> float:
    """Euclidean for real genes, and otherwise the number that differ. 0 only for a copy."""
    measure, length, genes = one
    if measure is other[0] and length == other[1]:
        return measure(genes, other[2], length)
    a, b = (
        tuple(genes.to_bytes(n)) if kind is _bytes_differing else genes
        for kind, n, genes in (one, other)
    )
    if len(a) != len(b):
        return _differing(a, b, 0) if isinstance(a, Set) else _edited(a, b)
    return _differing(a, b, length)


def _bytes_differing(a: int, b: int, length: int) -> int:
    """Small whole genes are the bytes of one integer, so one operation compares them all."""
    return length - (a ^ b).to_bytes(length).count(0)


def _euclidean(a: Any, b: Any, length: int) -> float:
    apart = math.dist(a, b)
    return apart if apart < math.inf else _differing(a, b, length)


def _differing(a: Any, b: Any, length: int) -> int:
    return len(a.symmetric_difference(b)) if type(a) is frozenset else sum(map(ne, a, b))


def _edited(a: Any, b: Any) -> int:
    """The length of the stretch between what two sequences share at either end."""
    shorter, shared = min(len(a), len(b)), 0
    for pairs in (zip(a, b, strict=False), zip(reversed(a), reversed(b), strict=False)):
        shared += next((i for i, (x, y) in enumerate(pairs) if x != y), shorter)
    return max(len(a), len(b)) - min(shared, shorter)
