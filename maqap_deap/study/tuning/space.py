"""The settings that tuning may try."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias

from ...solver.algorithm import Algorithm
from ...solver.checking import Contender
from ...solver.script import Script, defaults_of, label_of

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

Settings: TypeAlias = dict[str, Any]

_EDGE = 0.05  # the share of a range, at either end, that counts as its edge
_DIGITS = 3  # of a proposed real number, so that what we print is what ran


@dataclass(frozen=True)
class Range:
    low: float
    high: float
    whole: bool

    @property
    def by_ratios(self) -> bool:
        return 0 < 10 * self.low <= self.high * (1 + 1e-12)

    def distribution(self) -> "BaseDistribution":
        from optuna.distributions import FloatDistribution, IntDistribution

        if self.whole:
            return IntDistribution(int(self.low), int(self.high), log=self.by_ratios)
        return FloatDistribution(self.low, self.high, log=self.by_ratios)

    def value_of(self, proposed: Any) -> float:
        if self.whole:
            return proposed
        size = proposed if self.by_ratios else self.high - self.low
        rounded = round(proposed, _DIGITS - 1 - math.floor(math.log10(size * 0.999)))
        return min(max(rounded, self.low), self.high)

    def proposal_of(self, value: Any) -> Any:
        """None for a value that it lacks."""
        fits = isinstance(value, Integral if self.whole else Real)
        return value if fits and self.low <= value <= self.high else None

    def label(self, value: Any) -> Any:
        """The start's value may be anything."""
        if is_literal(value):
            return value
        return float(value) if isinstance(value, Real) else label_of(value)

    def is_at_edge(self, value: Any) -> bool:
        if self.proposal_of(value) is None:
            return False
        low, at, high = (math.log(x) if self.by_ratios else x for x in (self.low, value, self.high))
        return min(at - low, high - at) <= _EDGE * (high - low)


@dataclass(frozen=True)
class Choice:
    values: dict[str, Any]  # by label
    keys: list[Any]  # under which the user's space has them

    def distribution(self) -> "BaseDistribution":
        from optuna.distributions import CategoricalDistribution

        return CategoricalDistribution(list(self.values))

    def value_of(self, proposed: Any) -> Any:
        return self.values[proposed]

    def proposal_of(self, value: Any) -> str | None:
        return next((label for label, each in self.values.items() if _are_same(each, value)), None)

    def label(self, value: Any) -> Any:
        if (label := self.proposal_of(value)) is None:
            return value if is_literal(value) else label_of(value)
        return value if is_literal(value) and label == str(value) else label

    def is_at_edge(self, value: Any) -> bool:
        return False


Space: TypeAlias = dict[str, Range | Choice]


def is_literal(value: Any) -> bool:
    return value is None or type(value) in (bool, int, float, str)


def _are_same(one: Any, other: Any) -> bool:
    return one is other or (
        type(one) is type(other) and (is_literal(one) or type(one) is tuple) and one == other
    )


def space_of(given: Any, contender: Contender, largest_population: float) -> Space:
    """None or True stands for an algorithm's population and rates."""
    if given is None or given is True:
        if isinstance(contender, Script):
            raise ValueError(
                f'to tune {contender.name}, give a space such as {{"size": (10, 200)}}'
            )
        given = {"population": (4, max(5, int(min(400, largest_population))))}
        # At a rate of 0, the user wants to do without that operator.
        given |= {
            rate: (0.0, 1.0)
            for rate in ("crossover_rate", "mutation_rate")
            if getattr(contender, rate)
        }
    if not isinstance(given, Mapping):
        raise ValueError(f"a space is a dictionary of ranges and choices, not {given!r:.60}")
    if isinstance(contender, Algorithm):
        known = [field.name for field in fields(Algorithm)]
        if unknown := [name for name in given if name not in known]:
            raise ValueError(
                f"unknown setting {unknown[0]!r}; an Algorithm has {', '.join(known)}. "
                "To tune a loop of your own, give it as Script(function)"
            )
    return {name: _dimension(name, values) for name, values in given.items()}


def _dimension(name: str, given: Any) -> Range | Choice:
    if isinstance(given, Mapping) and given:
        return Choice({str(label): value for label, value in given.items()}, list(given))
    if isinstance(given, list | range) and given:
        labels = [str(value) if is_literal(value) else label_of(value) for value in given]
        if len(set(labels)) < len(labels):  # such as several lambdas
            labels = [f"{label} {place}" for place, label in enumerate(labels, 1)]
        return Choice(dict(zip(labels, given, strict=True)), list(range(len(given))))
    if isinstance(given, tuple) and len(given) == 2:
        numbers = all(isinstance(end, Real) and not isinstance(end, bool) for end in given)
        if numbers and -math.inf < given[0] < given[1] < math.inf:
            whole = all(isinstance(end, Integral) for end in given)
            kind = int if whole else float
            return Range(kind(given[0]), kind(given[1]), whole)
    raise ValueError(
        f"the space of {name!r} must be two numbers (low, high), a list of choices or a dictionary "
        f"of named choices, not {given!r:.60}"
    )


def starting_settings(contender: Contender, space: Space, usual_population: int | None) -> Settings:
    if isinstance(contender, Algorithm):
        known = vars(contender) | {"population": contender.population or usual_population}
    else:
        known = defaults_of(contender) | contender.settings
    for name in [name for name in space if name not in known][:1]:
        raise ValueError(
            f"tuning starts from the script's own {name!r}, but {contender.name} has no such "
            f"default; check the name, or give one as Script({contender.name}, {name}=...)"
        )
    return {name: known[name] for name in space}


def with_settings(contender: Contender, settings: Settings) -> Contender:
    if isinstance(contender, Script):
        return Script(contender.function, **contender.settings | settings)
    return replace(contender, **settings)
