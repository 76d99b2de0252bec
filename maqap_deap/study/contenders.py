"""The many ways to name a contender, each turned into an `Algorithm`."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from .._support.user_files import name_of
from ..algorithms.names import LOOPS, parse
from ..bandit.mutate import BanditMutate
from ..bandit.wrapping import bandit_in
from ..formats.python_file import import_named
from ..solver.algorithm import OPERATORS, Algorithm
from .fingerprint import fingerprint
from .parts import NSGA3_REVISION

_PARTS = (*OPERATORS, "setup")
_RATES = ("mutation_rate", "crossover_rate")


def resolve(
    contenders: Mapping[str, Any] | Iterable[Any], population: int | None = None
) -> dict[str, Algorithm]:
    """`population` serves the contenders that name none themselves."""
    if isinstance(contenders, Mapping):
        pairs = [(str(name), contender) for name, contender in contenders.items()]
    else:
        listed = [contenders] if isinstance(contenders, str) else contenders
        pairs = [(_default_name(contender), contender) for contender in listed]
    if len(pairs) < 2:
        raise ValueError("a comparison needs at least two contenders")
    check_distinct("contenders", [name for name, _ in pairs])
    algorithms = {name: _algorithm(name, contender) for name, contender in pairs}
    return {
        name: algorithm if algorithm.population else replace(algorithm, population=population)
        for name, algorithm in algorithms.items()
    }


def check_distinct(kind: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"two {kind} are called {name!r}; give each a name of its own")


def has_own_code(algorithm: Algorithm) -> bool:
    return any(getattr(algorithm, part) is not None for part in _PARTS)


def identify(algorithm: Algorithm) -> dict[str, Any]:
    """A key that changes when the algorithm's results may, and a description for people."""
    parts = [getattr(algorithm, part) for part in _PARTS]
    rates = [float(getattr(algorithm, rate)) for rate in _RATES]
    words = [algorithm.name]
    for field in (*_PARTS, *_RATES, "population", "archive"):
        if (value := getattr(algorithm, field)) != getattr(Algorithm(), field):
            words.append(f"{field}={name_of(value) if callable(value) else value}")
    further = [*_revisions(algorithm), *filter(None, [algorithm.population])]
    return {
        "key": fingerprint([tuple(parse(algorithm.name)), rates, parts, *further]),
        "description": ", ".join(words),
        "bare": algorithm.name in LOOPS,  # on a Problem, that means the problem's own crossover
    }


def _revisions(algorithm: Algorithm) -> list[str]:
    """What has changed a built-in algorithm's results for a seed since release 0.1."""
    name = parse(algorithm.name)
    if name.loop == "memetic":
        return [f"annealing, cohesion and an archive of {algorithm.archive}"]
    if name.loop in ("nsga3", "ga"):  # ga thins its hall of fame by NSGA-III
        return [NSGA3_REVISION]
    named = algorithm.mate is None and not name.crossover and name.mating != "random"
    learns = named or bandit_in(algorithm.mate) or algorithm.setup
    return ["a lone copy is no success"] if learns and name.loop in ("moead", "moead-dra") else []


def _default_name(contender: Any) -> str:
    if isinstance(contender, str):
        return contender.rpartition(":")[2]
    return contender.name if isinstance(contender, Algorithm) else name_of(contender)


def _algorithm(name: str, contender: Any) -> Algorithm:
    if isinstance(contender, str) and ":" in contender:
        contender = import_named(contender)
    if isinstance(contender, str):
        return Algorithm(contender)
    if isinstance(contender, Algorithm):
        return contender
    if isinstance(bandit_in(contender), BanditMutate):
        return Algorithm("nsga3", mutate=contender)
    if callable(contender):
        return Algorithm("nsga3", mate=contender)
    raise ValueError(
        f"contender {name!r} must be an algorithm's name, a crossover, a bandit or an "
        f"Algorithm, not {contender!r:.60}"
    )
