"""MOEA/DD (Li, Deb, Zhang and Kwong, 2015): dominance and decomposition together."""

import random
from collections.abc import Iterator

import numpy as np

from ..engine.operators import Population
from ..engine.run import Run
from ..operators.random_draws import random_order
from ..selection.directions import neighbourhoods
from ..selection.regions import Regions
from .moead import NEIGHBOURS, STAY_LOCAL


def moeadd(run: Run, population: Population) -> Iterator[Population]:
    run.warn_if_selection_given("moeadd")
    regions = Regions(population, run.weights)
    neighbours, everywhere = neighbourhoods(run.weights, NEIGHBOURS), np.arange(run.size)
    while run.active():
        for region in random_order(run.size):
            if not run.active():
                break
            pool = neighbours[region] if random.random() < STAY_LOCAL else everywhere
            for child in run.breed(*regions.parents(pool)):
                regions.offer(child)
        yield regions.members
