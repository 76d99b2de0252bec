"""DEAP's generational loop `eaSimple`.

It draws the same random numbers as DEAP's, so a verdict on it also holds for a script that uses
`eaSimple`.
"""

import random
from collections.abc import Iterator
from functools import partial
from types import SimpleNamespace
from typing import Any

from deap import algorithms, tools

from ..engine.archive import Archive
from ..engine.operators import Population
from ..engine.run import Run


def ga(run: Run, population: Population) -> Iterator[Population]:
    select = run.selection(partial(tools.selTournament, tournsize=3))
    toolbox = SimpleNamespace(
        clone=run.operators.clone, mate=partial(_mate, run), mutate=partial(_mutate, run)
    )
    hall_of_fame = Archive(population[0].fitness.weights)  # the population can lose its best
    _remember(run, hall_of_fame, population)
    run.elite = hall_of_fame
    while run.active() and (run.crossover_rate or run.mutation_rate):
        parents = select(population, run.size)
        offspring = algorithms.varAnd(parents, toolbox, run.crossover_rate, run.mutation_rate)
        run.score_generation([child for child in offspring if not child.fitness.valid])
        population = [child for child in offspring if child.fitness.valid] or population
        _remember(run, hall_of_fame, population)
        yield population


def _remember(run: Run, hall_of_fame: Archive, population: Population) -> None:
    """Add the population, and let NSGA-III cut the hall of fame down to a population's size."""
    hall_of_fame.add(population)
    if hall_of_fame.count > run.size:
        state = random.getstate()  # keeping a record must not change the run
        hall_of_fame.replace(run.operators.nsga3(hall_of_fame.individuals(), run.size))
        random.setstate(state)


def _mate(run: Run, first: Any, second: Any) -> tuple[Any, ...]:
    run.matings += 1
    # varAnd needs two children. If the crossover returns one, the second parent is the other.
    return (*run.operators.mate(first, second), second)[:2]


def _mutate(run: Run, individual: Any) -> tuple[Any]:
    run.change(run.operators.mutate, individual)
    return (individual,)
