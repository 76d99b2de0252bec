"""The parts of a value that can affect a run. `Fingerprint` walks through them."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, MappingProxyType, ModuleType
from typing import Any

import cloudpickle
from deap import base, creator
from numba.extending import is_jitted

from ..._compat.revisions import NSGA3_INTERCEPTS, revisions_of_code
from ..._support.functions import CachedFunction, names_in
from ..._support.pickling import recipe_of
from ...bandit.base import Bandit
from ...engine.pools import is_pool
from ...qap.toolbox import entries_for_key
from ...selection.nsga3 import sel_nsga3
from .deap_state import set_after_creation
from .generators import global_generators, is_own_generator
from .user_modules import imported_by, is_users_function, is_users_module


def parts_of(value: Any) -> Iterable[object]:
    if type(value) in (list, tuple):
        return value
    if type(value) is dict:
        return value.items()
    if is_pool(value):  # a study does not use it
        return []
    if is_own_generator(value):  # every run seeds it, so its state does not count
        return [type(getattr(value, "bit_generator", value))]
    if isinstance(value, CodeType):
        return value.co_code, value.co_consts, value.co_names, value.co_argcount
    if isinstance(value, FunctionType):
        return _function_parts(value)
    if isinstance(value, ModuleType):
        return [_members(value) if is_users_module(value.__name__) else value.__name__]
    if isinstance(value, creator.MetaCreator):
        later = set_after_creation(value)
        return [*value.reduce_args, later] if later else value.reduce_args
    if isinstance(value, type):
        if is_users_module(value.__module__):
            return value.__bases__, _members(value)
        return value.__module__, value.__qualname__
    if isinstance(value, Bandit):  # every run restarts it, so what it has learnt does not count
        return [value.settings()]
    if type(value) is base.Toolbox and "_stock" in vars(value):  # from `make_toolbox`
        return [entries_for_key(value)]
    if isinstance(value, property):
        return value.fget, value.fset
    if is_jitted(value):
        return [value.py_func]
    if isinstance(value, MappingProxyType):
        return value.items()
    if isinstance(value, CachedFunction | staticmethod | classmethod):
        return [value.__wrapped__]
    if any(value is generator for generator in global_generators()):
        return []
    try:
        recipe = recipe_of(value) or value.__reduce_ex__(4)
    except (TypeError, NotImplementedError):
        with suppress(Exception):
            return [cloudpickle.dumps(value)]
        return []  # it cannot be copied, so it holds nothing that a worker would get
    if isinstance(recipe, str):
        return [recipe]
    return [*recipe[:3], *(list(items or ()) for items in recipe[3:5])]


def _function_parts(function: FunctionType) -> list[object]:
    closure = []
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # an empty cell
            closure.append(cell.cell_contents)
    defaults = function.__defaults__, function.__kwdefaults__
    if not is_users_function(function):
        nameless = [function.__code__, defaults] if "<" in function.__code__.co_qualname else []
        revised = [NSGA3_INTERCEPTS] if function is sel_nsga3 else []
        return [function.__module__, function.__qualname__, closure, *nameless, *revised]
    names, space = names_in(function.__code__), function.__globals__
    used = {name: space[name] for name in names if name in space}
    # A module that is imported inside the function is not among its globals, so we take its text.
    siblings = [file.read_bytes() for file in _sibling_modules(function, names - used.keys())]
    parts: list[object] = [
        function.__code__,
        defaults,
        closure,
        vars(function),
        sorted(used.items()),
        siblings,
    ]
    further: list[object] = [
        text for _, text in imported_by(function).values() if text and text not in siblings
    ]
    further += revisions_of_code(names)
    made = {name: vars(creator)[name] for name in sorted(names & vars(creator).keys())}
    further += [kind for kind in made.values() if isinstance(kind, creator.MetaCreator)]
    return parts + further


def _sibling_modules(function: FunctionType, names: set[str]) -> list[Path]:
    folder = Path(function.__code__.co_filename).parent
    return [file for name in sorted(names) if (file := folder / f"{name}.py").is_file()]


def _members(owner: object) -> dict[str, object]:
    """What a class or a module defines, without the bookkeeping that Python adds."""
    return {
        name: member
        for name, member in sorted(vars(owner).items())
        if isinstance(member, FunctionType) or not name.startswith(("__", "_abc_"))
    }
