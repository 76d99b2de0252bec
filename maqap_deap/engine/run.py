"""What every loop shares: the operators, the budget, and the breeding of children."""

import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import random
from time import perf_counter
from typing import Any, Generic, Protocol, TypeAlias, TypeVar

import numpy as np

from .._support.compiled import Array
from .._support.deap_types import DeapIndividual
from ..selection.ranking import signed_costs
from .budget import Budget, BudgetTracker
from .guards import Malformed
from .improvements import Improvements
from .operators import Operators, Population, Selection
from .seen_genes import SeenGenes

# A loop gets the evaluated first population, and yields its solutions after each generation.
Loop: TypeAlias = Callable[["Run[Any]", Population], Any]
Solved = TypeVar("Solved")  # an Instance or a Problem
_MUTATIONS_OF_A_COPY = 5  # at most, since a small problem may have no new individuals left


class Elite(Protocol):
    """Good solutions that a loop keeps outside its population. They enter the result too."""

    def individuals(self) -> Population: ...

    def costs(self) -> Array: ...


@dataclass(frozen=True, kw_only=True)
class Options:
    mutation_rate: float
    crossover_rate: float
    population: int | None  # the size, if the user chose one
    archive: int | None  # the size of memetic's archive, if the user chose one
    jobs: int  # threads for memetic's searches


