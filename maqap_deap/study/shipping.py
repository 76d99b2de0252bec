"""Sending users' operators and problems to other processes, with the code that they need."""

import io
import marshal
import pickle
import random
import sys
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, lru_cache, partial
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from deap import creator

from .imports import Sources, imported_by, is_users_function, is_users_module

CACHE: Any = type(cache(len))  # pickled only by name, unless we step in
_DEEP_STACK = 255 * 2**20  # bytes; Windows allows no more


@dataclass(frozen=True)
class Payload:
    pickled: bytes
    sources: Sources  # of the modules that its functions import while they run


def global_generators() -> tuple[Any, Any]:
    return random.random.__self__, np.random.mtrand._rand  # type: ignore[attr-defined]


def _global_generator(index: int) -> Any:
    return global_generators()[index]


def _empty_cache(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _creator(*classes: type) -> ModuleType:
    return creator  # unpickling the classes has put them in it


class _Pickler(cloudpickle.Pickler):
    sources: Sources

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, FunctionType) and is_users_function(value):
            self.sources |= imported_by(value)
        # After `from random import randint`, a copy of the generator would ignore the run's seed.
        for index, generator in enumerate(global_generators()):
            if value is generator:
                return _global_generator, (index,)
        # `creator.create` runs only in the user's own process, so its classes travel too.
        if isinstance(value, creator.MetaCreator):
            return creator.meta_create, value.reduce_args
        if value is creator:
            return _creator, tuple(
                x for x in vars(value).values() if type(x) is creator.MetaCreator
            )
        if isinstance(value, CodeType):  # cloudpickle would drop the file name from tracebacks
            return marshal.loads, (marshal.dumps(value),)
        if isinstance(value, CACHE) and is_users_module(value.__module__):
            return _empty_cache, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def ship(value: Any) -> Payload:
    """A pickle that holds the user's code itself, for workers that cannot import it."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType) and module.__name__ == name
        if name not in known and is_users_module(name)
    ]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        with suppress(TypeError):  # such as a lock in one of the modules: let workers import them
            return _dumps(value)
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    return _dumps(value)


def _dumps(value: Any) -> Payload:
    try:
        return _pickled(value)
    except (RecursionError, pickle.PicklingError):  # cloudpickle turns the first into the second
        return _with_a_deep_stack(partial(_pickled, value))


def _pickled(value: Any) -> Payload:
    stream = io.BytesIO()
    pickler = _Pickler(stream)
    pickler.sources = {}
    pickler.dump(value)
    return Payload(stream.getvalue(), pickler.sources)


def _with_a_deep_stack(task: Callable[[], Payload]) -> Payload:
    """Pickle recurses along a chain of linked objects. Only a new thread gets a larger stack."""
    limit, size = sys.getrecursionlimit(), threading.stack_size(_DEEP_STACK)
    sys.setrecursionlimit(_DEEP_STACK // 1000)  # a call takes less than a kilobyte
    try:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(task).result()
    finally:
        threading.stack_size(size)
        sys.setrecursionlimit(limit)
