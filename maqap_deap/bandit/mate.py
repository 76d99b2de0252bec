"""A bandit that takes the place of `toolbox.mate`."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from .._support.children import move_into, unpack
from .._support.deap_types import DeapIndividual
from .base import Bandit
from .learner import Operator
from .pending import is_infeasible

Crossover: TypeAlias = Operator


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
        pair, credit = (first, second), self._credit
        try:
            # before the crossover changes them
            parents = first.fitness.wvalues, second.fitness.wvalues
        except AttributeError:
            self._cannot_follow(name, "parts")
            returned = crossover(first, second, *arguments, **keywords)
            return pair if returned is None else returned
        comparable = parents[0] and parents[1]
        if not comparable:
            comparable = not credit.needs_evaluated_parents or _are_evaluated(pair)
        # In our own loops, the rewards other than `novel` recognise a copy by its fitness. So the
        # genes need not be copied.
        by_fitness = self._schedule.progress and credit.needs_evaluated_parents
        genes = None if by_fitness else credit.distances.remember(pair)

        if arguments or keywords:
            returned = children = crossover(first, second, *arguments, **keywords)
        else:  # the same, but quicker
            returned = children = crossover(first, second)
        two = type(returned) is tuple and len(returned) == 2
        if not (two and returned[0] is first and returned[1] is second):
            returned, children = self._as_individuals(returned, pair, name)
        if children and comparable:
            self._follow(name, parents, genes, children)
        else:
            self._cannot_follow(name, "unevaluated" if children else "bare")
        return returned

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
            self._diagnostics.note_overwritten(pair)
        children = move_into(pair, children, name)
        return children, children


def _are_evaluated(parents: Sequence[DeapIndividual]) -> bool:
    return all(parent.fitness.valid or is_infeasible(parent.fitness) for parent in parents)
