"""The memetic algorithm's survival: each weight vector keeps a layout with a low weighted sum."""

import numpy as np

from ..._support.compiled import Array
from ..._support.deap_types import DeapIndividual
from ...selection.ranking import costs_of
from .settings import SETTINGS


class Incumbents:
    """Updates the list `members` in place. Member i is the layout kept for weight vector i."""

    def __init__(self, members: list[DeapIndividual], weights: Array) -> None:
        self._members, self._weights = members, weights
        self._costs, self._genes = costs_of(members), np.array(members)
        self._offered: list[DeapIndividual] = []
        self.replacements = 0

    def take_offered(self) -> list[DeapIndividual]:
        """All the children that were offered since the last call, whether they were kept or not."""
        offered, self._offered = self._offered, []
        return offered

    def offer(self, child: DeapIndividual, pool: Array) -> None:
        """Let the child replace the member of `pool` whose weighted sum it lowers most, if any.

        If the child resembles some members, it can replace only one of those. If it has a member's
        costs, it replaces nobody. Without these rules, variants of the first good layout would fill
        the population.
        """
        self._offered.append(child)
        costs, genes = np.negative(child.fitness.wvalues), np.array(child)
        surplus = self._costs[pool] - costs
        gains = (surplus * self._weights[pool]).sum(axis=1)
        if gains.max() <= 0 or not surplus.any(axis=1).all():
            return
        alike = (self._genes[pool] == genes).mean(axis=1) > SETTINGS.alike
        if alike.any():
            gains *= alike
        if gains.max() <= 0:
            return
        place = pool[gains.argmax()]
        self._members[place], self._costs[place], self._genes[place] = child, costs, genes
        self.replacements += 1
