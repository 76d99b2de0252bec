"""A run of a `Script`: the user's own loop, with a metered `evaluate`."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

import pandas as pd
from deap import base

from ..bandit.base import Bandit, observers
from ..bandit.children import move_into
from ..bandit.history import History
from ..bandit.mate import BanditMate
from ..bandit.wrapping import bandit_in
from ..engine.best_so_far import BestSoFar
from ..engine.budget import BudgetSpent
from ..engine.evaluation import CostEvaluator, Evaluator, Values
from ..engine.meter import BudgetSpentInThread, Meter
from ..engine.metered_toolbox import metered
from ..engine.problem import Problem
from ..engine.snapshots import Snapshots
from ..qap.individual import evaluated_individual
from ..qap.instance import Instance
from ..qap.toolbox import make_toolbox
from .runner import Outcome, Request, new_logbook
from .script import Script

_REPORTS = 100  # how often in a run the callback is called


class ScriptRun:
    def __init__(self, script: Script, request: Request) -> None:
        self._script, self._request = script, request
        problem = request.problem
        self._evaluator: Evaluator
        if isinstance(problem, Problem):
            self.toolbox = request.toolbox or problem.toolbox
            self._evaluator = problem.evaluator(self.toolbox)
        else:
            self.toolbox = request.toolbox or make_toolbox(problem)
            check = problem.cost_function.check
            self._evaluator = CostEvaluator(self.toolbox.evaluate, problem.n_objectives, check)
        self._best = BestSoFar(self._evaluator.weights, self._keeps_the_rules)
        self._snapshots, self._logbook = Snapshots(), new_logbook(None)
        self._usage, self._next_report = BanditUsage(), 0.0
        self.tracker = Meter(self._evaluator, request.budget, self._record)

    def run(self) -> None:
        script, problem, meter = self._script, self._request.problem, self.tracker
        original = None if self._request.toolbox else getattr(problem, "original", None)
        with (
            self._usage.observing([*vars(self.toolbox).values(), *script.settings.values()]),
            metered([original, self.toolbox] if original else [self.toolbox], meter) as toolbox,
            suppress(BudgetSpent, BudgetSpentInThread),
        ):
            try:
                script.function(toolbox, **script.settings)
            except Exception as error:
                if meter.failure and error is meter.failure[0]:
                    raise self._evaluator.explain(*meter.failure) from error
                raise
        if meter.evaluations and not self._best.members():
            raise ValueError(
                f"every layout that {script.name} evaluated breaks a rule; "
                "toolbox.repair(layout) makes one keep them"
            )
        if not meter.evaluations:
            raise ValueError(
                f"{script.name} never called the `evaluate` of the toolbox that it was given, so "
                "we could count nothing. Evaluate through that; or compare whole programs, "
                "without instances"
            )

    def _record(self, individual: Any, values: Values) -> None:
        self._best.offer(individual, values)
        meter = self.tracker
        progress = meter.progress()
        if progress >= self._next_report:
            self._next_report = progress + 1 / _REPORTS
            self._snapshots.offer(progress, meter.evaluations, self._best.costs)
            if self._request.report(min(progress, 1.0)):
                meter.stop()

    def _keeps_the_rules(self, individual: Any) -> bool:
        problem = self._request.problem
        return isinstance(problem, Problem) or not problem.broken_rules(individual)

    def outcome(self) -> Outcome:
        return Outcome(
            name=self._script.name,
            solutions=[
                _as_individual(self._request.problem, *kept) for kept in self._best.members()
            ],
            logbook=self._logbook,
            snapshots=[taken for taken in self._snapshots.taken if len(taken[1])],
            failures=self._evaluator.failures,
            **self._usage.fields(self._script),
        )


def _as_individual(problem: Instance | Problem, genes: Any, values: Values) -> Any:
    """Of the problem's own class, also if the script has evaluated a plain list or array."""
    if isinstance(problem, Instance):
        return evaluated_individual(list(map(int, genes)), list(values))
    individual = genes
    if not isinstance(getattr(genes, "fitness", None), base.Fitness):
        (individual,) = move_into([problem.sample()], [genes], "evaluate")
    individual.fitness.values = values
    return individual


class BanditUsage:
    """What the bandits choose while a script runs, wherever the script keeps them."""

    def __init__(self) -> None:
        self._earlier: dict[Bandit, int] = {}  # the generations that each had before the script

    @contextmanager
    def observing(self, entries: Iterable[Any]) -> Iterator[None]:
        """The bandits among the `entries` start afresh."""
        for bandit in filter(None, map(bandit_in, entries)):
            bandit.restart()
        observers.append(self._earlier.setdefault)
        try:
            yield
        finally:
            observers.pop()

    def fields(self, script: Script) -> dict[str, Any]:
        """Those of an `Outcome` that describe the script and its bandits."""
        mates = [bandit for bandit in self._earlier if isinstance(bandit, BanditMate)]
        mutates = [bandit for bandit in self._earlier if bandit not in mates]
        settings = {"script": repr(script), "crossovers": _names(mates)}
        return {
            "history": self._joined(mates),
            "mutation_history": self._joined(mutates) if mutates else None,
            "settings": settings | ({"mutations": _names(mutates)} if mutates else {}),
        }

    def _joined(self, bandits: Sequence[Bandit]) -> pd.DataFrame:
        """Their histories one after another, as a script with restarts would have them."""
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
