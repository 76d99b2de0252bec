"""A run of an `Algorithm`: one of our loops, over a toolbox's operators."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack, closing
from functools import partial
from itertools import chain

import numpy as np
import pandas as pd

from .._support.collector import collecting_rarely
from .._support.compiled import Array
from .._support.deap_types import DeapIndividual
from .._support.permutations import Labels
from ..algorithms.names import parse
from ..engine.archive import Archive
from ..engine.operators import Operators, Population
from ..engine.run import Options, Run
from ..engine.snapshots import Snapshots
from ..selection.directions import reference_points, weight_vectors
from .algorithm import Algorithm
from .driver import Outcome, Request, new_logbook


class LoopDriver:
    def __init__(self, algorithm: Algorithm, request: Request) -> None:
        self._algorithm, self._request = algorithm, request
        adapter, m = request.adapter, len(request.adapter.weights)
        weights = weight_vectors(m, algorithm.population)
        points = weights if algorithm.population else reference_points(m)
        operators, self.toolbox = adapter.operators(
            algorithm, request.toolbox, points, may_change=request.callback is not None
        )
        self._archive = None
        if algorithm.archive and not parse(algorithm.name).entry.has_archive:
            self._archive = Archive(adapter.weights, algorithm.archive)
            _archive_all(operators, self._archive)
        options = Options(
            mutation_rate=algorithm.mutation_rate,
            crossover_rate=algorithm.crossover_rate,
            population=algorithm.population,
            archive=algorithm.archive,
            jobs=request.jobs,
        )
        self.tracker = self._run = Run(adapter.problem, operators, request.budget, weights, options)
        self._logbook, self._snapshots = new_logbook(request.stats), Snapshots()
        self._matings: list[int] = []  # so far, after each generation
        self._population: Population = []
        self._present: Population = []  # today's layout, which belongs to every result
        self._labels = Labels()

    def run(self) -> None:
        run = self._run
        with collecting_rarely(), ExitStack() as stack:
            for bandit in run.operators.bandits:
                stack.enter_context(bandit.hosted(run.progress))
            first = run.first_population()
            if not self._request.adapter.refuses_broken_permutations:
                self._labels = Labels(first, least=len(first))
            self._present = self._request.adapter.always_in_result(first)
            loop = parse(self._algorithm.name).entry.run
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
        costs = self._archive.costs if self._archive else partial(run.costs, self._population)
        self._snapshots.offer(progress, run.evaluations, costs)
        for bandit in run.operators.bandits:
            bandit.next_generation()
        if run.operators.evaluator:
            run.operators.evaluator.scored.clear()
        return progress

    def _solutions(self) -> Population:
        if self._archive:
            return self._archive.individuals()
        elite, evaluator = self._run.elite, self._run.operators.evaluator
        unfinished = evaluator.scored if evaluator else []  # of a generation that failed
        found = self._population + self._present + (elite.individuals() if elite else [])
        if not self._algorithm.archive:
            return found + unfinished
        archive = Archive(self._request.adapter.weights, self._algorithm.archive)
        archive.add(found + unfinished)
        return archive.individuals()

    def outcome(self) -> Outcome:
        run, algorithm, operators = self._run, self._algorithm, self._run.operators
        mate, mutate = operators.mate_bandit, operators.mutate_bandit
        evaluator = operators.evaluator
        optional = {
            "mutations": mutate and mutate.names(),
            "jobs": run.options.jobs if run.options.jobs > 1 else None,
            "archive": algorithm.archive,
        }
        return Outcome(
            name=str(algorithm.name)
            if algorithm.is_named
            else self._request.adapter.default_algorithm,
            failures=evaluator.failures if evaluator else 0,
            solutions=self._request.adapter.feasible(self._solutions()),
            history=mate.history()
            if mate
            else _uses(operators.crossover_name, np.diff(self._matings)),
            mutation_history=mutate.history() if mutate else None,
            logbook=self._logbook,
            improvements=run.improvements,
            labels=self._labels,
            snapshots=self._snapshots.taken,
            settings={
                "population": run.size,
                "mutation_rate": algorithm.mutation_rate,
                "crossover_rate": algorithm.crossover_rate,
                "crossovers": mate.names() if mate else [operators.crossover_name],
                **{name: value for name, value in optional.items() if value},
            },
        )


def _archive_all(operators: Operators, archive: Archive) -> None:
    """Offer the archive every individual that is evaluated. The loops change only clones, so it
    needs no copies."""

    def score_and_offer(
        score: Callable[[Sequence[DeapIndividual]], None], individuals: Sequence[DeapIndividual]
    ) -> None:
        score(individuals)
        archive.add(individuals)

    operators.score = partial(score_and_offer, operators.score)
    if operators.score_generation:
        operators.score_generation = partial(score_and_offer, operators.score_generation)


def _uses(crossover: str, matings: Array) -> pd.DataFrame:
    """The history of a run without a bandit. It has only uses: to count successes as well would
    make the run a fifth slower."""
    index = pd.MultiIndex.from_product(
        [range(1, np.count_nonzero(matings) + 1), [crossover]], names=["generation", "operator"]
    )
    return pd.DataFrame({"uses": matings[matings > 0]}, index, dtype="int64")
