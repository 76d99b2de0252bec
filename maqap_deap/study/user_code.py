"""Users' operators: sending them to other processes, and noticing when they change."""

import hashlib
import io
import marshal
import random
import sys
from contextlib import suppress
from functools import cache, lru_cache
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle
import numpy as np
from deap import creator
from numba.extending import is_jitted

from ..bandit.core import Bandit
from ..user_files import is_users_file

_CACHE: Any = type(cache(len))  # pickled only by name, unless we step in


@cache
def _is_users_source(file: str) -> bool:
    return file.endswith(".py") and is_users_file(file)


def _is_users_module(name: str | None) -> bool:
    module = sys.modules.get(name or "")
    if module is None or name == "__main__":
        return True
    return _is_users_source(str(getattr(module, "__dict__", {}).get("__file__")))


def _global_generators() -> tuple[Any, Any]:
    return random.random.__self__, np.random.mtrand._rand  # type: ignore[attr-defined]


def _global_generator(index: int) -> Any:
    return _global_generators()[index]


def _empty_cache(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _creator(*classes: type) -> ModuleType:
    return creator  # unpickling the classes has put them in it


class _Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # After `from random import randint`, a copy of the generator would ignore the run's seed.
        for index, generator in enumerate(_global_generators()):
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
        if isinstance(value, _CACHE) and _is_users_module(value.__module__):
            return _empty_cache, (value.__wrapped__, value.cache_parameters())
        return super().reducer_override(value)


def ship(value: Any) -> bytes:
    """A pickle that holds the user's code itself, for workers that cannot import it."""
    known = cloudpickle.list_registry_pickle_by_value()
    modules = [
        module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType) and module.__name__ == name
        if name not in known and _is_users_module(name)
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


def _dumps(value: Any) -> bytes:
    stream = io.BytesIO()
    _Pickler(stream).dump(value)
    return stream.getvalue()


def fingerprint(value: Any) -> str:
    """A digest of a value and all the user's code and data that it reaches.

    Unlike a pickle's, it is the same in every process, and when only comments or lines move.
    """
    return hashlib.sha256(repr(_describe(value, (), {})).encode()).hexdigest()[:16]


def _describe(value: Any, ancestors: tuple[int, ...], seen: dict[Any, int]) -> Any:
    if value is None or value is ... or type(value) in (bool, int, float, complex, str, bytes):
        return value
    if isinstance(value, FunctionType | ModuleType | type):  # once each, however many use it
        if value in seen:
            return "seen", seen[value]
        seen[value] = len(seen)
    if id(value) in ancestors:
        return "cycle", ancestors.index(id(value))
    if type(value) in (set, frozenset):
        return sorted(repr(_describe(part, ancestors, seen)) for part in value)
    parts = [_describe(part, (*ancestors, id(value)), seen) for part in _parts(value)]
    return type(value).__name__, parts


def _parts(value: Any) -> Any:
    if type(value) in (list, tuple):
        return value
    if type(value) is dict:
        return value.items()
    if isinstance(value, np.ndarray) and not value.dtype.hasobject:
        return value.dtype.str, value.shape, hashlib.sha256(value.tobytes()).hexdigest()
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names, value.co_argcount
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, ModuleType):
        return [_members(value) if _is_users_module(value.__name__) else value.__name__]
    if isinstance(value, type):
        if _is_users_module(value.__module__):
            return value.__bases__, _members(value)
        return value.__module__, value.__qualname__
    if isinstance(value, Bandit):  # every run restarts it, so what it has learnt is no matter
        return value.settings()
    if isinstance(value, property):
        return value.fget, value.fset
    if is_jitted(value):
        return [value.py_func]
    if hasattr(value, "__wrapped__"):  # caches, static methods and class methods
        return [value.__wrapped__]
    if any(value is generator for generator in _global_generators()):
        return []
    try:
        recipe = value.__reduce_ex__(4)
    except TypeError:  # cannot be copied, so it holds nothing that a worker would get
        return []
    if isinstance(recipe, str):
        return [recipe]
    return [*recipe[:3], *(list(items or ()) for items in recipe[3:5])]


def _function_parts(function: FunctionType) -> list[Any]:
    closure = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # an empty cell
            closure.append(cell.cell_contents)
    if not _is_users_module(function.__module__):
        return [function.__module__, function.__qualname__, closure]
    names, space = _names_in(function.__code__), function.__globals__
    used = {name: space[name] for name in names if name in space}
    # A module that the function imports itself is in none of its globals.
    imported = [file.read_bytes() for file in _sibling_modules(function, names - used.keys())]
    defaults = function.__defaults__, function.__kwdefaults__
    return [function.__code__, defaults, closure, vars(function), sorted(used.items()), imported]


def _sibling_modules(function: FunctionType, names: set[str]) -> list[Path]:
    folder = Path(function.__code__.co_filename).parent
    return [file for name in sorted(names) if (file := folder / f"{name}.py").is_file()]


def _names_in(code: CodeType) -> set[str]:
    inner = (_names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def _members(owner: Any) -> dict[str, Any]:
    """What a class or a module defines, without the bookkeeping that Python adds."""
    return {
        name: member
        for name, member in sorted(vars(owner).items())
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
    }
