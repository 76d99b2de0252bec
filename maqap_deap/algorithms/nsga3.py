"""NSGA-III, the paper's loop: random parents, and survival by `toolbox.select`."""

from collections.abc import Iterator

from ..engine.run import Population, Run
from ..operators.chance import distinct_pair


def nsga3(run: Run, population: Population) -> Iterator[Population]:
    while run.active():
        offspring = run.offspring(population, distinct_pair)
        population = run.toolbox.select(population + offspring, run.size)
        yield population
