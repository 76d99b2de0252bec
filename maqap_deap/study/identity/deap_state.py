"""What a user's code may have changed in DEAP itself."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from types import FunctionType, ModuleType

from deap import creator

from .user_modules import is_users_function


def _deaps_modules() -> list[ModuleType]:
    return [module for name, module in list(sys.modules.items()) if name.split(".")[0] == "deap"]


def set_after_creation(created: creator.MetaCreator) -> dict[str, object]:
    """The attributes that a class of `creator` has got since, as in `creator.Fit.weights = ...`."""
    given = created.reduce_args[2]
    return {
        name: value
        for name, value in vars(created).items()
        if name != "reduce_args" and value is not given.get(name)
        if not name.startswith("__") or (type(value) is FunctionType and is_users_function(value))
    }


def users_replacements() -> list[tuple[ModuleType, str, FunctionType]]:
    """The user's functions in DEAP's modules, as after `algorithms.varAnd = mine`."""
    return [
        (module, name, value)
        for module in _deaps_modules()
        for name, value in vars(module).items()
        if type(value) is FunctionType and is_users_function(value)
    ]


@contextmanager
def restoring_deap() -> Iterator[None]:
    """Undo what a run does to DEAP's modules, such as `creator.create`, before the next run."""
    before = {module: dict(vars(module)) for module in _deaps_modules()}
    try:
        yield
    finally:
        for module, values in before.items():
            for name in vars(module).keys() - values.keys():
                if not isinstance(vars(module)[name], ModuleType):  # an import has added that
                    delattr(module, name)
            vars(module).update(values)
