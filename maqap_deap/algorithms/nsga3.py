"""NSGA-III, the paper's loop: random parents, and survival by `toolbox.select`."""

from collections.abc import Iterator

from ..engine.operators import Population
from ..engine.run import Run
from ..operators.random_draws import distinct_pair


def nsga3(run: Run, population: Population) -> Iterator[Population]:
    select = run.selection(run.operators.nsga3)
    while run.active():
        offspring = run.offspring(population, distinct_pair)
        population = select(population + offspring, run.size)
        yield population
