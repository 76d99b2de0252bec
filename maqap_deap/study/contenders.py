"""The contenders of a study: an `Algorithm` or a `Script`, behind one interface."""

import os
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, ClassVar, Self, TypeAlias

from .._compat.revisions import revisions_of_loop
from .._support.functions import name_of
from ..algorithms.names import parse
from ..bandit.base import bandit_in
from ..bandit.mate import BanditMate
from ..bandit.mutate import BanditMutate
from ..formats.python_file import import_named
from ..selection.directions import weight_vectors
from ..solver.algorithm import OPERATORS, Algorithm
from ..solver.script import SCRIPTS_ARCHIVE, Script, defaults_of, label_of
from .identity.fingerprint import Fingerprint, fingerprint
from .plan import ContenderEntry, Traits

# What a user may write. The tuple is what `permutation_bandits` returns.
Given: TypeAlias = (
    str | Algorithm | Script | Callable[..., object] | tuple[BanditMate, BanditMutate]
)
Settings: TypeAlias = dict[str, Any]  # by name

TRAIT_NAMES = {"mate": "crossover", "mutate": "mutation", "select": "selection"}
_FUNCTIONS = (*OPERATORS, "setup")
_RATES = ("mutation_rate", "crossover_rate")


class Contender(ABC):
    """What a study and its tuning ask of a contender."""

    is_script: ClassVar[bool]
    runs: Algorithm | Script  # what `solve` takes

    @property
    @abstractmethod
    def has_users_code(self) -> bool: ...

    @abstractmethod
    def entry(self, on_problems: bool) -> ContenderEntry:
        """Its entry in a study's plan. `on_problems` says whether the study has any `Problem`."""

    @abstractmethod
    def population(self, n_objectives: int) -> int | None:
        """Its size, as far as we know it."""

    @abstractmethod
    def largest_front(self, n_objectives: int) -> int | None:
        """How many points its result may have. None if that depends on more than the objectives."""

    @abstractmethod
    def settings(self) -> Settings:
        """All that tuning may change, with the present values."""

    @abstractmethod
    def with_settings(self, settings: Settings) -> Self: ...

    @abstractmethod
    def arguments(self) -> tuple[list[str], Settings]:
        """How a user writes it: the code of any first argument, and the keyword arguments."""

    def with_defaults(self, **defaults: int | None) -> Self:
        """With the study's values for the fields of an `Algorithm` that it leaves open."""
        return self


@dataclass(frozen=True)
class AlgorithmContender(Contender):
    is_script = False
    runs: Algorithm

    @property
    def has_users_code(self) -> bool:
        return any(getattr(self.runs, name) is not None for name in _FUNCTIONS)

    def entry(self, on_problems: bool) -> ContenderEntry:
        algorithm = self.runs
        keeps_own_crossover = not algorithm.names_a_mating
        changed = self.arguments()[1]
        words = [
            f"{name}={name_of(value) if callable(value) else value}"
            for name, value in changed.items()
        ]
        return ContenderEntry(
            **Fingerprint.of(self._key_parts())._asdict(),
            description=", ".join([algorithm.name, *words]),
            keeps_own_crossover=keeps_own_crossover,
            archive=algorithm.archive,
            traits=self._traits(on_problems and keeps_own_crossover),
        )

    def _key_parts(self) -> list[object]:
        """A new field must add nothing while it has its default, or stored runs are not found."""
        algorithm, name = self.runs, parse(self.runs.name)
        names_a_bandit = algorithm.mate is None and not name.crossover and name.mating != "random"
        may_have_bandit = bool(names_a_bandit or bandit_in(algorithm.mate) or algorithm.setup)
        parts: list[object] = [
            (name.loop, *name.full_mating),
            [float(getattr(algorithm, rate)) for rate in _RATES],
            [getattr(algorithm, function) for function in _FUNCTIONS],
            *revisions_of_loop(name.loop, may_have_bandit, algorithm.archive),
        ]
        if algorithm.population:
            parts.append(algorithm.population)
        if algorithm.archive:
            parts.append({"archive": algorithm.archive})
        if name.mutation:
            parts.append({"mutation": name.mutation})
        return parts

    def _traits(self, keeps_own_crossover: bool) -> Traits:
        name, settings = parse(self.runs.name), self.settings()
        traits = {TRAIT_NAMES.get(each, each): _trait(value) for each, value in settings.items()}
        if self.runs.mate is None:
            mating = name.mating if name.crossover else "-".join(name.full_mating)
            traits["crossover"] = ["the problem's own", ""] if keeps_own_crossover else [mating] * 2
        if name.mutation and self.runs.mutate is None:
            traits["mutation"] = [name.mutation] * 2
        del traits["name"]
        return {"loop": [name.loop] * 2} | traits

    def population(self, n_objectives: int) -> int:
        return self.runs.population or len(weight_vectors(n_objectives))

    def largest_front(self, n_objectives: int) -> int | None:
        if self.runs.archive or parse(self.runs.name).entry.has_archive:
            return self.runs.archive
        return self.population(n_objectives)

    def settings(self) -> Settings:
        return {each.name: getattr(self.runs, each.name) for each in fields(Algorithm)}

    def with_settings(self, settings: Settings) -> Self:
        return type(self)(replace(self.runs, **settings))

    def arguments(self) -> tuple[list[str], Settings]:
        usual = Algorithm(self.runs.name)
        changed = {name: x for name, x in self.settings().items() if x != getattr(usual, name)}
        return [repr(str(self.runs.name))] if self.runs.is_named else [], changed

    def with_defaults(self, **defaults: int | None) -> Self:
        return self.with_settings(
            {name: value for name, value in defaults.items() if getattr(self.runs, name) is None}
        )


