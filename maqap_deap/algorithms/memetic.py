"""The algorithm for good layouts: crossover, searches on weighted sums, and an archive."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..compiled import Array
from ..engine.crew import Crew
from ..engine.kit import Population
from ..engine.run import Run
from ..operators.chance import distinct_pair, random_order
from ..qap.layout_archive import LayoutArchive
from ..qap.searches import Searches
from ..qap.sweeps import Sweeps
from ..selection.directions import neighbourhoods
from ..selection.incumbents import Incumbents

_NEIGHBOURS = 20  # also the whole population when there is one objective, unless the user says
_PATIENCE = 5  # generations without any replacement before a restart
_ANNEAL_FROM = 80  # locations; below that, tabu search alone does as well
_ANNEAL_FOR = 1500  # evaluations for each location, beyond which an opening gains little
_BALANCE = 0.55  # the share of the budget that the first annealing may take
_GENERATIONS = 5  # unless the budget pays for this many, breeding is not worth starting
# Archive members whose neighbours are explored in a generation, for each direction, at one
# objective. It falls with the cube of their number: the more objectives, the more neighbours are
# non-dominated, and the less that means.
_EXPLORED = 16


def memetic(run: Run, population: Population) -> Iterator[Population]:
    n, m = run.problem.n_locations, run.problem.n_objectives
    size = _NEIGHBOURS if m == 1 and not run.kit.extras["population"] else run.size
    # No objective is quite ignored, so that ties go to the layout that dominates.
    weights, members = np.maximum(run.weights[:size], 1e-3), population[:size]
    archive = LayoutArchive(run, population)
    run.elite = archive
    with Crew(run.kit.extras["jobs"]) as crew:
        search = Searches(run, archive, crew, size)
        if n >= _ANNEAL_FROM and "local_search" not in run.kit.extras:
            sweeps, enough = Sweeps(run, archive, crew, search.scales), _ANNEAL_FOR * n
            for _ in sweeps.balance(_BALANCE if m > 1 else 0.98, enough):
                yield members
            while run.active():
                breeding = search.affordable() > _GENERATIONS * size * 2 * n
                for _ in (
                    sweeps.spread(0.4 if breeding else 1, enough) if m > 1 or not breeding else ()
                ):
                    yield members
                if breeding:
                    break
        yield from _breed(run, members, weights, search, archive, crew)


def _breed(
    run: Run,
    members: Population,
    weights: Array,
    search: Searches,
    archive: LayoutArchive,
    crew: Crew,
) -> Iterator[Population]:
    n, (size, m) = run.problem.n_locations, weights.shape
    neighbours, scaled = neighbourhoods(weights, _NEIGHBOURS), weights / search.scales
    explored = 0 if m == 1 else _EXPLORED * size // m**3 + 1
    inherit = n >= _ANNEAL_FROM
    while run.active():  # start again whenever the population has stopped improving
        for place in range(size):
            if run.active():
                start = search.shaken(members[place], n // 2)
                if inherit and (m > 1 or place == 0):  # the opening's layouts
                    start = archive.individual(archive.best(scaled[place]))
                search.improve(start, weights[place], partial(members.__setitem__, place))
        crew.finish()
        inherit = False
        archive.add(members)
        incumbents = Incumbents(members, scaled)
        yield members
        stale = 0
        while stale < _PATIENCE and run.active():
            replacements = incumbents.replacements
            for direction in random_order(size):
                if run.active():
                    pool, (i, j) = neighbours[direction], distinct_pair(neighbours.shape[1])
                    (child,) = run.vary(members[pool[i]], members[pool[j]], 1)
                    search.improve(child, weights[direction], partial(incumbents.offer, pool=pool))
            search.explore(explored)
            if not run.active():
                crew.finish()
            archive.add(incumbents.take_offered())
            stale = 0 if incumbents.replacements > replacements else stale + 1
            yield members
        crew.finish()
        archive.add(incumbents.take_offered())
