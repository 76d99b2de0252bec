"""The settings that tuning may try."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from ...solver.script import label_of
from ..contenders import Contender
from ..plan import Label

if TYPE_CHECKING:
    from optuna.distributions import BaseDistribution

_EDGE = 0.05  # the share of a range, at either end, that counts as its edge
_DIGITS = 3  # we round a proposed real number to these, so that we print just what ran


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

    def value_of(self, proposed: float) -> float:
        if self.whole:
            return proposed
        size = proposed if self.by_ratios else self.high - self.low
        rounded = round(proposed, _DIGITS - 1 - math.floor(math.log10(size * 0.999)))
        return min(max(rounded, self.low), self.high)

    def proposal_of(self, value: Any) -> Any:
        """The value as Optuna would propose it, or None if it lies outside the range."""
        fits = isinstance(value, Integral if self.whole else Real)
        return value if fits and self.low <= value <= self.high else None

    def label(self, value: Any) -> Label:
        """The value as a table shows it. The start's value need not be a number."""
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
    values: dict[str, object]  # by label
    keys: list[object]  # the key or place of each value in the user's space

    def distribution(self) -> "BaseDistribution":
        from optuna.distributions import CategoricalDistribution

        return CategoricalDistribution(list(self.values))

    def value_of(self, proposed: str) -> object:
        return self.values[proposed]

    def proposal_of(self, value: object) -> str | None:
        return next((label for label, each in self.values.items() if _are_same(each, value)), None)

    def label(self, value: Any) -> Label:
        if (label := self.proposal_of(value)) is None:
            own = value if is_literal(value) else label_of(value)
            return f"{own} (the start's)" if own in self.values else own
        return value if is_literal(value) and label == str(value) else label

    def is_at_edge(self, value: object) -> bool:
        return False


Space: TypeAlias = dict[str, Range | Choice]


def is_literal(value: object) -> TypeGuard[Label]:
    return value is None or type(value) in (bool, int, float, str)


def _are_same(one: object, other: object) -> bool:
    if type(one) is tuple and type(other) is tuple:
        return len(one) == len(other) and all(map(_are_same, one, other))
    is_plain = is_literal(one) or isinstance(one, Real)
    return one is other or (type(one) is type(other) and is_plain and bool(one == other))


def space_of(given: object, contender: Contender, largest_population: float) -> Space:
    """The space that the user has `given`. None or True means an algorithm's size and rates."""
    settings, name = contender.settings(), contender.runs.name
    if given is None or given is True:
        if contender.is_script:
            raise ValueError(f'to tune {name}, give a space such as {{"size": (10, 200)}}')
        # A rate of 0 stays: the user wants to do without that operator.
        rates = {rate: (0.0, 1.0) for rate in ("crossover_rate", "mutation_rate") if settings[rate]}
        given = {"population": (4, max(5, int(min(400, largest_population)))), **rates}
    if not isinstance(given, Mapping):
        raise ValueError(f"a space is a dictionary of ranges and choices, not {given!r:.60}")
    unknown = [setting for setting in given if setting not in settings]
    if unknown and contender.is_script:
        raise ValueError(
            f"tuning needs a starting value for {unknown[0]!r}, but {name} has no such default. "
            f"Check the spelling, or give one with Script({name}, {unknown[0]}=...)"
        )
    if unknown:
        raise ValueError(
            f"unknown setting {unknown[0]!r}; an Algorithm has {', '.join(settings)}. "
            "To tune a loop of your own, give it as Script(function)"
        )
    return {setting: _dimension(setting, values) for setting, values in given.items()}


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