@dataclass(frozen=True)
class ScriptContender(Contender):
    is_script = True
    runs: Script

    @property
    def has_users_code(self) -> bool:
        return True

    def entry(self, on_problems: bool) -> ContenderEntry:
        script = self.runs
        parts = ["script", script.function, sorted(script.settings.items())]
        traits = {name: _trait(value) for name, value in self.settings().items()}
        return ContenderEntry(
            **Fingerprint.of(parts)._asdict(),
            description=repr(script),
            is_script=True,
            traits=traits | {"loop": _trait(script.function)},
        )

    def population(self, n_objectives: int) -> None:
        return None

    def largest_front(self, n_objectives: int) -> int:
        return SCRIPTS_ARCHIVE

    def settings(self) -> Settings:
        return defaults_of(self.runs) | self.runs.settings

    def with_settings(self, settings: Settings) -> Self:
        return type(self)(Script(self.runs.function, **self.runs.settings | settings))

    def arguments(self) -> tuple[list[str], Settings]:
        return [self.runs.name], self.runs.settings


def _trait(value: object) -> list[str]:
    return ["the default" if value is None else label_of(value), fingerprint(value)]


def resolve(
    contenders: Mapping[str, Given] | Iterable[Given],
    population: int | None = None,
    *,
    programs: bool = False,
) -> dict[str, Contender]:
    """The contenders by name. `population` is for the algorithms that do not set their own. In a
    study of whole `programs`, a function is a script. Otherwise it is a crossover."""
    if isinstance(contenders, Mapping):
        pairs = [(str(name), given) for name, given in contenders.items()]
    elif isinstance(contenders, str | os.PathLike) or not isinstance(contenders, Iterable):
        raise ValueError(
            "a comparison needs at least two contenders, in a list or a dictionary, "
            f"not {contenders!r:.60}"
        )
    else:
        pairs = [(_default_name(given), given) for given in contenders]
    if len(pairs) < 2:
        raise ValueError("a comparison needs at least two contenders")
    check_distinct("contenders", [name for name, _ in pairs])
    resolved = {name: as_contender(given, programs=programs) for name, given in pairs}
    # A script is judged by the best of all that it evaluated. So then everyone must be.
    archive = SCRIPTS_ARCHIVE if any(each.is_script for each in resolved.values()) else None
    return {
        name: each.with_defaults(population=population, archive=archive)
        for name, each in resolved.items()
    }


def as_contender(given: Given, *, programs: bool = False) -> Contender:
    if isinstance(given, str) and ":" in given:
        given = import_named(given)
    if isinstance(given, Script):
        return ScriptContender(given)
    if programs:
        if callable(given) and not bandit_in(given):
            return ScriptContender(Script(given))
        raise ValueError(
            f"{given!r:.60} needs instances to run on. Without them, a contender is a Script: "
            "a whole program that returns its score"
        )
    return AlgorithmContender(_as_algorithm(given))


def _as_algorithm(given: object) -> Algorithm:
    if isinstance(given, str):
        return Algorithm(given)
    if isinstance(given, Algorithm):
        return given
    if isinstance(given, tuple) and list(map(type, given)) == [BanditMate, BanditMutate]:
        return Algorithm("nsga3", mate=given[0], mutate=given[1])
    if not callable(given):
        raise ValueError(
            "a contender must be an algorithm's name, a crossover, a bandit, an Algorithm or a "
            f"Script, not {given!r:.60}. Give two operators as Algorithm(mate=..., mutate=...)"
        )
    if isinstance(bandit_in(given), BanditMutate):
        return Algorithm("nsga3", mutate=given)
    return Algorithm("nsga3", mate=given)


def check_distinct(kind: str, names: list[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise ValueError(f"two {kind} are called {name!r}; give each a name of its own")


def _default_name(given: Given) -> str:
    if isinstance(given, str):
        return given.rpartition(":")[2]
    if isinstance(given, Script):
        return repr(given).removeprefix("Script(").removesuffix(")")
    if isinstance(given, tuple):
        return "bandits"
    return str(given.name) if isinstance(given, Algorithm) else name_of(given)
