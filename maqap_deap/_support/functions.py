"""Looking into functions, and into the wrappers that a toolbox puts around them."""

from functools import cache
from types import CodeType
from typing import Any

CachedFunction: Any = type(cache(len))  # what `cache` and `lru_cache` return


def names_in(code: CodeType) -> set[str]:
    """The global names and attributes that the code uses, also in its nested functions."""
    inner = (names_in(constant) for constant in code.co_consts if isinstance(constant, CodeType))
    return set(code.co_names).union(*inner)
