"""What every loop shares: the toolbox, the budget, and the breeding of children."""

import sys
import warnings
from collections.abc import Callable, Iterator
from random import random
from time import perf_counter
from typing import Any, TypeAlias

from deap import base

from . import guards
from ..bandit.mate import BanditMate
from ..qap.instance import Instance
from ..qap.toolbox import is_stock
from ..selection.directions import weight_vectors
from .budget import Budget
from .fixed import FixedMate

Population: TypeAlias = list[Any]
Selection: TypeAlias = Callable[[Population, int], Population]
# A loop gets the evaluated first population, and yields its solutions after each generation.
Loop: TypeAlias = Callable[["Run", Population], Iterator[Population]]


class Run:
    """One run in progress. The clock starts when this is made."""

    def __init__(
        self,
        instance: Instance,
        toolbox: base.Toolbox,
        bandit: BanditMate | FixedMate,
        budget: Budget,
        *,
        mutation_rate: float,
        crossover_rate: float,
    ) -> None:
        self.instance, self.toolbox, self.budget = instance, toolbox, budget
        self.weights = weight_vectors(instance.n_objectives)
        self.size = len(self.weights)
        self._allowance = int(min(budget.evaluations, sys.maxsize))
        self.left = self._allowance  # evaluations
        self._mutation_rate, self._crossover_rate = mutation_rate, crossover_rate
        self._clone, self._update = guards.direct(toolbox.clone), bandit.update
        self._mate = guards.checked_mate(toolbox.mate, bandit, instance.n_locations)
        self._mutate = guards.checked_in_place(toolbox.mutate, "mutation", instance.n_locations)
        self._evaluate = guards.checked_evaluate(toolbox.evaluate, instance)
        self._start = perf_counter()
        self._deadline = self._start + budget.seconds

    @property
    def evaluations(self) -> int:
        return self._allowance - self.left

    def seconds(self) -> float:
        return perf_counter() - self._start

    def progress(self) -> float:
        """The share of the budget that is spent."""
        return max(self.evaluations / self.budget.evaluations, self.seconds() / self.budget.seconds)

    def active(self) -> bool:
        return self.left > 0 and perf_counter() < self._deadline

    def stop(self) -> None:
        self._deadline = self._start

    def first_population(self) -> Population:
        """N evaluated individuals, or fewer if the time runs out."""
        population = list(self.toolbox.population(n=self.size))
        if len(population) != self.size:
            raise ValueError(f"population(n={self.size}) returned {len(population)} individuals")
        check = guards.permutation_check(self.instance.n_locations)
        for individual in population:
            check(individual, "toolbox entry", "population")
        # Assigning to the property would cost several times as much as calling its setter.
        self._set_values = type(population[0].fitness).values.fset
        all_costs = self.toolbox.map(self._evaluate, population)
        for individual, costs in zip(population, all_costs, strict=True):
            individual.fitness.values = costs
            self.left -= 1
            if not self.active():
                break
        return population[: self.evaluations]

    def evaluated(self, individual: Any) -> Any:
        individual.fitness.values = self._evaluate(individual)
        self.left -= 1
        return individual

    def breed(
        self, mother: Any, father: Any, count: int = 2, improve: Callable[[Any], None] | None = None
    ) -> Population:
        """Cross, mutate, evaluate and tell the bandit: `count` children, if the budget allows."""
        clone, evaluate, update = self._clone, self._evaluate, self._update
        one, two = clone(mother), clone(father)
        if self._crossover_rate == 1.0 or random() < self._crossover_rate:
            one, two = self._mate(one, two)
        children = [one, two] if count == 2 and self.left > 1 else [one]
        for child in children:
            if random() < self._mutation_rate:
                self._mutate(child)
            if improve:
                improve(child)
            self._set_values(child.fitness, evaluate(child))
            update(child)
        self.left -= len(children)
        return children

    def offspring(
        self, population: Population, draw: Callable[[int], tuple[int, int]]
    ) -> Population:
        """N children, or fewer at the end of the budget. `draw(size)` gives two parents' places."""
        children: Population = []
        size, breed, active = len(population), self.breed, self.active
        if size < 2:
            raise ValueError(f"select returned {size} individuals, too few to breed from")
        for _ in range(self.size // 2):
            if not active():
                break
            i, j = draw(size)
            children += breed(population[i], population[j])
        return children

    def selection(self, own: Selection) -> Selection:
        """The `select` that the user registered, or else the loop's own."""
        return own if is_stock(self.toolbox, "select") else self.toolbox.select

    def warn_if_selection_given(self, loop: str) -> None:
        if hasattr(self.toolbox, "select") and not is_stock(self.toolbox, "select"):
            warnings.warn(f"{loop} has no selection step, so `select` is unused", stacklevel=2)
