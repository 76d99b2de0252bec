"""Solve many-objective problems with DEAP, let a bandit choose operators, and compare operators.

The names in `__all__` are the public interface. Every submodule is private.
"""

import re
from importlib import import_module
from pathlib import Path
from typing import Any

from ._compat.moved import forward_old_modules

__version__ = "0.5.0"

forward_old_modules()

# The stub lists each public name with its module. A module is imported on first use, so that
# `maqap --help` does not wait for Numba and pandas.
_STUB = Path(__file__).with_suffix(".pyi").read_text("utf-8")
_MODULES = {name: module for module, name in re.findall(r"^from \.(\S+) import (\w+)", _STUB, re.M)}
__all__ = sorted(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_MODULES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
