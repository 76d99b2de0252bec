"""The algorithm for good layouts: crossover, searches on weighted sums, and an archive."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ...engine.operators import Population
from ...engine.run import Run
from ...engine.thread_pool import OrderedThreadPool
from ...operators.random_draws import distinct_pair, random_order
from ...selection.directions import neighbourhoods
from ..instance import Instance
from .annealing_phases import AnnealingPhases
from .archive import LayoutArchive
from .incumbents import Incumbents
from .local_searches import LocalSearches
from .settings import SETTINGS


def memetic(run: Run[Instance], population: Population) -> Iterator[Population]:
    with OrderedThreadPool(run.options.jobs) as threads:
        phases = Phases(run, population, threads)
        large = run.problem.n_locations >= SETTINGS.anneal_from
        opening = [phases.search_near_present, phases.anneal_balanced, phases.anneal_outwards]
        for phase in [*(opening if large and not run.operators.local_search else []), phases.breed]:
            for _ in phase():
                yield phases.members


class Phases:
    """Each phase is a generator, which pauses wherever the run may report its progress."""

    def __init__(
        self, run: Run[Instance], population: Population, threads: OrderedThreadPool
    ) -> None:
        self._run, self._threads = run, threads
        self._n, self._m = run.problem.n_locations, run.problem.n_objectives
        one_direction = self._m == 1 and not run.options.population
        self._size = SETTINGS.neighbours if one_direction else run.size
        self._weights = np.maximum(run.weights[: self._size], SETTINGS.least_weight)
        self.members = population[: self._size]
        run.elite = self._archive = LayoutArchive(run, population)
        self._searches = LocalSearches(run, self._archive, threads, self._size)
        self._opening: AnnealingPhases | None = None
        self._longest_annealing = SETTINGS.anneal_for * self._n
        # A search takes about n steps, and n more for its table.
        self._cost_of_breeding = SETTINGS.least_generations * self._size * 2 * self._n

    def search_near_present(self) -> Iterator[None]:
        rules = self._run.problem.rules
        if rules and rules.has_present:
            self._searches.move_few()
        yield from ()

    def anneal_balanced(self) -> Iterator[None]:
        if self._run.seconds_left() < SETTINGS.set_up_seconds * self._m * self._n**2:
            self._run.stop()
            return
        self._opening = AnnealingPhases(
            self._run, self._archive, self._threads, self._searches.scales
        )
        share = SETTINGS.balance_share
        if self._m == 1:
            share = SETTINGS.single_objective_share
            if self._searches.affordable() * (1 - 2 * share) <= self._cost_of_breeding:
                share = 1
        yield from self._opening.balance(share, self._longest_annealing)

    def anneal_outwards(self) -> Iterator[None]:
        """Anneal towards each objective.

        Repeat that for as long as breeding would cost too much.
        """
        opening, searches, longest = self._opening, self._searches, self._longest_annealing
        while opening and self._run.active():
            if searches.affordable() > self._cost_of_breeding:
                if self._m > 1:
                    yield from opening.spread(SETTINGS.spread_share, longest)
                return
            # Exploring adds layouts around the few annealed ones. It pays only with enough budget.
            enough = searches.affordable() * SETTINGS.fill_share > SETTINGS.fill_from * self._n
            if self._m > 1 and enough:
                yield from opening.spread(1 - SETTINGS.fill_share, longest)
                searches.explore(int(min(searches.affordable(), longest)))
                self._threads.finish()
                yield
            else:
                yield from opening.spread(1, longest)

    def breed(self) -> Iterator[None]:
        """Evolve a population, and start a new one whenever it has stopped improving."""
        from_archive = self._n >= SETTINGS.anneal_from
        while self._run.active():
            self._start_population(from_archive)
            yield from self._evolve()
            from_archive = False

    def _start_population(self, from_archive: bool) -> None:
        archive, searches = self._archive, self._searches
        for place, weights in enumerate(self._weights):
            if not self._run.active():
                break
            start = searches.shaken(self.members[place], self._n)
            if from_archive and (self._m > 1 or place == 0):
                start = archive.individual(archive.best(weights / searches.scales))
            searches.improve(start, weights, partial(self.members.__setitem__, place))
        self._threads.finish()
        archive.add(self.members)

    def _evolve(self) -> Iterator[None]:
        run, searches, members = self._run, self._searches, self.members
        neighbours = neighbourhoods(self._weights, SETTINGS.neighbours)
        incumbents = Incumbents(members, self._weights / searches.scales)
        explored = SETTINGS.explored * self._size * self._n // self._archive.breadth**5
        yield
        stale = 0  # the number of finished children since the last replacement
        while stale < SETTINGS.patience * self._size and run.active():
            replacements = incumbents.replacements
            for direction in random_order(self._size):
                if not run.active():
                    break
                pool, (i, j) = neighbours[direction], distinct_pair(neighbours.shape[1])
                (child,) = run.vary(members[pool[i]], members[pool[j]], 1)
                offer = partial(incumbents.offer, pool=pool)
                searches.improve(child, self._weights[direction], offer)
            if self._m > 1:
                searches.explore(explored)
            if not run.active():
                self._threads.finish()
            self._archive.add(offered := incumbents.take_offered())
            stale = 0 if incumbents.replacements > replacements else stale + len(offered)
            yield
        self._threads.finish()
        self._archive.add(incumbents.take_offered())
