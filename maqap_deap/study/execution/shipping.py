"""Sending the user's operators and problems to other processes, with the code that they need.

A worker may lack the user's files, and the user's script may have changed a module since it was
imported. So a module travels by value: the worker builds a real module, fills it with the values
that it has here, and makes it the globals of its functions. There are two exceptions:

- A module that has not been imported here has no values yet. It travels as source.
- If a module holds something that cannot be pickled, such as a lock, the worker imports the user's
  modules, and then sets in them every value that can be pickled.
"""

import io
import marshal
import pickle
import sys
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from importlib import import_module
from importlib.util import module_from_spec, spec_from_file_location
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from deap import base, creator

from ..._support.functions import CachedFunction
from ..._support.pickling import Pickler
from ...bandit.base import Bandit
from ...engine.pools import is_pool
from ..identity.generators import global_generators, is_own_generator, seed_generator
from ..identity.user_modules import Sources, imported_by, is_users_function, is_users_module

_DEEP_STACK = 255 * 2**20  # bytes; Windows allows no more
_SET_BY_IMPORT = ("__builtins__", "__loader__", "__spec__", "__warningregistry__")


@dataclass
class Contents:
    """The objects in a payload that a run must attend to. It ends the payload's pickles."""

    generators: list[object] = field(default_factory=list)
    bandits: list[Bandit] = field(default_factory=list)
    modules: dict[str, Any] = field(default_factory=dict)  # for `sys.modules`
    toolbox: base.Toolbox | None = None  # the one that `ship` was to look for, if it found it


@dataclass(frozen=True)
class Payload:
    pickled: bytes  # the value, then any modules that it imports late, then its `Contents`
    sources: Sources  # of the modules that its functions import while they run
    modules: list[str]  # the names of those that it holds by value

    def unpack(self, seed: int) -> tuple[Any, Contents]:
        """A fresh copy of the value. Its bandits start afresh, and its own generators get the
        `seed`; otherwise every run would draw the same numbers."""
        unpickler = pickle.Unpickler(io.BytesIO(self.pickled))
        value = unpickler.load()
        while not isinstance(contents := unpickler.load(), Contents):
            pass
        for place, generator in enumerate(contents.generators):
            seed_generator(generator, np.random.SeedSequence([seed, place]))
        for bandit in contents.bandits:
            bandit.restart()
        return value, contents


def ship(value: object, toolbox: base.Toolbox | None = None) -> Payload:
    """Pickle the value with the user's code. The `toolbox` travels only if the value uses it."""
    with suppress(Exception), _users_modules_by_value():  # each object fails in its own way
        return _with_enough_stack(lambda: _ByValue().payload(value, toolbox))
    return _with_enough_stack(lambda: _ByImport().payload(value, toolbox))


class _Call:
    """Becomes `function(*arguments)` when it is unpickled, once however often it occurs."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._recipe = function, arguments

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self._recipe


class _UsersPickler(Pickler):
    """Handles DEAP's objects, and notes what it meets. Its subclasses handle the modules."""

    def __init__(self) -> None:
        self._stream = io.BytesIO()
        super().__init__(self._stream)
        self._contents, self._toolboxes = Contents(), set[int]()
        self._sources: Sources = {}
        self._waiting: list[ModuleType] = []  # modules that are needed, although nothing holds them

    def payload(self, value: object, toolbox: base.Toolbox | None) -> Payload:
        self.dump(value)
        while self._waiting:
            self.dump(self._waiting.pop())
        self._contents.toolbox = toolbox if id(toolbox) in self._toolboxes else None
        self.dump(self._contents)  # as references into the earlier pickles
        return Payload(self._stream.getvalue(), self._sources, list(self._contents.modules))

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if is_own_generator(value):
            self._contents.generators.append(value)
        elif issubclass(kind, Bandit):
            self._contents.bandits.append(value)
        elif issubclass(kind, base.Toolbox):
            self._toolboxes.add(id(value))
        elif kind is FunctionType and is_users_function(value):
            late = imported_by(value)
            self._sources |= late
            self._need(*late)
        return _recipe_for_deap_code(value) or super().reducer_override(value)

    def _need(self, *names: str) -> None:
        modules = [
            sys.modules[name] for name in names if name in sys.modules and name != "__main__"
        ]
        self._waiting += filter(_is_users, modules)


