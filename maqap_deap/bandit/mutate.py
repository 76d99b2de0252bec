"""The object that stands where `toolbox.mutate` stood."""

from typing import Any

from .base import Bandit
from .children import move_into, unpack
from .credit import FitnessCredit
from .deap_types import AnyIndividual


class BanditMutate(Bandit):
    """A mutation that chooses among `operators`, and learns from the mutants' fitness."""

    __slots__ = ()

    def __call__(self, individual: AnyIndividual, *arguments: Any, **keywords: Any) -> Any:
        """Mutate `individual`. Further `arguments` and `keywords` go to the mutation."""
        name, mutation = self._choose()
        if not hasattr(individual, "fitness"):
            self._cannot_follow(name, "parts")
            returned = mutation(individual, *arguments, **keywords)
            return (individual,) if returned is None else returned
        before, genes = individual.fitness.wvalues, self._credit.distances.remember([individual])

        returned = mutation(individual, *arguments, **keywords)
        mutants = unpack(returned, (individual,), name)[:1]
        if returned is None or not hasattr(mutants[0], "fitness") or self._schedule.progress:
            # In our own runs a mutant always stays in its place, where a `BanditMate` looks too.
            moved = mutants[0] is not individual
            returned = mutants = move_into([individual], mutants, name) if moved else mutants
        if isinstance(self._credit, FitnessCredit):
            # A child fresh from a crossover has no fitness to compare with: take the last mutant's.
            parents = [before or self._credit.latest] * 2
        else:
            parents = [before]
        self._follow(name, parents, genes, mutants)
        return returned
