"""NSGA-II and SPEA2. Both choose parents by binary tournaments. Only their survival differs."""

from collections.abc import Iterator

from ..engine.operators import Population, Selection
from ..engine.run import Run
from ..operators.random_draws import distinct_pair
from ..selection.nsga2 import sel_nsga2
from ..selection.spea2 import sel_spea2


def nsga2(run: Run, population: Population) -> Iterator[Population]:
    return _evolve(run, population, run.selection(sel_nsga2))


def spea2(run: Run, population: Population) -> Iterator[Population]:
    return _evolve(run, population, run.selection(sel_spea2))


def _evolve(run: Run, population: Population, select: Selection) -> Iterator[Population]:
    population = select(population, run.size)
    while run.active():
        offspring = run.offspring(population, _tournaments)
        population = select(population + offspring, run.size)
        yield population


def _tournaments(size: int) -> tuple[int, int]:
    """The places of two parents. The population is sorted best first, so the lower place wins."""
    return min(distinct_pair(size)), min(distinct_pair(size))
