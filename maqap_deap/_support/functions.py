"""Looking into functions, and into the wrappers that a toolbox puts around them."""

from functools import cache, partial
from types import CodeType
from typing import Any

CachedFunction: Any = type(cache(len))  # what `cache` and `lru_cache` return


def names_in(code: CodeType) -> set[str]:
    """The global names and attributes that the code uses, also in its nested functions."""
    inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)


def unwrap(entry: Any) -> Any:
    """The function behind a toolbox entry."""
    return unwrap(entry.func) if issubclass(type(entry), partial) else entry


def without_wrappers(entry: Any) -> Any:
    """Strip each `partial` that binds no argument. Calling through them takes a tenth of a run."""
    while isinstance(entry, partial) and not entry.args and not entry.keywords:
        entry = entry.func
    return entry


def name_of(entry: object) -> str:
    return getattr(unwrap(entry), "__name__", type(unwrap(entry)).__name__)


def is_ours(definition: object) -> bool:
    """Whether this package defines the function or class."""
    return str(getattr(definition, "__module__", "")).startswith("maqap_deap.")
