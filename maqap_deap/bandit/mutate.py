"""A bandit that takes the place of `toolbox.mutate`."""

from typing import Any

from .._support.children import move_into, unpack
from .._support.deap_types import DeapIndividual
from .base import Bandit
from .credit import FitnessCredit


class BanditMutate(Bandit):
    """A mutation that chooses among other mutations, and learns from the mutants' fitness.

    Assign it to `toolbox.mutate`. The rest of a DEAP script stays as it is.

    Example:
        >>> import maqap_deap as mq
        >>> from deap import algorithms, tools
        >>> toolbox = mq.make_toolbox(mq.load("mqap12-1fl-p00uni"))
        >>> toolbox.register("select", tools.selTournament, tournsize=3)
        >>> toolbox.mutate = mq.BanditMutate({"swap": mq.mut_swap, "invert": tools.mutInversion})
        >>> population = toolbox.population(n=20)
        >>> _ = algorithms.eaSimple(population, toolbox, 0.0, 1.0, ngen=5, verbose=False)
        >>> int(toolbox.mutate.summary()["uses"].sum())  # 20 mutants in each of 5 generations
        100
    """

    __slots__ = ()

    def __call__(self, individual: DeapIndividual, *arguments: Any, **keywords: Any) -> Any:
        """Choose a mutation, and apply it.

        Args:
            individual: The individual to mutate. As in DEAP, a mutation may change it in place.
            *arguments: Further arguments for the mutation.
            **keywords: Further keyword arguments for the mutation.

        Returns:
            What the mutation returned, which in DEAP is a tuple that holds the mutant.

        Raises:
            ValueError: If the mutation returns something other than a mutant, or if your own
                policy, reward or distance returns a value that is not allowed.
        """
        name, mutation = self._choose()
        if not hasattr(individual, "fitness"):
            self._cannot_follow(name, "parts")
            returned = mutation(individual, *arguments, **keywords)
            return (individual,) if returned is None else returned
        before, genes = individual.fitness.wvalues, self._credit.distances.remember([individual])

        returned = mutation(individual, *arguments, **keywords)
        mutants = unpack(returned, (individual,), name)[:1]
        if returned is None or not hasattr(mutants[0], "fitness") or self._schedule.progress:
            # Write the mutant into the original object. A `BanditMate` may be waiting for the
            # fitness of that object.
            moved = mutants[0] is not individual
            returned = mutants = move_into([individual], mutants, name) if moved else mutants
        if isinstance(self._credit, FitnessCredit):
            # Straight after a crossover a child has no fitness. The last mutant's is used instead.
            parents = [before or self._credit.latest] * 2
        else:
            parents = [before]
        self._follow(name, parents, genes, mutants)
        return returned
