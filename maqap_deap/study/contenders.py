"""The many ways to name a contender, each turned into an `Algorithm` or a `Script`."""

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
from ..solver.checking import Contender
from ..solver.script import Script
from .identity.fingerprint import fingerprint
from .identity.value_parts import NSGA3_REVISION

_PARTS = (*OPERATORS, "setup")
_RATES = ("mutation_rate", "crossover_rate")


def resolve(
    contenders: Mapping[str, Any] | Iterable[Any],
    population: int | None = None,
    *,
    programs: bool = False,
) -> dict[str, Contender]:
    """`population` serves the algorithms that name none themselves. In a study of whole
    `programs`, a function is a script."""
    if isinstance(contenders, Mapping):
        pairs = [(str(name), contender) for name, contender in contenders.items()]
    else:
        listed = [contenders] if isinstance(contenders, str | Contender) else contenders
        pairs = [(_default_name(contender), contender) for contender in listed]
    if len(pairs) < 2:
        raise ValueError("a comparison needs at least two contenders")
    check_distinct("contenders", [name for name, _ in pairs])
    resolved = {name: as_contender(contender, programs=programs) for name, contender in pairs}
    for name, contender in resolved.items():
        if isinstance(contender, Algorithm) and not contender.population:
            resolved[name] = replace(contender, population=population)
    return resolved


def as_contender(given: Any, *, programs: bool = False) -> Contender:
    if isinstance(given, str) and ":" in given:
        given = import_named(given)
    if isinstance(given, Script):
        return given
    if programs:
        if callable(given) and not bandit_in(given):
            return Script(given)
        raise ValueError(
            f"{given!r:.60} needs instances to run on. Without them, a contender is a Script: "
            "a whole program that returns its score"
        )
    if isinstance(given, str):
        return Algorithm(given)
    if isinstance(given, Algorithm):
        return given
    if isinstance(bandit_in(given), BanditMutate):
        return Algorithm("nsga3", mutate=given)
    if callable(given):
        return Algorithm("nsga3", mate=given)
    raise ValueError(
        "a contender must be an algorithm's name, a crossover, a bandit, an Algorithm or a "
        f"Script, not {given!r:.60}"
    )


def check_distinct(kind: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"two {kind} are called {name!r}; give each a name of its own")


def has_own_code(contender: Contender) -> bool:
    return isinstance(contender, Script) or any(
        getattr(contender, part) is not None for part in _PARTS
    )


def identify(contender: Contender) -> dict[str, Any]:
    """A key that changes when the contender's results may, and a description for people."""
    if isinstance(contender, Script):
        key = fingerprint(["script", contender.function, sorted(contender.settings.items())])
        return {"key": key, "description": repr(contender), "bare": False, "script": True}
    parts = [getattr(contender, part) for part in _PARTS]
    rates = [float(getattr(contender, rate)) for rate in _RATES]
    words = [contender.name]
    for field in (*_PARTS, *_RATES, "population", "archive"):
        if (value := getattr(contender, field)) != getattr(Algorithm(), field):
            words.append(f"{field}={name_of(value) if callable(value) else value}")
    further = [*_revisions(contender), *filter(None, [contender.population])]
    return {
        "key": fingerprint([tuple(parse(contender.name)), rates, parts, *further]),
        "description": ", ".join(words),
        # On a Problem, that means the problem's own crossover.
        "bare": contender.name in LOOPS or not contender.is_named,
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
    if isinstance(contender, Script):
        return repr(contender).removeprefix("Script(").removesuffix(")")
    return str(contender.name) if isinstance(contender, Algorithm) else name_of(contender)
