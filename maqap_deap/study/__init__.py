"""Plans, runs, stores and scores many runs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .contenders import Given as Given
    from .targets import KnownFront as KnownFront
    from .targets import Source as Source

# The types in the annotations of `compare`. They are imported only if someone asks for them, as
# `typing.get_type_hints` does, because a worker should start before those slow imports.
_MODULES = {"Given": "contenders", "KnownFront": "targets", "Source": "targets"}


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f".{_MODULES[name]}", __name__), name)
