"""Sending the user's operators and problems to other processes, with the code that they need.

A worker may lack the user's files, and the user's script may have changed a module since it was
imported. So a module travels by value: the worker builds a real module, fills it with the values
that it has here, and makes it the globals of its functions. If the code holds only some functions
of a module, just the values that those use are sent. There are two exceptions:

- A module that has not been imported here has no values yet. It travels as source.
- If a module holds something that cannot be pickled, such as a database connection, the worker
  imports the user's modules. It then sets in them every value that can be pickled.
"""

import io
import pickle
import sys
import threading
import warnings
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from importlib import import_module
from types import FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from deap import base

from ..._support.functions import names_in
from ..._support.pickling import Pickler
from ...bandit.base import Bandit
from ..identity.deap_state import users_replacements
from ..identity.generators import is_own_generator, seed_generator
from ..identity.user_modules import Sources, imported_by, is_users_function, is_users_module
from .recipes import (
    Call,
    empty_module,
    is_class_by_value,
    load_the_rest_on_demand,
    mended_class,
    recipe_for,
    rehash,
    same,
    set_values,
)

_DEEP_STACK = 255 * 2**20  # bytes; Windows allows no more
_SET_BY_IMPORT = ("__builtins__", "__loader__", "__spec__", "__warningregistry__")
_READS_ANY_GLOBAL = {"globals", "eval"}


@dataclass
class Contents:
    """The objects in a payload that a run must attend to. It is pickled last."""

    generators: list[object] = field(default_factory=list)
    bandits: list[Bandit] = field(default_factory=list)
    modules: dict[str, Any] = field(default_factory=dict)  # for `sys.modules`
    toolbox: base.Toolbox | None = None  # the one that `ship` was to look for, if it found it


@dataclass(frozen=True)
class Payload:
    pickled: bytes  # the value, then whatever else the run needs, and last its `Contents`
    sources: Sources  # of the modules that its functions import while they run
    modules: list[str]  # the names of the modules that it holds by value
    not_sent: list[str]  # the names of the user's other modules

    def unpack(self, seed: int) -> tuple[Any, Contents]:
        """A fresh copy of the value. Its bandits start afresh, and its own generators get the
        `seed`; otherwise every run would draw the same numbers."""
        unpickler = pickle.Unpickler(io.BytesIO(self.pickled))
        try:
            value = unpickler.load()
            while not isinstance(contents := unpickler.load(), Contents):
                pass
            rehash(unpickler.memo.copy().values())  # the memo holds all that it has built
        except Exception as error:
            raise ValueError(
                f"your code could not be sent to the workers, where rebuilding it fails: "
                f"{error!r}. Create that object inside the function that uses it"
            ) from error
        for place, generator in enumerate(contents.generators):
            seed_generator(generator, np.random.SeedSequence([seed, place]))
        for bandit in contents.bandits:
            bandit.restart()
        return value, contents


def ship(value: object, toolbox: base.Toolbox | None = None) -> Payload:
    """Pickle the value with the user's code. The `toolbox` travels only if the value uses it."""
    try:
        with _users_modules_by_value() as names:
            return _with_enough_stack(lambda: _ByValue(names).payload(value, toolbox))
    except Exception as error:  # each object that cannot be pickled has an error of its own
        cause = str(error)
    payload = _with_enough_stack(lambda: _ByImport().payload(value, toolbox))
    warnings.warn(
        f"One of your modules holds an object that cannot be sent to the workers ({cause}). So "
        "each run imports your modules again, and receives the values of their variables. Changes "
        "that your script made to their classes or default arguments are lost. To avoid this, "
        "create that object inside a function.",
        stacklevel=1,
    )
    return payload


