"""The many ways to name a contender, each turned into an `Algorithm`."""

import importlib.util
import sys
import traceback
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from ..algorithms.names import parse
from ..solver.algorithm import Algorithm
from ..user_files import is_users_file, name_of
from .user_code import fingerprint

_PARTS = ("mate", "mutate", "select", "setup")
_RATES = ("mutation_rate", "crossover_rate")


def resolve(contenders: Mapping[str, Any] | Iterable[Any]) -> dict[str, Algorithm]:
    if isinstance(contenders, Mapping):
        pairs = [(str(name), contender) for name, contender in contenders.items()]
    else:
        listed = [contenders] if isinstance(contenders, str) else contenders
        pairs = [(_default_name(contender), contender) for contender in listed]
    if len(pairs) < 2:
        raise ValueError("a comparison needs at least two contenders")
    check_distinct("contenders", [name for name, _ in pairs])
    return {name: _algorithm(name, contender) for name, contender in pairs}


def check_distinct(kind: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"two {kind} are called {name!r}; give each a name of its own")


def identify(algorithm: Algorithm) -> dict[str, str]:
    """A key that changes when the algorithm's results may, and a description for people."""
    parts = [getattr(algorithm, part) for part in _PARTS]
    rates = [float(getattr(algorithm, rate)) for rate in _RATES]
    words = [algorithm.name]
    for field in (*_PARTS, *_RATES):
        if (value := getattr(algorithm, field)) != getattr(Algorithm(), field):
            words.append(f"{field}={name_of(value) if callable(value) else value}")
    key = fingerprint([tuple(parse(algorithm.name)), rates, parts])
    return {"key": key, "description": ", ".join(words)}


def _default_name(contender: Any) -> str:
    if isinstance(contender, str):
        return contender.rpartition(":")[2]
    return contender.name if isinstance(contender, Algorithm) else name_of(contender)


def _algorithm(name: str, contender: Any) -> Algorithm:
    if isinstance(contender, str) and ":" in contender:
        contender = _import(*contender.rsplit(":", 1))
    if isinstance(contender, str):
        return Algorithm(contender)
    if isinstance(contender, Algorithm):
        return contender
    if callable(contender):
        return Algorithm("nsga3", mate=contender)
    raise ValueError(
        f"contender {name!r} must be an algorithm's name, a crossover, a BanditMate or an "
        f"Algorithm, not {contender!r:.60}"
    )


def _import(file: str, name: str) -> Any:
    """What `file.py:name` refers to. The file may import its neighbours, as a script can."""
    path = Path(file).resolve()
    if not path.is_file():
        raise ValueError(f"{file}: no such file; name your own operator as my_ops.py:function")
    module = importlib.util.module_from_spec(importlib.machinery.ModuleSpec("_contender", None))
    module.__file__ = str(path)
    sys.modules[module.__name__] = module  # dataclasses look themselves up there
    if str(path.parent) not in sys.path:
        sys.path.append(str(path.parent))
    try:  # from the source: a cached .pyc misses an edit made within the same second
        exec(compile(path.read_bytes(), path, "exec"), vars(module))
    except Exception as error:
        report = traceback.TracebackException.from_exception(error)
        report.stack[:] = [frame for frame in report.stack if is_users_file(frame.filename)]
        raise ValueError(f"{file} could not be run:\n{''.join(report.format())}") from None
    finally:
        del sys.modules[module.__name__]
    if not hasattr(module, name):
        raise ValueError(f"{file} defines no {name!r}")
    return getattr(module, name)
