"""A run of an `Algorithm`: one of our loops, over a toolbox's operators."""

from contextlib import ExitStack, closing
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from .._support.compiled import Array
from ..algorithms.names import LOOPS, parse
from ..bandit.wrapping import bandit_in
from ..engine.guards import guard_crossover
from ..engine.operators import Operators, Population
from ..engine.problem import Problem
from ..engine.process import collecting_rarely
from ..engine.run import Options, Run
from ..engine.snapshots import Snapshots
from ..qap.instance import Instance
from ..selection.directions import reference_points, weight_vectors
from .algorithm import Algorithm
from .assembly import for_instance, for_problem
from .registration import register
from .runner import Outcome, Request, new_logbook


class Evolution:
    def __init__(self, algorithm: Algorithm, request: Request) -> None:
        self._algorithm, self._request = algorithm, request
        weights = weight_vectors(request.problem.n_objectives, algorithm.population)
        options = Options(
            mutation_rate=algorithm.mutation_rate,
            crossover_rate=algorithm.crossover_rate,
            population=algorithm.population,
            archive=algorithm.archive,
            jobs=request.jobs,
        )
        operators = self._assemble(weights)
        self.tracker = self._run = Run(request.problem, operators, request.budget, weights, options)
        self._logbook, self._snapshots = new_logbook(request.stats), Snapshots()
        self._matings: list[int] = []  # so far, after each generation
        self._population: Population = []
        self._present: Population = []  # today's layout, which belongs to every result

    def _assemble(self, weights: Array) -> Operators:
        problem, algorithm, request = self._request.problem, self._algorithm, self._request
        registered = register(problem, algorithm, request.toolbox)
        self.toolbox = registered.toolbox
        points = weights if algorithm.population else reference_points(problem.n_objectives)
        if isinstance(problem, Problem):
            return for_problem(problem, registered, parse(algorithm.name).loop, points)
        users_bandit = request.toolbox or "mate" in registered.replaced
        if request.callback and users_bandit and bandit_in(registered.toolbox.mate):
            # The callback may add any operator to it, so it counts as code of the user's.
            registered.toolbox.mate = guard_crossover(registered.toolbox.mate, None)
            registered.replaced.add("mate")
        return for_instance(problem, registered, points)

    def run(self) -> None:
        run, problem = self._run, self._request.problem
        with collecting_rarely(), ExitStack() as stack:
            for bandit in run.operators.bandits:
                stack.enter_context(bandit.hosted(run.progress))
            first = run.first_population()
            if isinstance(problem, Instance) and problem.rules and problem.rules.has_present:
                self._present = first[:1]
            loop = LOOPS[parse(self._algorithm.name).loop][0]
            generations = stack.enter_context(closing(loop(run, first)))
            for self._population in chain([first], generations if run.active() else []):
                progress = self._record_generation()
                if self._request.report(progress):
                    break

    def _record_generation(self) -> float:
        """Returns the share of the budget that is spent."""
        run, stats = self._run, self._request.stats
        record = stats.compile(self._population) if stats else {}
        self._logbook.record(gen=len(self._logbook), evaluations=run.evaluations, **record)
        self._matings.append(run.matings)
        progress = min(run.progress(), 1.0)
        self._snapshots.offer(progress, run.evaluations, partial(run.costs, self._population))
        for bandit in run.operators.bandits:
            bandit.next_generation()
        if run.operators.evaluator:
            run.operators.evaluator.scored.clear()
        return progress

    def outcome(self) -> Outcome:
        run, algorithm, operators = self._run, self._algorithm, self._run.operators
        mate, mutate = operators.mate_bandit, operators.mutate_bandit
        evaluator, on_instance = operators.evaluator, isinstance(run.problem, Instance)
        elite = run.elite.individuals() if run.elite else []
        unfinished = evaluator.scored if evaluator else []  # of a generation that failed
        optional = {
            "mutations": mutate and mutate.names(),
            "jobs": run.options.jobs if run.options.jobs > 1 else None,
            "archive": algorithm.archive,
        }
        return Outcome(
            name=str(algorithm.name) if algorithm.is_named or on_instance else "nsga3",
            failures=evaluator.failures if evaluator else 0,
            solutions=self._population + self._present + elite + unfinished,
            history=mate.history()
            if mate
            else _uses(operators.crossover_name, np.diff(self._matings)),
            mutation_history=mutate.history() if mutate else None,
            logbook=self._logbook,
            snapshots=self._snapshots.taken,
            settings={
                "population": run.size,
                "mutation_rate": algorithm.mutation_rate,
                "crossover_rate": algorithm.crossover_rate,
                "crossovers": mate.names() if mate else [operators.crossover_name],
                **{name: value for name, value in optional.items() if value},
            },
        )


def _uses(crossover: str, matings: Array) -> pd.DataFrame:
    """The history of a single crossover. Judging its matings would add a fifth to a run."""
    index = pd.MultiIndex.from_product(
        [range(1, np.count_nonzero(matings) + 1), [crossover]], names=["generation", "operator"]
    )
    return pd.DataFrame({"uses": matings[matings > 0]}, index, dtype="int64")
