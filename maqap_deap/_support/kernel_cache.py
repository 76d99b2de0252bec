"""The disk cache of the compiled kernels.

Numba's own cache misses an edit to a kernel that another file's kernel calls. It also numbers its
entries without a lock, so two processes can mix them up. Our cache names each file after all the
code that decides its content, writes the file whole, and checks it before use.
"""

import pickle
import sys
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numba
from numba.extending import is_jitted

from .digests import short_digest
from .files import write_atomically
from .functions import names_in

# The files are read on import. By a kernel's first call, an upgrade may have replaced them.
_DECORATORS = Path(__file__).with_name("compiled.py").read_bytes()  # with the compiler's options
_file_digests: dict[Callable[..., Any], str] = {}  # by kernel


@cache
def _source_digest(kernel: Callable[..., Any]) -> str:
    """Changes when the kernel's file does, or any kernel or constant that it uses."""
    parts = [_file_digests[kernel].encode(), _DECORATORS]
    for name in sorted(names_in(kernel.__code__) & kernel.__globals__.keys()):
        used = kernel.__globals__[name]
        if is_jitted(used) and used.py_func is not kernel:
            parts.append(_source_digest(used.py_func).encode())
        elif not callable(used) and not isinstance(used, ModuleType):
            parts.append(pickle.dumps(used))  # Numba compiles a global's value into the kernel
    return short_digest(parts)


class _Files:
    """Replaces Numba's index of a kernel's compiled versions, and has the same methods."""

    def __init__(
        self, folder: str, function: Callable[..., Any], dumps: Callable[[Any], bytes]
    ) -> None:
        self._function, self._dumps = function, dumps
        module = function.__module__.rpartition(".")[2]
        self._folder, self._stem = Path(folder), f"{module}.{function.__name__}"

    def _path(self, key: Any) -> Path:
        variant = short_digest(repr([key, numba.__version__, sys.version]).encode())
        return self._folder / f"{self._stem}-{_source_digest(self._function)}-{variant}.nbc"

    def load(self, key: Any) -> Any:
        with suppress(Exception):  # missing or damaged: Numba compiles, and saves it again
            checksum, _, content = self._path(key).read_bytes().partition(b"\n")
            if checksum.decode() == short_digest(content):
                return pickle.loads(content)
        return None

    def save(self, key: Any, compiled: Any) -> None:
        content = self._dumps(compiled)
        try:
            write_atomically(self._path(key), f"{short_digest(content)}\n".encode() + content)
            for path in self._folder.glob(f"{self._stem}-*.nb?"):
                if _source_digest(self._function) not in path.name:  # from before an edit
                    path.unlink(missing_ok=True)
        except OSError:  # such as a full disk
            _say_uncached()

    def flush(self) -> None:
        """Numba calls this to drop stale files. Ours have other names, so none is ever read."""


def with_cache(compile_lazily: Callable[..., Any], function: Callable[..., Any]) -> Any:
    """`compile_lazily(function, cache=...)` is Numba's decorator."""
    _file_digests[function] = short_digest(Path(function.__code__.co_filename).read_bytes())
    try:
        try:
            compiled = compile_lazily(function)
            _attach_our_cache(compiled, function)
        except (ImportError, AttributeError, TypeError):  # a later Numba, with other internals
            return compile_lazily(function, cache=True)
    except RuntimeError:  # Numba has found no folder that it may write to
        _say_uncached()
        return compile_lazily(function)
    return compiled


def _attach_our_cache(compiled: Any, function: Callable[..., Any]) -> None:
    """This is all that we use of Numba's private parts."""
    from numba.core.caching import FunctionCache
    from numba.core.serialize import dumps

    disk: Any = FunctionCache(function)
    if not hasattr(compiled, "_cache") or not hasattr(disk, "_cache_file"):
        raise AttributeError("Numba keeps its cache elsewhere")
    disk._cache_file = _Files(disk.cache_path, function, dumps)
    compiled._cache = disk


@cache
def _say_uncached() -> None:
    warnings.warn(
        "maqap-deap has nowhere to keep its compiled kernels, so each process compiles them "
        "anew. Set NUMBA_CACHE_DIR to a folder that can be written to.",
        stacklevel=2,
    )
