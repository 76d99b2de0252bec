"""The algorithm for good layouts: crossover, searches on weighted sums, and an archive."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._support.compiled import Array
from ...engine.operators import Population
from ...engine.run import Run
from ...engine.thread_pool import OrderedThreadPool
from ...operators.chance import distinct_pair, random_order
from ...selection.directions import neighbourhoods
from ..instance import Instance
from .archive import LayoutArchive
from .incumbents import Incumbents
from .local_searches import Searches
from .opening import Opening

_NEIGHBOURS = 20  # also the whole population when there is one objective, unless the user says
_PATIENCE = 3  # generations without any replacement before a restart
_ANNEAL_FROM = 80  # locations; below that, tabu search alone does as well
_ANNEAL_FOR = 1500  # evaluations for each location, beyond which an opening gains little
_SET_UP = 2e-8  # seconds for each cell of the flows; with less time left, it would only overshoot
_BALANCE = 0.55  # the share of the budget that the first annealing may take
_ALONE = 0.12  # the same with one objective, where breeding can follow
_SPREAD = 0.4  # the share of the rest that the further ones may take, where breeding follows
_FILL, _FILL_FROM = 0.3, 10  # the share for exploring, if it pays for this many layouts
_GENERATIONS = 5  # unless the budget pays for this many, breeding is not worth starting
# A generation spends this times n evaluations for each direction on exploring, divided by m^5:
# with more objectives, more neighbours are non-dominated, and that means less.
_EXPLORED = 256


def memetic(run: Run[Instance], population: Population) -> Iterator[Population]:
    n, m = run.problem.n_locations, run.problem.n_objectives
    size = _NEIGHBOURS if m == 1 and not run.options.population else run.size
    # No objective is quite ignored, so that ties go to the layout that dominates.
    weights, members = np.maximum(run.weights[:size], 1e-3), population[:size]
    archive = LayoutArchive(run, population)
    run.elite = archive
    with OrderedThreadPool(run.options.jobs) as threads:
        search = Searches(run, archive, threads, size)
        if n >= _ANNEAL_FROM and not run.operators.local_search:
            for _ in _open(run, size, search, archive, threads):
                yield members
        yield from _breed(run, members, weights, search, archive, threads)


def _open(
    run: Run[Instance],
    size: int,
    search: Searches,
    archive: LayoutArchive,
    threads: OrderedThreadPool,
) -> Iterator[None]:
    """Anneal, and carry on with that for as long as breeding would cost too much."""
    n, m, rules = run.problem.n_locations, run.problem.n_objectives, run.problem.rules
    if rules and rules.has_present:
        search.move_few()
    if run.seconds_left() < _SET_UP * m * n**2:
        run.stop()
        return
    opening, enough = Opening(run, archive, threads, search.scales), _ANNEAL_FOR * n
    breeding = _GENERATIONS * size * 2 * n  # a search takes about n steps, and n for its table
    alone = _ALONE if search.affordable() * (1 - 2 * _ALONE) > breeding else 1
    yield from opening.balance(_BALANCE if m > 1 else alone, enough)
    while run.active():
        if search.affordable() > breeding:
            yield from opening.spread(_SPREAD, enough) if m > 1 else ()
            return
        # Exploring fills in the front around the few annealed layouts, if it can visit enough.
        filling = m > 1 and search.affordable() * _FILL > _FILL_FROM * n
        yield from opening.spread(1 - _FILL * filling, enough)
        if filling:
            search.explore(int(min(search.affordable(), enough)))
            threads.finish()
            yield


def _breed(
    run: Run[Instance],
    members: Population,
    weights: Array,
    search: Searches,
    archive: LayoutArchive,
    threads: OrderedThreadPool,
) -> Iterator[Population]:
    n, (size, m) = run.problem.n_locations, weights.shape
    neighbours, scaled = neighbourhoods(weights, _NEIGHBOURS), weights / search.scales
    explored = 0 if m == 1 else _EXPLORED * size * n // archive.breadth**5
    inherit = n >= _ANNEAL_FROM
    while run.active():  # start again whenever the population has stopped improving
        for place in range(size):
            if run.active():
                start = search.shaken(members[place], n)
                if inherit and (m > 1 or place == 0):  # the opening's layouts
                    start = archive.individual(archive.best(scaled[place]))
                search.improve(start, weights[place], partial(members.__setitem__, place))
        threads.finish()
        inherit = False
        archive.add(members)
        incumbents = Incumbents(members, scaled)
        yield members
        stale = 0  # in children that have come back: with several jobs, others are still under way
        while stale < _PATIENCE * size and run.active():
            replacements = incumbents.replacements
            for direction in random_order(size):
                if run.active():
                    pool, (i, j) = neighbours[direction], distinct_pair(neighbours.shape[1])
                    (child,) = run.vary(members[pool[i]], members[pool[j]], 1)
                    search.improve(child, weights[direction], partial(incumbents.offer, pool=pool))
            search.explore(explored)
            if not run.active():
                threads.finish()
            archive.add(offered := incumbents.take_offered())
            stale = 0 if incumbents.replacements > replacements else stale + len(offered)
            yield members
        threads.finish()
        archive.add(incumbents.take_offered())
