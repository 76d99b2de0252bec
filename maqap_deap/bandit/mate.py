"""The object that stands where `toolbox.mate` stood."""

from collections.abc import Callable
from typing import Any, TypeAlias

from .children import move_into, unpack
from .core import Bandit
from .following import is_infeasible
from .ledger import USES

Crossover: TypeAlias = Callable[..., Any]

_MOST_UNJUDGED = 1000  # matings of one of our own runs that can be waiting for a thread


class BanditMate(Bandit):
    """A crossover that chooses among `operators`, and learns from the children's fitness."""

    __slots__ = ()

    def __call__(self, first: Any, second: Any, *arguments: Any, **keywords: Any) -> Any:
        """Cross `first` and `second`. Further `arguments` and `keywords` go to the crossover."""
        name, crossover = self._choose()
        pair, judge = (first, second), self._judge
        try:
            parents = first.fitness.wvalues, second.fitness.wvalues  # before they are overwritten
        except AttributeError:
            self._give_up(name, "parts")
            returned = crossover(first, second, *arguments, **keywords)
            return pair if returned is None else returned
        # Our own runs say when children are evaluated, and clone the parents. A reward that needs
        # only the fitness then takes no following, which would add a quarter to such a run.
        quick = self._progress and judge.needs_evaluated_parents
        genes = None if quick else judge.ruler.remember(pair)
        evaluated = (parents[0] and parents[1]) or not judge.needs_evaluated_parents
        evaluated = evaluated or all(x.fitness.valid or is_infeasible(x.fitness) for x in pair)

        if arguments or keywords:
            returned = children = crossover(first, second, *arguments, **keywords)
        else:  # the same, but quicker
            returned = children = crossover(first, second)
        in_place = type(returned) is tuple and len(returned) == 2
        if not (in_place and returned[0] is first and returned[1] is second):
            returned, children = self._as_individuals(returned, pair, name)
        if quick and evaluated:
            one, two = children[0].fitness, children[-1].fitness
            one.wvalues = two.wvalues = ()
            one.bred_by = two.bred_by = name
            tally = self._ledger.generations[-1][name]
            tally[USES] += 1
            self._unjudged.append((one, two, name, tally, parents))
        elif children and evaluated:
            self._follow(name, parents, genes, children)
        else:
            self._give_up(name, "unevaluated" if children else "bare")
        return returned

    def update(self, child: Any) -> None:
        """Say that `child` has its fitness; see `Bandit.update`."""
        unjudged = self._unjudged
        while unjudged:
            one, two, name, tally, parents = unjudged[0]
            if one.wvalues or two.wvalues:
                both = one.wvalues and two.wvalues and two is not one
                children = (one.wvalues, two.wvalues) if both else (one.wvalues or two.wvalues,)
                self._credit(name, tally, self._judge.compare(parents, children), len(children))
            # Our loops evaluate in order, so a decorator has replaced any that were passed over.
            elif len(unjudged) > _MOST_UNJUDGED or any(later[0].wvalues for later in unjudged):
                if not self._judged:
                    self._alarms.lose("replaced")
            else:
                break
            unjudged.popleft()
        if self._waiting:
            super().update(child)

    def _as_individuals(self, returned: Any, pair: tuple[Any, Any], name: str) -> tuple[Any, Any]:
        """What the script gets back, and the children to follow."""
        children = unpack(returned, pair, name)
        if not all(hasattr(child, "fitness") for child in children):
            if len(children) == 1 and not self._progress:
                return returned, ()  # such scripts build their own individual, and keep the parents
            if not self._progress:
                self._alarms.overwrite(pair)
            children = move_into(pair, children, name)
        elif returned is not None and hasattr(returned, "__len__"):
            return returned, children
        return children, children