class Run(BudgetTracker, Generic[Solved]):
    """What a loop sees of its run: the operators, the budget, and the ways to breed."""

    def __init__(
        self,
        problem: Solved,
        operators: Operators,
        budget: Budget,
        weights: Array,
        options: Options,
    ) -> None:
        super().__init__(budget)
        self.problem, self.operators, self.options = problem, operators, options
        self.weights, self.size = weights, len(weights)  # a weight vector for each member
        self.mutation_rate, self.crossover_rate = options.mutation_rate, options.crossover_rate
        self.matings = 0
        self.elite: Elite | None = None
        self.improvements = Improvements() if weights.shape[1] == 1 else None
        self._seen: SeenGenes | None = None
        self._listeners = [bandit.listener() for bandit in operators.bandits]

    def first_population(self) -> Population:
        """N evaluated individuals, or fewer if the time runs out."""
        population = self.operators.population(self.size)
        if len(population) != self.size:
            raise ValueError(f"population(n={self.size}) returned {len(population)} individuals")
        if self.operators.score_generation:
            self._score_with(self.operators.score_generation, population)
            return population
        for individual in population:
            self.score([individual], tell=False)
            if not self.active():
                break
        return population[: self.evaluations]

    def avoid_copies(self, population: Population) -> None:
        """From now on, mutate a child while it equals a member of `population` or an earlier
        child. A mutation rate of 0 forbids all mutation, so it turns this off too."""
        if self.mutation_rate:
            self._seen = SeenGenes()
            for individual in population:
                self._seen.add(individual)

    def vary(
        self, mother: DeapIndividual, father: DeapIndividual, count: int = 2
    ) -> Sequence[DeapIndividual]:
        """Up to `count` children, crossed and mutated by chance, but not evaluated."""
        operators = self.operators
        clone, mate, rate = operators.clone, operators.mate, self.crossover_rate
        if rate == 1.0 or random() < rate:
            children = mate(clone(mother), clone(father))
            self.matings += 1
        else:
            children = clone(mother), clone(father)
        if count < 2:
            children = children[:1]
        for child in children:
            if random() < self.mutation_rate:
                self.change(operators.mutate, child)
            if self._seen and not self._seen.add(child):
                self._mutate_until_new(child, self._seen)
        return children

    def _mutate_until_new(self, child: object, seen: SeenGenes) -> None:
        for _ in range(_MUTATIONS_OF_A_COPY):
            self.change(self.operators.mutate, child)
            if seen.add(child):
                return

    def change(
        self, operator: Callable[..., object], child: DeapIndividual, *arguments: Any
    ) -> None:
        """Apply a mutation or a search to a child that may not have been checked yet."""
        try:
            operator(child, *arguments)
        except Malformed as error:
            raise self._blame_crossover(error) from None

    def score(self, children: Sequence[DeapIndividual], tell: bool = True) -> None:
        """Evaluate the children, and charge them to the budget.

        With `tell`, the bandits learn from these children now. Leave it off while more children of
        the same matings will follow.
        """
        try:
            self.operators.score(children)
        except Exception as error:
            raise self._failed(error, children) from error.__cause__
        if improvements := self.improvements:
            for child in children:  # few children improve, so we spare the others a call
                if child.fitness.wvalues > improvements.best:
                    improvements.offer_all(self.evaluations, children)
        self.left -= len(children)
        if tell:
            for listener in self._listeners:
                listener()

    def score_generation(self, children: Population) -> None:
        """Evaluate as many of a whole generation as the budget allows."""
        if not self.operators.score_generation:
            batch = self.operators.batch
            for start in range(0, len(children), batch):
                if self.active():
                    self.score(children[start : start + min(batch, self.left)], tell=False)
        elif children and self.active():
            self._score_with(self.operators.score_generation, children[: self.left])
        for listener in self._listeners:
            listener()

    def _score_with(self, score: Callable[[Population], None], individuals: Population) -> None:
        try:
            score(individuals)
        except Exception as error:
            raise self._failed(error, individuals) from error.__cause__
        if self.improvements:
            self.improvements.offer_all(self.evaluations, individuals)
        self.left -= len(individuals)

    def score_rows(self, rows: Array) -> Array:
        """The costs of many layouts at once, charged to the budget. This needs `costs_of_rows`."""
        assert self.operators.costs_of_rows
        costs = self.operators.costs_of_rows(rows)
        if self.improvements:
            least = int(costs.argmin())
            self.improvements.offer(self.evaluations + least + 1, (-float(costs[least, 0]),))
        self.reserve(len(rows))
        return costs

    def _failed(self, error: Exception, individuals: Sequence[DeapIndividual]) -> Exception:
        """Charge those that were evaluated before the error, and return the error to raise."""
        if evaluator := self.operators.evaluator:
            self.left -= len(set(map(id, individuals)) & set(map(id, evaluator.scored)))
        return self._blame_crossover(error) if isinstance(error, Malformed) else error

    def breed(
        self, mother: DeapIndividual, father: DeapIndividual, count: int = 2
    ) -> Sequence[DeapIndividual]:
        """`count` evaluated children, as far as the budget allows."""
        children = self.vary(mother, father, count if self.left > 1 else 1)
        self.score(children)
        return children

    def offspring(
        self, population: Population, draw: Callable[[int], tuple[int, int]]
    ) -> Population:
        """N children, or fewer at the end of the budget. `draw(size)` gives two parents' places."""
        size, missing = len(population), min(self.size, self.left)
        if size < 2:
            raise ValueError(f"select returned {size} individuals, too few to breed from")
        if self.operators.score_generation:
            return self._offspring_at_once(population, draw, missing)
        # A bandit learns from each mating before it chooses again. Without a bandit, we evaluate
        # several matings at once, which is quicker.
        batch = 1 if self._listeners else self.operators.batch
        children: Population = []
        waiting: Population = []
        while missing:
            i, j = draw(size)
            siblings = self.vary(population[i], population[j], missing)
            waiting += siblings
            missing -= len(siblings)
            if len(waiting) >= batch or not missing:
                self.score(waiting)
                children += waiting
                waiting.clear()
                if perf_counter() > self._deadline:
                    break
        return children

    def _offspring_at_once(
        self, population: Population, draw: Callable[[int], tuple[int, int]], count: int
    ) -> Population:
        children: Population = []
        while len(children) < count:
            i, j = draw(len(population))
            children += self.vary(population[i], population[j], count - len(children))
        before = self.left
        self.score_generation(children)
        return children[: before - self.left]  # none, if the time ran out meanwhile

    def costs(self, population: Population) -> Array:
        """The costs of the population and the elite, with a row for each individual."""
        own = signed_costs(population)
        return np.vstack([own, self.elite.costs()]) if self.elite else own

    def selection(self, own: Selection) -> Selection:
        """The `select` that the user chose, or else the loop's own."""
        return self.operators.select or own

    def warn_if_selection_given(self, loop: str) -> None:
        if self.operators.select:
            warnings.warn(f"{loop} has no selection step, so `select` is unused", stacklevel=2)

    def _blame_crossover(self, error: Malformed) -> ValueError:
        """We check every other operator at once, so an invalid child must be the crossover's."""
        return error.blame("crossover", error.bred_by or self.operators.crossover_name)
