"""A bandit that takes the place of `toolbox.mate`."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from .._support.children import move_into, unpack
from .._support.deap_types import DeapIndividual
from .base import Bandit
from .learner import Operator
from .mutate import mutate_in_place
from .pending import is_infeasible

Crossover: TypeAlias = Operator

_UNKNOWN_STEPS = (None, None)


class BanditMate(Bandit):
    """A crossover that chooses among other crossovers, and learns from the children's fitness.

    Assign it to `toolbox.mate`. The rest of a DEAP script stays as it is.

    Example:
        >>> import maqap_deap as mq
        >>> from deap import algorithms, tools
        >>> toolbox = mq.make_toolbox(mq.load("mqap12-1fl-p00uni"))
        >>> toolbox.register("select", tools.selTournament, tournsize=3)
        >>> toolbox.mate = mq.BanditMate({"pmx": mq.cx_pmx, "ox": tools.cxOrdered})
        >>> population = toolbox.population(n=20)
        >>> _ = algorithms.eaSimple(population, toolbox, 1.0, 0.2, ngen=5, verbose=False)
        >>> int(toolbox.mate.summary()["uses"].sum())  # 10 matings in each of 5 generations
        50
    """

    __slots__ = ()
    _crosses = True

    def __call__(
        self, first: DeapIndividual, second: DeapIndividual, *arguments: Any, **keywords: Any
    ) -> Any:
        """Choose a crossover, and apply it.

        Args:
            first: One parent. As in DEAP, a crossover may change it in place.
            second: The other parent.
            *arguments: Further arguments for the crossover.
            **keywords: Further keyword arguments for the crossover.

        Returns:
            The children, as the crossover returned them. If it returned nothing, or two children
            without a fitness, then the changed parents.

        Raises:
            ValueError: If the crossover returns something other than children, or if your own
                policy, reward or distance returns a value that is not allowed.
        """
        name, crossover = self._choose()
        pair, credit, mutation = (first, second), self._credit, self._mutate_copies
        before = None if name in self._checks.trusted else self._checks.before(pair)
        try:
            # before the crossover changes them
            parents = first.fitness.wvalues, second.fitness.wvalues
        except AttributeError:
            return self._cross_parts(name, crossover, pair + arguments, keywords)
        comparable = parents[0] and parents[1]
        if not comparable:
            comparable = not credit.needs_evaluated_parents or _are_evaluated(pair)
        wait_for_copies = credit.needs_evaluated_parents and mutation is None
        # In our own loops, such a reward recognises a copy by its fitness, and needs no genes.
        by_fitness = wait_for_copies and self._schedule.progress
        genes = None if by_fitness else credit.distances.remember(pair)

        try:
            if arguments or keywords:
                returned = children = crossover(first, second, *arguments, **keywords)
            else:  # the same, but quicker
                returned = children = crossover(first, second)
        except Exception as error:
            self._name_in(error, name)
            raise
        two = type(returned) is tuple and len(returned) == 2
        if not (two and returned[0] is first and returned[1] is second):
            returned, children = self._as_individuals(returned, pair, name)
        if not children:
            self._cannot_follow(name, "bare")
            return returned
        if before:
            self._check(name, children, before)
        steps = _UNKNOWN_STEPS if genes is None else credit.distances.steps(children, genes)
        if comparable:
            self._follow(name, parents, genes, children, steps, wait_for_copies)
        else:
            self._cannot_follow(name, "unevaluated")
        if mutation is not None and 0 in steps:
            for child, step in zip(children, steps, strict=True):
                if step == 0:
                    mutate_in_place(mutation, child)
        return returned

    def _cross_parts(
        self, name: str, crossover: Crossover, arguments: tuple[Any, ...], keywords: dict[str, Any]
    ) -> Any:
        """For objects without a fitness, from which the bandit cannot learn."""
        self._cannot_follow(name, "parts")
        try:
            returned = crossover(*arguments, **keywords)
        except Exception as error:
            self._name_in(error, name)
            raise
        return arguments[:2] if returned is None else returned

    def _as_individuals(
        self, returned: object, pair: tuple[DeapIndividual, DeapIndividual], name: str
    ) -> tuple[object, Sequence[DeapIndividual]]:
        """What to return to the script, and the children whose fitness to wait for."""
        children = unpack(returned, pair, name)
        if all(hasattr(child, "fitness") for child in children):
            for further in children[2:]:  # only two are followed
                del further.fitness.values
            return returned if hasattr(returned, "__len__") else children, children[:2]
        if not self._schedule.progress:  # in a loop of the user's
            if len(children) == 1:
                # such a script makes the individual itself, and keeps the parents
                return returned, ()
            self._diagnostics.note_written_back(name, pair, children)
            self._diagnostics.note_overwritten(pair)
        children = move_into(pair, children, name)
        return children, children


def _are_evaluated(parents: Sequence[DeapIndividual]) -> bool:
    return all(parent.fitness.valid or is_infeasible(parent.fitness) for parent in parents)
