"""SDE: the paper's loop with three changes.

1. Survival is by shift-based density (`sel_sde`).
2. Parents are often neighbours (`sel_neighbours`).
3. A child that copies an earlier individual is mutated before it is evaluated.
"""

from collections.abc import Iterator

from ..engine.operators import Population
from ..engine.run import Run
from ..selection.sde import couples, sde_survivors


def sde(run: Run, population: Population) -> Iterator[Population]:
    select = run.selection(sde_survivors)
    run.avoid_copies(population)
    while run.active():
        population = select(population + _offspring(run, population), run.size)
        yield population


def _offspring(run: Run, population: Population) -> Population:
    parents = couples(population)
    return run.offspring(population, lambda _size: next(parents))
