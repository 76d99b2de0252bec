"""What `file.py:name` refers to."""

import re
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

from .._support.user_files import users_traceback

_modules: list[dict[Path, ModuleType]] = []  # see `running_files_once`


def is_reference(source: Any) -> bool:
    return isinstance(source, str) and re.search(r"\.py:\w+$", source) is not None


@contextmanager
def running_files_once() -> Iterator[None]:
    """Meanwhile all names from one file come from one run of it, and so share its globals."""
    _modules.append(_modules[-1] if _modules else {})
    try:
        yield
    finally:
        _modules.pop()


def import_named(reference: str) -> Any:
    """Run the file, and take the name from it. It may import its neighbours, as a script can."""
    file, _, name = reference.rpartition(":")
    path = Path(file).resolve()
    if not path.is_file():
        raise ValueError(f"{file}: no such file; name something of your own as my_file.py:name")
    known = _modules[-1] if _modules else {}
    if path not in known:
        known[path] = _run_file(path, file)
    if not hasattr(known[path], name):
        raise ValueError(f"{file} defines no {name!r}")
    return getattr(known[path], name)


def _run_file(path: Path, file: str) -> ModuleType:
    module = ModuleType("_contender")
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look themselves up there
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:  # from the source: a cached .pyc misses an edit made within the same second
        with warnings.catch_warnings():  # an earlier study may have run it too
            warnings.filterwarnings("ignore", "A class named .* has already been created")
            exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        raise ValueError(f"{file} could not be run:\n{users_traceback(error)}") from None
    finally:
        del sys.modules[module.__name__]
    return module
