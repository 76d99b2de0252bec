"""A bandit that takes the place of `toolbox.mutate`."""

from typing import Any

from .._support.children import move_into, unpack
from .._support.deap_types import DeapIndividual
from .._support.functions import name_of
from .base import Bandit
from .credit import FitnessCredit
from .learner import Operator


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
        return self._mutate(individual, bool(self._schedule.progress), arguments, keywords)

    def _mutate(
        self,
        individual: DeapIndividual,
        in_place: bool,
        arguments: tuple[Any, ...],
        keywords: dict[str, Any],
    ) -> Any:
        """With `in_place`, the caller wants the mutant in the original object."""
        name, mutation = self._choose()
        credit, whole = self._credit, hasattr(individual, "fitness")
        before = None if name in self._checks.trusted else self._checks.before([individual])
        if whole:
            parent, genes = individual.fitness.wvalues, credit.distances.remember([individual])
        try:
            returned = mutation(individual, *arguments, **keywords)
        except Exception as error:
            self._name_in(error, name)
            raise
        if not whole:
            self._cannot_follow(name, "parts")
            return (individual,) if returned is None else returned

        if type(returned) is tuple and len(returned) == 1 and returned[0] is individual:
            mutants = returned
        else:
            returned, mutants = self._as_individual(returned, individual, name, in_place)
        if before:
            self._check(name, mutants, before)
        # Straight after a crossover a child has no fitness. The last mutant's is used instead.
        parents = [parent or credit.latest] * 2 if isinstance(credit, FitnessCredit) else [parent]
        steps = credit.distances.steps(mutants, genes)
        self._follow(name, parents, genes, mutants, steps, credit.needs_evaluated_parents)
        return returned

    def _as_individual(
        self, returned: object, individual: DeapIndividual, name: str, in_place: bool
    ) -> tuple[object, tuple[DeapIndividual, ...]]:
        """What to return to the script, and the mutant whose fitness to wait for."""
        mutants = unpack(returned, (individual,), name)[:1]
        if returned is not None and hasattr(mutants[0], "fitness") and not in_place:
            return returned, mutants
        if mutants[0] is not individual:
            if not in_place:
                self._diagnostics.note_written_back(name, [individual], mutants)
            # A `BanditMate` may be waiting for the fitness of the original object.
            mutants = move_into([individual], mutants, name)
        return mutants, mutants


def mutate_in_place(mutation: Operator, individual: DeapIndividual) -> None:
    """Apply any mutation or bandit, so that the individual is the mutant and has no fitness."""
    if isinstance(mutation, BanditMutate):
        mutation._mutate(individual, True, (), {})
        return
    name = name_of(mutation)
    mutants = unpack(mutation(individual), (individual,), name)[:1]
    if mutants[0] is not individual:
        move_into([individual], mutants, name)
    del individual.fitness.values
