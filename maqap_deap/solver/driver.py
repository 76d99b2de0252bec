"""A driver carries out one run. There is one for an `Algorithm`, and one for a `Script`."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import pandas as pd
from deap import base, tools

from .._support.compiled import Array
from .._support.permutations import Labels
from ..engine.budget import Budget, BudgetTracker
from ..engine.improvements import Improvements
from ..engine.meter import Meter
from ..engine.operators import Population
from .adapter import Adapter

Callback: TypeAlias = Callable[[float], bool | None]


@dataclass(frozen=True)
class Request:
    """The arguments of `solve`, checked."""

    adapter: Adapter
    toolbox: base.Toolbox | None
    budget: Budget
    stats: tools.Statistics | None = None
    callback: Callback | None = None  # the user's
    jobs: int = 1
    monitor: Callback | None = None  # a study's; unlike the user's, it changes no operator
    watchdog: Callable[[Meter], AbstractContextManager[object]] = nullcontext  # for a Script

    def report(self, progress: float) -> bool:
        """Tell the callbacks the share of the budget that is spent. Returns whether to stop."""
        return any(call(progress) for call in (self.callback, self.monitor) if call)


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """What a run has found so far. `solutions` may hold copies and dominated ones."""

    name: str
    solutions: Population
    history: pd.DataFrame
    mutation_history: pd.DataFrame | None
    logbook: tools.Logbook
    snapshots: list[tuple[int, Array]]
    settings: dict[str, Any]
    failures: int
    improvements: Improvements | None  # with one objective
    labels: Labels  # of the first individuals


class Driver(Protocol):
    @property
    def tracker(self) -> BudgetTracker: ...

    @property
    def toolbox(self) -> base.Toolbox:
        """With the `evaluate` and the `map` that it calls."""

    def run(self) -> None: ...

    def outcome(self) -> Outcome: ...


def new_logbook(stats: tools.Statistics | None) -> tools.Logbook:
    logbook = tools.Logbook()
    logbook.header = ["gen", "evaluations", *(stats.fields if stats else [])]
    return logbook