class _ByValue(_UsersPickler):
    def __init__(self) -> None:
        super().__init__()
        self._modules: dict[str, _Call] = {}

    def reducer_override(self, value: Any) -> Any:
        if _is_users(value):
            self._contents.modules[value.__name__] = self._module(value)
            values = {name: x for name, x in vars(value).items() if name not in _SET_BY_IMPORT}
            # The values are set last, so that modules may refer to each other in a circle.
            return _same, (self._module(value),), values, None, None, _set_values
        if type(value) is FunctionType and is_users_function(value):
            home = sys.modules.get(value.__globals__.get("__name__", ""))
            if home and vars(home) is value.__globals__:
                # cloudpickle would give the function a dictionary of its own as its globals.
                self.globals_ref.setdefault(id(vars(home)), _Call(vars, self._module(home)))
                if home.__name__ == "__main__":
                    self._contents.modules["__main__"] = self._module(home)
        return super().reducer_override(value)

    def _module(self, module: ModuleType) -> _Call:
        """The worker's module. It starts empty. A function brings the globals that it uses."""
        name, file = module.__name__, vars(module).get("__file__")
        return self._modules.setdefault(name, _Call(_empty_module, name, file))


class _ByImport(_UsersPickler):
    def reducer_override(self, value: Any) -> Any:
        if _is_users(value) and value.__name__ != "__main__":
            values = {
                name: x
                for name, x in vars(value).items()
                if name not in _SET_BY_IMPORT and _can_be_pickled(x)
            }
            return import_module, (value.__name__,), values, None, None, _set_values
        if issubclass(type(value), FunctionType | type):
            self._need(value.__module__)
        return super().reducer_override(value)


def _recipe_for_deap_code(value: Any) -> Any:
    """How to rebuild what cloudpickle would refuse or get wrong. None for all else."""
    if is_pool(value):  # a study has its own workers
        return _same, (map,)
    # After `from random import randint`, a copy of the generator would ignore the run's seed.
    for index, generator in enumerate(global_generators()):
        if value is generator:
            return _global_generator, (index,)
    # `creator.create` runs only in the user's own process, so its classes must travel too.
    if isinstance(value, creator.MetaCreator):
        return creator.meta_create, value.reduce_args
    if value is creator:
        return _creator, tuple(x for x in vars(value).values() if type(x) is creator.MetaCreator)
    if isinstance(value, CodeType):  # cloudpickle would drop the file name from tracebacks
        return marshal.loads, (marshal.dumps(value),)
    if isinstance(value, CachedFunction) and is_users_module(value.__module__):
        return _empty_cache, (value.__wrapped__, value.cache_parameters())
    return None


def _is_users(module: object) -> bool:
    """Whether it is a module of the user's, under its own name in `sys.modules`."""
    if not issubclass(type(module), ModuleType):
        return False
    name = vars(module).get("__name__", "")
    return sys.modules.get(name) is module and is_users_module(name)


def _can_be_pickled(value: object) -> bool:
    with suppress(Exception):
        _UsersPickler().dump(value)
        return True
    return False


@contextmanager
def _users_modules_by_value() -> Iterator[None]:
    """Meanwhile cloudpickle takes their functions and classes by value, and not by name."""
    known = cloudpickle.list_registry_pickle_by_value()
    users = {x.__name__: x for x in list(sys.modules.values()) if _is_users(x)}
    modules = [module for name, module in users.items() if name not in known]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)


def _with_enough_stack(task: Callable[[], Payload]) -> Payload:
    """Pickle recurses along a chain of linked objects. Only a new thread gets a larger stack."""
    with suppress(RecursionError, pickle.PicklingError):  # cloudpickle turns one into the other
        return task()
    limit, size = sys.getrecursionlimit(), threading.stack_size(_DEEP_STACK)
    sys.setrecursionlimit(_DEEP_STACK // 1000)  # a call takes less than a kilobyte
    try:
        with ThreadPoolExecutor(1) as thread:
            return thread.submit(task).result()
    finally:
        threading.stack_size(size)
        sys.setrecursionlimit(limit)


# The workers call the functions below, as they unpickle.


def _same(value: object) -> object:
    return value


def _empty_module(name: str, file: str | None) -> ModuleType:
    spec = spec_from_file_location(name, file) if file and name != "__main__" else None
    module = module_from_spec(spec) if spec else ModuleType(name)
    if file:
        module.__file__ = file
    return module


def _set_values(module: ModuleType, values: dict[str, object]) -> None:
    vars(module).update(values)


def _global_generator(index: int) -> object:
    return global_generators()[index]


def _empty_cache(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


def _creator(*classes: type) -> ModuleType:
    return creator  # unpickling the classes has put them into it
