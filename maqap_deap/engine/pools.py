"""A toolbox's `map`, which may be Python's own, a pool's, or a function of the user's."""

import pickle
from collections.abc import Callable
from functools import cached_property
from types import BuiltinMethodType, FunctionType, MethodType
from typing import Any

from deap import base

from .._support.functions import unwrap, without_wrappers
from .._support.pickling import dumps
from .._support.user_files import POOL_PACKAGES


def users_map(toolbox: base.Toolbox) -> Callable[..., Any] | None:
    """The `map` that the user registered, if any."""
    entry = getattr(toolbox, "map", map)
    return None if without_wrappers(entry) is map else entry


def is_pool(entry: Any) -> bool:
    """Whether it is the `map` of one of the libraries that run functions side by side."""
    function = unwrap(entry)
    if type(function) not in (MethodType, BuiltinMethodType, FunctionType):
        return False
    package = (function.__module__ or "").partition(".")[0]
    return package in POOL_PACKAGES and "map" in function.__name__


class Portable:
    """A function that a pool can pickle even if it has no name to be imported by. That is so for a
    lambda, and for most functions of the user's in a study's worker."""

    def __init__(self, function: Callable[..., object]) -> None:
        self._function = function
        self.was_pickled = False

    def __call__(self, *arguments: object, **keywords: object) -> object:
        return self._function(*arguments, **keywords)

    def __reduce__(self) -> tuple[object, ...]:
        self.was_pickled = True
        return pickle.loads, (self._pickled,)

    @cached_property
    def _pickled(self) -> bytes:
        return dumps(self._function)
