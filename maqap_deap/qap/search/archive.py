"""The memetic algorithm's archive. It converts between a `FrontStore` and the run's individuals."""

import numpy as np

from ..._support.compiled import Array
from ..._support.deap_types import DeapIndividual
from ...engine.operators import Population
from ...engine.run import Run
from ...operators.containers import overwrite
from ...selection.ranking import costs_of
from ..individual import packed_individual
from ..instance import Instance
from .front_store import FrontStore
from .settings import SETTINGS


class LayoutArchive:
    """The non-dominated layouts that a run has found.

    `breadth` is the number of objectives by which the archive's capacity and the effort of
    exploring are chosen. It can be smaller than the real number.
    """

    def __init__(self, run: Run[Instance], population: Population) -> None:
        self._run, self._pattern = run, population[0]
        n, m = run.problem.n_locations, run.problem.n_objectives
        # The objective "moves" has few different values, so it hardly makes a front larger.
        moves = bool(run.problem.rules and run.problem.rules.has_present)
        self.breadth = min(m, 2) if n <= SETTINGS.tiny else max(m - moves, min(m, 2))
        capacity = min(SETTINGS.capacities[: self.breadth][-1], SETTINGS.most_cells // n)
        choose = self._select if run.operators.select else None
        self.store = FrontStore(run.options.archive or capacity, n, m, choose)
        self.add(population)

    def add(self, individuals: Population) -> None:
        if individuals:
            self.store.add(np.array(individuals, np.int64), costs_of(individuals))

    def offer(self, rows: Array | None) -> None:
        """Evaluate these layouts, as far as the budget allows, and add them."""
        if rows is None:
            return
        rows = rows[: self._run.left]
        if len(rows) and self._run.operators.costs_of_rows:
            self.store.add(rows, self._run.score_rows(rows))
        elif len(rows):
            self._run.score(individuals := list(map(self.individual, rows)), tell=False)
            self.add(individuals)

    def best(self, weights: Array) -> Array:
        """The layout with the least weighted sum."""
        return self.store.rows((self.store.costs @ weights).argmin())

    def individual(self, row: Array) -> DeapIndividual:
        """Make an individual of the run's own class from a row. It must still be evaluated."""
        twin = self._run.operators.clone(self._pattern)
        overwrite(twin, row.tolist())
        return twin

    def costs(self) -> Array:
        return self.store.costs.copy()

    def individuals(self) -> Population:
        self.store.thin()
        return list(map(packed_individual, self.store.rows(), self.store.costs.tolist()))

    def _select(self, rows: Array, costs: Array, k: int) -> Array:
        """Let the user's `select` choose the k layouts to keep."""
        individuals = list(map(self.individual, rows))
        for individual, values in zip(individuals, costs.tolist(), strict=True):
            individual.fitness.values = values
        places = {tuple(individual): place for place, individual in enumerate(individuals)}
        assert self._run.operators.select
        return np.array([places[tuple(x)] for x in self._run.operators.select(individuals, k)])
