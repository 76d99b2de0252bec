"""NSGA-III, the paper's loop: random parents, and survival by `toolbox.select`."""

from collections.abc import Iterator

from ..operators.chance import distinct_pair
from .run import Population, Run


def nsga3(run: Run, population: Population) -> Iterator[Population]:
    while run.active():
        offspring = run.offspring(population, distinct_pair)
        population = run.toolbox.select(population + offspring, run.size)
        yield population
