"""Which modules are the user's, and which of them a function imports when it is called."""

import dis
import sys
import warnings
from collections.abc import Iterator
from contextlib import suppress
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any, TypeAlias

from ..._support.user_files import is_users_file

# By module name: its file, and that file's content. A folder without __init__.py has none.
Sources: TypeAlias = dict[str, tuple[str, bytes | None]]


def is_users_module(name: str | None) -> bool:
    module = sys.modules.get(name or "")
    if module is None or name == "__main__":
        return True
    contents = getattr(module, "__dict__", {})
    if file := contents.get("__file__"):
        return str(file).endswith(".py") and is_users_file(str(file))
    with suppress(Exception):  # a folder without __init__.py; libraries put odd things in __path__
        return any(map(is_users_file, contents.get("__path__", ())))
    return False


def is_users_function(function: FunctionType) -> bool:
    """This goes by its globals, since `functools.wraps` may have given it a library's name."""
    return is_users_module(function.__globals__.get("__name__"))


def warn_of_fresh_import(module: str) -> None:
    warnings.warn(
        f"A run loaded your module {module!r} from its file, by a name that we could not foresee. "
        "So any value that your script has set in that module did not arrive. To send it along, "
        f"write `import {module}` in the function that needs it.",
        stacklevel=1,
    )


def imported_by(function: FunctionType) -> Sources:
    """The user's modules that the function's import statements may load, and theirs in turn."""
    found: Sources = {}
    waiting = list(_imports(function.__code__, function.__globals__.get("__package__") or ""))
    path = [*sys.path, str(Path(function.__code__.co_filename).parent)]
    while waiting:
        for spec in _specs(waiting.pop(), path):
            if spec.name in found:
                continue
            file = spec.origin or next(iter(spec.submodule_search_locations or ()))
            content = Path(file).read_bytes() if spec.origin else None
            found[spec.name] = file, content
            with suppress(SyntaxError, ValueError):  # the run will say so, if it gets there
                waiting += _imports(compile(content or "", file, "exec"), spec.parent)
    return dict(sorted(found.items()))


def _imports(code: CodeType, package: str | None) -> Iterator[str]:
    steps = [step for step in dis.get_instructions(code) if step.opname != "EXTENDED_ARG"]
    for place, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            level, members = steps[place - 2].argval, steps[place - 1].argval
            parents = (package or "").rsplit(".", level - 1)[:1] if level else []
            name = ".".join(filter(None, [*parents, step.argval]))
            yield from (name, *(f"{name}.{member}" for member in members or ()))
    by_name = {"import_module", "__import__"} & set(code.co_names)
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _imports(constant, package)
        elif by_name and isinstance(constant, str):
            yield constant


def _specs(name: str, path: Any) -> Iterator[ModuleSpec]:
    """For the name a.b.c: those of a, a.b and a.b.c that are the user's. None of them is run."""
    parts = name.split(".")
    if parts[0] in sys.builtin_module_names:
        return
    for depth, part in enumerate(parts, 1):
        # We look for the last part alone. For the full name, Python would import the parent.
        spec = PathFinder.find_spec(part, path) if path and part.isidentifier() else None
        if spec is None:
            return
        if spec.submodule_search_locations is not None:
            path = list(spec.submodule_search_locations) if spec.origin else _folders(part, path)
        else:
            path = None
        spec.name, spec.submodule_search_locations = ".".join(parts[:depth]), path
        if not is_users_file(spec.origin or path[0]) or not (spec.origin or ".py").endswith(".py"):
            return
        yield spec


def _folders(name: str, path: list[str]) -> list[str]:
    return [str(Path(folder, name)) for folder in path if Path(folder, name).is_dir()]


class SourceImporter(MetaPathFinder, Loader):
    """An import hook that serves modules from their sources, on a worker that lacks the files."""

    def __init__(self, sources: Sources) -> None:
        self._sources = sources

    def find_spec(self, name: str, *_: object, **__: object) -> ModuleSpec | None:
        if name not in self._sources:
            return None
        file, content = self._sources[name]
        spec = ModuleSpec(name, self, origin=file)
        if content is None or Path(file).stem == "__init__":
            spec.submodule_search_locations = [file if content is None else str(Path(file).parent)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        file, content = self._sources[module.__name__]
        if content is not None:
            module.__file__ = file
            exec(compile(content, file, "exec"), vars(module))
