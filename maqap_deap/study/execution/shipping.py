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
from deap import base, creator

from ..._support.pickling import Pickler
from ...bandit.base import Bandit
from ...engine.pools import is_pool
from ..identity.user_modules import Sources, imported_by, is_users_function, is_users_module

CACHE: Any = type(cache(len))  # pickled only by name, unless we step in
_DEEP_STACK = 255 * 2**20  # bytes; Windows allows no more


@dataclass(frozen=True)
class Payload:
    pickled: bytes  # the value, and then a list of its generators, bandits and toolboxes
    sources: Sources  # of the modules that its functions import while they run

    def unpack(self, seed: int) -> tuple[Any, list[base.Toolbox]]:
        """A fresh copy of the value, and the toolboxes in it. Its bandits start afresh. Its own
        generators are seeded, or every run would draw the same numbers."""
        unpickler = pickle.Unpickler(io.BytesIO(self.pickled))
        value, parts = unpickler.load(), unpickler.load()
        for place, generator in enumerate(part for part in parts if is_own_generator(part)):
            _seed(generator, np.random.SeedSequence([seed, place]))
        for bandit in (part for part in parts if isinstance(part, Bandit)):
            bandit.restart()
        return value, [part for part in parts if isinstance(part, base.Toolbox)]


def is_own_generator(value: Any) -> bool:
    kinds = random.Random, np.random.Generator, np.random.RandomState
    return issubclass(type(value), kinds) and all(value is not x for x in global_generators())


def _seed(generator: Any, entropy: np.random.SeedSequence) -> None:
    if isinstance(generator, np.random.Generator):
        generator.bit_generator.state = type(generator.bit_generator)(entropy).state
    else:
        generator.seed(int(entropy.generate_state(1)[0]))


def global_generators() -> tuple[Any, Any]:
    return random.random.__self__, np.random.mtrand._rand  # type: ignore[attr-defined]


def _global_generator(index: int) -> Any:
    return global_generators()[index]


def _plain_map() -> Any:
    return map


def _empty_cache(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _creator(*classes: type) -> ModuleType:
    return creator  # unpickling the classes has put them in it


class _Pickler(Pickler):
    sources: Sources
    parts: list[Any]

    def reducer_override(self, value: Any) -> Any:
        if is_own_generator(value) or issubclass(type(value), Bandit | base.Toolbox):
            self.parts.append(value)
        if is_pool(value):  # a study has its own workers
            return _plain_map, ()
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
    pickler.sources, pickler.parts = {}, []
    pickler.dump(value)
    pickler.dump(pickler.parts)  # as references into the first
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
