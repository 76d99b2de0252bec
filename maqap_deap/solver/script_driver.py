"""A run of a `Script`: the user's own loop, with a metered `evaluate`."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from time import perf_counter
from typing import Any

import pandas as pd

from .._support.permutations import Labels
from ..bandit.base import Bandit, bandit_in
from ..bandit.feedback import observers
from ..bandit.history import History
from ..bandit.mate import BanditMate
from ..engine.archive import Archive
from ..engine.budget import BudgetSpent
from ..engine.evaluation import Values
from ..engine.improvements import Improvements
from ..engine.meter import BudgetSpentInThread, Meter
from ..engine.metered_toolbox import metered
from ..engine.snapshots import Snapshots
from .driver import Outcome, Request, new_logbook
from .script import SCRIPTS_ARCHIVE, Script

_REPORTS = 100  # how often in a run the callback is called


class ScriptDriver:
    def __init__(self, script: Script, request: Request) -> None:
        self._script, self._request, adapter = script, request, request.adapter
        self._toolboxes = adapter.script_toolboxes(request.toolbox)
        self.toolbox = self._toolboxes[-1]
        self._evaluator = adapter.evaluator(self.toolbox)
        self._archive = Archive(adapter.weights, SCRIPTS_ARCHIVE, self._admit)
        self._snapshots, self._logbook = Snapshots(), new_logbook(None)
        self._usage = BanditUsage()
        self._improvements = Improvements() if len(adapter.weights) == 1 else None
        self._labels: Labels | None = None  # until the first evaluation
        self._needs_labels = not adapter.refuses_broken_permutations
        self._report_at = math.inf, math.inf  # in evaluations left, and on the clock
        self.tracker = Meter(self._evaluator, request.budget, self._record)

    def run(self) -> None:
        script, meter = self._script, self.tracker
        with (
            self._usage.observing([*vars(self.toolbox).values(), *script.settings.values()]),
            metered(self._toolboxes, script.settings, meter) as (toolbox, settings),
            self._request.watchdog(meter),
            suppress(BudgetSpent, BudgetSpentInThread),
        ):
            try:
                script.function(toolbox, **settings)
            except Exception as error:
                if meter.failure and error is meter.failure[0]:
                    raise self._evaluator.explain(*meter.failure) from error
                raise
        if not meter.evaluations:
            raise ValueError(
                f"{script.name} never called the `evaluate` of the toolbox that it was given, so "
                "we could count nothing. Call toolbox.evaluate in place of your fitness function. "
                "If the script returns its own score, call compare without instances"
            )

    def _admit(self, individual: object, values: Values) -> object:
        """The archive asks this for each individual that none of its members matches."""
        adapter = self._request.adapter
        copy = adapter.copy_for_archive(individual, values)
        if self._improvements and copy is not None:
            self._improvements.offer(self.tracker.evaluations, (values[0] * adapter.weights[0],))
        return copy

    def _note_labels(self, individual: object) -> None:
        if self._labels:
            self._labels.add([individual])
        else:
            self._labels = Labels.of_script(individual, self._request.adapter.pattern)
        self._needs_labels = self._labels.are_permutations is None

    def _record(self, individual: object, values: Values) -> None:
        if self._needs_labels:
            self._note_labels(individual)
        self._archive.offer(individual, values)
        meter = self.tracker
        if meter.left <= self._report_at[0] or perf_counter() >= self._report_at[1]:
            progress = meter.progress()
            self._report_at = meter.moment_of(progress + 1 / _REPORTS)
            self._snapshots.offer(progress, meter.evaluations, self._archive.costs)
            if self._request.report(min(progress, 1.0)):
                meter.stop()

    def outcome(self) -> Outcome:
        return Outcome(
            name=self._script.name,
            solutions=self._request.adapter.individuals_from(self._archive.individuals()),
            logbook=self._logbook,
            improvements=self._improvements,
            labels=self._labels or Labels(),
            snapshots=[taken for taken in self._snapshots.taken if len(taken[1])],
            failures=self._evaluator.failures,
            **self._usage.fields(self._script),
        )


class BanditUsage:
    """What the bandits choose while a script runs, wherever the script keeps them."""

    def __init__(self) -> None:
        self._earlier: dict[Bandit, int] = {}  # for each: its generations before the script

    @contextmanager
    def observing(self, entries: Iterable[object]) -> Iterator[None]:
        """The bandits among the `entries` start afresh."""
        for bandit in filter(None, map(bandit_in, entries)):
            bandit.restart()
        observers.append(self._earlier.setdefault)
        try:
            yield
        finally:
            observers.pop()

    def fields(self, script: Script) -> dict[str, Any]:
        """The fields of an `Outcome` that describe the script and its bandits."""
        mates = [bandit for bandit in self._earlier if isinstance(bandit, BanditMate)]
        mutates = [bandit for bandit in self._earlier if bandit not in mates]
        settings = {"script": repr(script), "crossovers": _names(mates)}
        return {
            "history": self._joined(mates),
            "mutation_history": self._joined(mutates) if mutates else None,
            "settings": settings | ({"mutations": _names(mutates)} if mutates else {}),
        }

    def _joined(self, bandits: Sequence[Bandit]) -> pd.DataFrame:
        """The bandits' histories in one table. A script with restarts makes a bandit for each."""
        tables, generations = [], 0
        for bandit in bandits:
            earlier, table = self._earlier[bandit], bandit.history().reset_index()
            table = table[table["generation"] > earlier]
            tables.append(table.assign(generation=table["generation"] - earlier + generations))
            generations += table["generation"].nunique()
        if not tables:
            return History([]).table([])
        return pd.concat(tables).set_index(["generation", "operator"])


def _names(bandits: Sequence[Bandit]) -> list[str]:
    return list(dict.fromkeys(name for bandit in bandits for name in bandit.names()))
