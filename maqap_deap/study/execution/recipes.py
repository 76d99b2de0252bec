"""How a worker rebuilds the objects that cloudpickle would refuse or get wrong.

A recipe is what `__reduce__` returns: a function, its arguments, and perhaps a state to set.
"""

import io
import marshal
import os
import runpy
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable
from enum import Enum
from functools import cache, lru_cache
from importlib.util import module_from_spec, spec_from_file_location
from types import CodeType, ModuleType
from typing import Any

from deap import creator

from ..._support.functions import CachedFunction
from ...engine.pools import is_pool
from ..identity.deap_state import set_after_creation
from ..identity.generators import global_generators
from ..identity.user_modules import is_users_module, warn_of_fresh_import

_LOCKS = {type(make()): make for make in (threading.Lock, threading.RLock)}
_ENUMS_OWN = ("_name_", "_value_", "_sort_order_", "__objclass__")  # attributes of each member


class Call:
    """Becomes `function(*arguments)` when it is unpickled, once however often it occurs."""

    def __init__(self, function: Callable[..., object], *arguments: object) -> None:
        self._recipe = function, arguments

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return self._recipe


def recipe_for(value: Any) -> tuple[object, ...] | None:
    """None for a value that cloudpickle handles well."""
    if is_pool(value):  # a study has its own workers
        return same, (map,)
    # After `from random import randint`, a copy of the generator would ignore the run's seed.
    for index, generator in enumerate(global_generators()):
        if value is generator:
            return _global_generator, (index,)
    # `creator.create` runs only in the user's own process, so its classes must travel too.
    if isinstance(value, creator.MetaCreator):
        later = set_after_creation(value)
        return creator.meta_create, value.reduce_args, later, None, None, set_values
    if value is creator:
        return _creator, tuple(x for x in vars(value).values() if type(x) is creator.MetaCreator)
    if isinstance(value, CodeType):  # cloudpickle would drop the file name from tracebacks
        return marshal.loads, (marshal.dumps(value),)
    if isinstance(value, CachedFunction) and is_users_module(value.__module__):
        return _empty_cache, (value.__wrapped__, value.cache_parameters())
    if type(value) is io.TextIOWrapper and value.closed:  # left by a `with open(...) as file`
        return same, (None,)
    if type(value) in _LOCKS:  # a log's handler has one, for example
        return _LOCKS[type(value)], ()
    if _is_output_file(value):  # opened for appending, so that a log keeps what it has
        return open, (os.path.abspath(value.name), "a", 1, value.encoding)
    return None


def is_class_by_value(recipe: Any) -> bool:
    maker = "" if recipe is NotImplemented else getattr(recipe[0], "__name__", "")
    return maker in ("_make_skeleton_class", "_make_skeleton_enum")


def mended_class(kind: type, recipe: Any) -> tuple[tuple[object, ...], list[Call]]:
    """cloudpickle's recipe for a class, corrected, and the steps to take when all else is built."""
    # The id would let a worker reuse its copy from an earlier run, with all that run has set in it.
    make, (*arguments, _id, extra), (members, slots), *rest = recipe
    # These hooks ran when the user defined further classes, and what they did is sent too.
    hooks = ["__init_subclass__", *("__new__", "__init__", "__prepare__") * issubclass(kind, type)]
    steps = [Call(setattr, kind, name, members.pop(name)) for name in hooks if name in members]
    for member in kind if issubclass(kind, Enum) else ():
        attributes = {name: x for name, x in vars(member).items() if name not in _ENUMS_OWN}
        steps.append(Call(set_values, member, attributes))
    return (make, (*arguments, None, extra), (members, slots), *rest), steps


def rehash(built: Iterable[Any]) -> None:
    """Mend each dictionary or set that was filled before its keys' class had its `__hash__`. That
    happens if a method of the class uses it."""
    for each in built:
        kind = type(each)
        # A dictionary may find a misplaced key by luck, so we cannot test it as we do a set.
        if issubclass(kind, dict) and not set(map(type, dict.keys(each))) <= {str, int}:
            plain: Any = OrderedDict if issubclass(kind, OrderedDict) else dict
            items = list(dict.items(each))
            plain.clear(each)
            for key, value in items:
                plain.__setitem__(each, key, value)
        elif kind in (set, frozenset) and (lost := [x for x in each if x not in each]):
            if kind is frozenset:
                raise TypeError(f"a frozenset of {type(lost[0]).__name__} is used by that class")
            members = list(each)
            each.clear()
            each.update(members)


def _is_output_file(value: Any) -> bool:
    if type(value) is not io.TextIOWrapper or value in (sys.stdout, sys.stderr):
        return False
    return getattr(value, "mode", "r")[0] in "wax" and os.path.isfile(str(value.name))


def same(value: object) -> object:
    return value


def empty_module(name: str, file: str | None) -> ModuleType:
    spec = spec_from_file_location(name, file) if file and name != "__main__" else None
    module = module_from_spec(spec) if spec else ModuleType(name)
    if file:
        module.__file__ = file
    return module


def set_values(owner: object, values: dict[str, object]) -> None:
    for name, value in values.items():
        setattr(owner, name, value)


def load_the_rest_on_demand(module: ModuleType, names: list[str]) -> None:
    """The module has only some of these `names`. If a run asks for another, we run the file."""

    @cache
    def from_the_file() -> dict[str, object]:
        warn_of_fresh_import(module.__name__)
        return runpy.run_path(str(module.__file__), run_name=module.__name__)

    def missing(name: str) -> object:
        if name in names and not name.startswith("__") and name in from_the_file():
            return from_the_file()[name]
        raise AttributeError(f"module {module.__name__!r} has no attribute {name!r}")

    vars(module).setdefault("__getattr__", missing)


def _global_generator(index: int) -> object:
    return global_generators()[index]


def _empty_cache(function: Callable[..., object], parameters: dict[str, Any]) -> object:
    return lru_cache(**parameters)(function)


def _creator(*classes: type) -> ModuleType:
    return creator  # unpickling the classes has put them into it
