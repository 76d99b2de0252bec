"""The object that stands where `toolbox.mate` stood."""

from collections.abc import Sequence
from typing import Any, TypeAlias

from .base import Bandit
from .children import move_into, unpack
from .deap_types import AnyIndividual
from .learner import Operator
from .pending import is_infeasible

Crossover: TypeAlias = Operator


class BanditMate(Bandit):
    """A crossover that chooses among `operators`, and learns from the children's fitness."""

    __slots__ = ()

    def __call__(
        self, first: AnyIndividual, second: AnyIndividual, *arguments: Any, **keywords: Any
    ) -> Any:
        """Cross `first` and `second`. Further `arguments` and `keywords` go to the crossover."""
        name, crossover = self._choose()
        pair, credit = (first, second), self._credit
        try:
            parents = first.fitness.wvalues, second.fitness.wvalues  # before they are overwritten
        except AttributeError:
            self._cannot_follow(name, "parts")
            returned = crossover(first, second, *arguments, **keywords)
            return pair if returned is None else returned
        comparable = parents[0] and parents[1]
        if not comparable:
            comparable = not credit.needs_evaluated_parents or _are_evaluated(pair)
        # In our own loops, a reward that compares fitness tells a copy by its fitness too.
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
        self, returned: object, pair: tuple[AnyIndividual, AnyIndividual], name: str
    ) -> tuple[object, Sequence[AnyIndividual]]:
        """What the script gets back, and the children to follow."""
        children = unpack(returned, pair, name)
        if all(hasattr(child, "fitness") for child in children):
            for further in children[2:]:  # only two are followed
                del further.fitness.values
            return returned if hasattr(returned, "__len__") else children, children[:2]
        if not self._schedule.progress:  # in a loop of the user's
            if len(children) == 1:
                return returned, ()  # such scripts build their own individual, and keep the parents
            self._diagnostics.note_overwritten(pair)
        children = move_into(pair, children, name)
        return children, children


def _are_evaluated(parents: Sequence[AnyIndividual]) -> bool:
    return all(parent.fitness.valid or is_infeasible(parent.fitness) for parent in parents)
