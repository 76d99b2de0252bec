"""Checks on arguments, each with a message that names the argument."""

import math
from collections.abc import Callable, Mapping
from numbers import Integral, Real
from typing import Any, TypeVar

Value = TypeVar("Value")


def whole_number(name: str, value: Any, least: int) -> int:
    whole = isinstance(value, Integral) or (isinstance(value, float) and value.is_integer())
    if not whole or isinstance(value, bool) or value < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, not {value!r}")
    return int(value)


def positive_number(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 < float(value) < math.inf:
        raise ValueError(f"{name} must be a finite number above 0, not {value!r}")
    return float(value)


def probability(name: str, value: object) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise ValueError(f"{name} must be between 0 and 1, not {value!r}")
    return float(value)


def function(name: str, value: object) -> Callable[..., Any]:
    if not callable(value):
        raise ValueError(f"{name!r} must be a function, not {value!r}")
    return value


def look_up(kind: str, name: str, known: Mapping[str, Value], *others: str) -> Value:
    if name not in known:
        choices = ", ".join(map(str, [*others, *known]))
        raise ValueError(f"unknown {kind} {name!r}; choose from {choices}")
    return known[name]