class _UsersPickler(Pickler):
    """Notes what it meets. Its subclasses handle the user's modules."""

    def __init__(self) -> None:
        self._stream = io.BytesIO()
        super().__init__(self._stream)
        self._contents, self._toolboxes = Contents(), set[int]()
        self._sources: Sources = {}
        self._waiting: list[object] = []  # what the run needs, although the value does not hold it

    def payload(self, value: object, toolbox: base.Toolbox | None) -> Payload:
        self._waiting += [Call(setattr, *replacement) for replacement in users_replacements()]
        self.dump(value)
        while self._waiting:
            self.dump(self._waiting.pop())
        not_sent = self._finish_modules()
        self._contents.toolbox = toolbox if id(toolbox) in self._toolboxes else None
        self.dump(self._contents)  # as references into the earlier pickles
        modules = list(self._contents.modules)
        return Payload(self._stream.getvalue(), self._sources, modules, not_sent)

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
        recipe = recipe_for(value) or super().reducer_override(value)
        if is_class_by_value(recipe):
            recipe, last_steps = mended_class(value, recipe)
            self._waiting += last_steps
        return recipe

    def _need(self, *names: str) -> None:
        modules = [sys.modules[name] for name in names if name in sys.modules]
        self._waiting += filter(_is_users, modules)

    def _finish_modules(self) -> list[str]:
        """Returns the names of the user's modules that a run should not need to import."""
        return []


class _ByValue(_UsersPickler):
    def __init__(self, users_modules: set[str]) -> None:
        super().__init__()
        self._users_modules = users_modules
        self._whole: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        if _is_users(value):
            self._whole.add(value.__name__)
            values = {name: x for name, x in vars(value).items() if name not in _SET_BY_IMPORT}
            # The values are set last, so that modules may refer to each other in a circle.
            return same, (self._module(value),), values, None, None, set_values
        if type(value) is FunctionType and is_users_function(value):
            home = sys.modules.get(value.__globals__.get("__name__", ""))
            if home and vars(home) is value.__globals__:
                # cloudpickle would give the function a dictionary of its own as its globals.
                self.globals_ref.setdefault(id(vars(home)), Call(vars, self._module(home)))
                if names_in(value.__code__) & _READS_ANY_GLOBAL:
                    self._need(home.__name__)
        if issubclass(type(value), FunctionType | type):
            home, name = sys.modules.get(value.__module__), value.__qualname__
            if home and _is_users(home) and vars(home).get(name) is value:  # pickle looks there
                self._waiting.append(Call(setattr, self._module(home), name, value))
        return super().reducer_override(value)

    def _module(self, module: ModuleType) -> Call:
        """The worker's module. It starts empty, and a function brings the globals that it uses."""
        name, file = module.__name__, vars(module).get("__file__")
        package = sys.modules.get(name.rpartition(".")[0])
        if package and _is_users(package) and vars(package).get("__file__"):
            self._module(package)  # pickle imports it too
        return self._contents.modules.setdefault(name, Call(empty_module, name, file))

    def _finish_modules(self) -> list[str]:
        sent = self._contents.modules
        for name in sorted(sent.keys() - self._whole - {"__main__"}):
            self.dump(Call(load_the_rest_on_demand, sent[name], list(vars(sys.modules[name]))))
        return sorted(self._users_modules - sent.keys())


class _ByImport(_UsersPickler):
    def reducer_override(self, value: Any) -> Any:
        if _is_users(value) and value.__name__ != "__main__":
            values = {
                name: x
                for name, x in vars(value).items()
                if name not in _SET_BY_IMPORT and _can_be_pickled(x)
            }
            return import_module, (value.__name__,), values, None, None, set_values
        if issubclass(type(value), FunctionType | type):
            self._need(value.__module__)
        return super().reducer_override(value)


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
def _users_modules_by_value() -> Iterator[set[str]]:
    """Meanwhile cloudpickle takes their functions and classes by value, and not by name.
    Yields the modules' names."""
    known = cloudpickle.list_registry_pickle_by_value()
    users = {module.__name__: module for module in filter(_is_users, list(sys.modules.values()))}
    modules = [module for name, module in users.items() if name not in known]
    for module in modules:
        cloudpickle.register_pickle_by_value(module)
    try:
        yield set(users)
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
