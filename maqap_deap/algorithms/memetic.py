"""The algorithm for good layouts: crossover, tabu search on weighted sums, and an archive."""

from collections.abc import Iterator

import numpy as np

from ..engine.kit import Population
from ..engine.run import Run
from ..operators.chance import distinct_pair, random_order
from ..qap.searches import Searches
from ..selection.archive import Archive
from ..selection.directions import neighbourhoods
from ..selection.incumbents import Incumbents

_ARCHIVE = 500
_NEIGHBOURS = 20  # also the whole population when there is one objective
_PATIENCE = 5  # generations without any replacement before a restart


def memetic(run: Run, population: Population) -> Iterator[Population]:
    m = run.problem.n_objectives
    # No objective is quite ignored, so that ties go to the layout that dominates.
    weights = np.maximum(run.weights[: _NEIGHBOURS if m == 1 else None], 1e-3)
    neighbours = neighbourhoods(weights, _NEIGHBOURS)
    search, archive = Searches(run, len(weights)), Archive(_ARCHIVE, run.selection(run.kit.nsga3))
    archive.add(population)
    members = population[: len(weights)]

    while run.active():  # start again whenever the population has stopped improving
        members = [search.restart(*pair) for pair in zip(members, weights, strict=True)]
        archive.add(members)
        incumbents = Incumbents(members, weights / search.scales)
        yield archive.members + members
        stale = 0
        while stale < _PATIENCE and run.active():
            children: Population = []
            stale += 1
            for direction in random_order(len(weights)):
                if not run.active():
                    break
                pool, (i, j) = neighbours[direction], distinct_pair(neighbours.shape[1])
                children += run.vary(members[pool[i]], members[pool[j]], 1)
                search.improve(children[-1], weights[direction])
                run.score(children[-1:])
                if incumbents.offer(children[-1], pool):
                    stale = 0
            archive.add(children)
            # The more objectives, the more neighbours are non-dominated, and the less that means.
            search.explore(archive, layouts=0 if m == 1 else 8 * len(weights) // m**3 + 1)
            yield archive.members + members
