"""The object that stands where `toolbox.mate` stood."""

from __future__ import annotations

import warnings
from collections import deque
from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, TypeAlias
from weakref import ref

from ..checks import look_up, whole_number
from ..files import check_version
from .children import two_children
from .policies import POLICIES, Policy
from .resets import RESETS, Reset, every_generation, never
from .rewards import REWARDS, Reward

if TYPE_CHECKING:
    import pandas as pd

Crossover: TypeAlias = Callable[[Any, Any], Any]
# Both children's fitness objects, weak references to both children, the arm, the parents'
# wvalues, and the arm's tally in the generation of the mating. A plain tuple, for speed.
_Mating: TypeAlias = tuple[Any, Any, Any, Any, int, Any, list[int]]

_USES, _SUCCESSES, _FAILURES = range(3)
_MAX_WAITING = 100_000
_PATIENCE = 20  # matings or generations before a warning
_STATE_VERSION = 1
_METHODS = ("update", "next_generation", "summary", "history")


class BanditMate:
    """A crossover that chooses among `operators`, and learns from the children's fitness.

    `policy`, `reward` and `reset` each take a name or an object of your own. A reset that
    follows the budget needs `generations` or `evaluations`, except in `solve`, which knows them.
    """

    # `Toolbox.register` and `functools.wraps` copy `__dict__` onto their wrapper. So the state
    # lives in slots, where it cannot go stale in a copy, and `__dict__` holds the methods.
    __slots__ = (
        "__dict__", "_evaluated", "_evaluations", "_generations", "_judged", "_lost", "_marked",
        "_named", "_new_generation", "_period", "_progress", "_reset", "_reward", "_tallies",
        "_waiting", "_warned", "policy",
    )  # fmt: skip

    def __init__(
        self,
        operators: Mapping[str, Crossover],
        *,
        policy: str | Policy = "ts",
        reward: str | Reward = "avg",
        reset: str | Reset = "v1",
        generations: int | None = None,
        evaluations: int | None = None,
    ) -> None:
        if not isinstance(operators, Mapping) or not operators:
            raise ValueError('BanditMate needs named crossovers, such as {"cx": cx_cycle}')
        self._named = dict(enumerate(operators.items()))
        self.policy = look_up("policy", policy, POLICIES)() if isinstance(policy, str) else policy
        self._reward = look_up("reward", reward, REWARDS) if isinstance(reward, str) else reward
        self._reset = look_up("reset", reset, RESETS) if isinstance(reset, str) else reset
        for name, part in [*operators.items(), ("reward", self._reward), ("reset", self._reset)]:
            if not callable(part):
                raise ValueError(f"{name!r} must be a function, not {part!r}")
        if isinstance(self.policy, type) or not isinstance(self.policy, Policy):
            raise ValueError(f"a policy is an object with reset, choose and update, not {policy!r}")
        self._generations, self._evaluations = (
            None if value is None else whole_number(name, value, 1)
            for name, value in (("generations", generations), ("evaluations", evaluations))
        )
        self._restart()
        self._expose_methods()

    @property
    def operators(self) -> Mapping[str, Crossover]:
        return MappingProxyType(dict(self._named.values()))

    def __call__(self, first: Any, second: Any) -> tuple[Any, Any]:
        if self._waiting:
            self._settle_ends()
        if self._new_generation:
            self._open_generation()
        if self._reset is not never:
            self._forget_if_due()
        arm = self.policy.choose()
        if arm not in self._named:
            raise ValueError(f"the policy chose {arm!r}, not one of {list(self._named)}")
        name, operator = self._named[arm]
        try:
            parents = first.fitness.wvalues, second.fitness.wvalues  # before they are overwritten
        except AttributeError:
            parents = (), ()

        one, two = two_children(operator(first, second), first, second, name)
        tally = self._tallies[-1][arm]
        tally[_USES] += 1
        if parents[0] and parents[1]:
            one_fitness, two_fitness = one.fitness, two.fitness
            # Without this, a child that `varOr` throws away would pass for evaluated.
            one_fitness.wvalues = two_fitness.wvalues = ()
            one_fitness.bred_by = two_fitness.bred_by = name
            self._waiting.append(
                (one_fitness, two_fitness, ref(one), ref(two), arm, parents, tally)
            )
        else:
            self._lose()
        return one, two

    def update(self, child: Any) -> None:
        """Say that `child` has its fitness. Its mating is judged once its sibling has too, or
        else before the next draw. Loops that never call this are followed anyway."""
        waiting = self._waiting
        while waiting and waiting[0][1].wvalues and waiting[0][0].wvalues:
            self._settle(waiting.popleft())

    def next_generation(self) -> None:
        """Mark the start of a generation. Without this, the first draw after any evaluation
        starts one, which is right for loops that evaluate a whole generation at a time."""
        self._marked = self._new_generation = True

    def history(self) -> pd.DataFrame:
        """Uses, successes and failures, by generation (from 1) and operator."""
        import pandas as pd

        self._settle_all()
        index = pd.MultiIndex.from_product(
            [range(1, len(self._tallies) + 1), list(self.operators)],
            names=["generation", "operator"],
        )
        rows = [tally for generation in self._tallies for tally in generation]
        return pd.DataFrame(rows, index, ["uses", "successes", "failures"], dtype="int64")

    def summary(self) -> pd.DataFrame:
        """Uses, successes and failures by operator, resets notwithstanding. Uses that are
        neither are matings that still wait, or that could not be judged."""
        totals = self.history().groupby("operator").sum()
        return totals.reindex(list(self.operators), fill_value=0)

    def _restart(self, progress: Callable[[], float] | None = None) -> None:
        """Begin a new run. `progress` gives the share of its budget that is spent."""
        self.policy.reset(len(self._named))
        self._progress = progress
        self._waiting: deque[_Mating] = deque()
        self._tallies: list[list[list[int]]] = []  # by generation, then by arm
        self._judged = self._lost = self._evaluated = 0
        self._marked = self._warned = False
        self._new_generation = True
        self._period: object = None

    def _release(self) -> None:
        """End the run that `_restart` began, so that a later loop is followed on its own terms."""
        self._progress, self._marked = None, False

    def _open_generation(self) -> None:
        self._new_generation = False
        opened, each_generation = len(self._tallies), self._reset is every_generation
        if not self._marked and (each_generation or self._generations):
            if self._judged == opened >= _PATIENCE:
                self._warn(
                    "takes every mating for a generation, as this loop evaluates after each. "
                    "Call toolbox.mate.next_generation() at the start of every generation."
                )
            elif each_generation and self._judged > opened:
                self._warn(
                    "chooses at random: reset 'v2' forgets each generation's outcomes, and this "
                    "loop draws a whole generation before it evaluates. Try policy='dts'."
                )
        self._tallies.append([[0, 0, 0] for _ in self._named])

    def _forget_if_due(self) -> None:
        generation, progress = len(self._tallies), None
        if self._progress:
            progress = self._progress()
        elif self._generations:
            progress = (generation - 1) / self._generations
        elif self._evaluations:
            progress = self._evaluated / self._evaluations
        period = self._reset(generation, progress)
        if period != self._period:
            self._period = period
            self.policy.reset(len(self._named))

    def _settle_ends(self) -> None:
        """Looking only at the ends costs the same however many matings wait."""
        waiting = self._waiting
        while waiting and (_is_over(waiting[0]) or len(waiting) >= _MAX_WAITING):
            self._settle(waiting.popleft())
        while waiting and _is_over(waiting[-1]):
            self._settle(waiting.pop())

    def _settle_all(self) -> None:
        for _ in range(len(self._waiting)):
            if _is_over(self._waiting[0]):
                self._settle(self._waiting.popleft())
            else:
                self._waiting.rotate(-1)

    def _settle(self, mating: _Mating) -> None:
        one_fitness, two_fitness, _, _, arm, parents, tally = mating
        one, two = one_fitness.wvalues, two_fitness.wvalues
        if not (one or two):
            self._lose()
            return
        children = (one, two) if one and two else (one or two,)
        success = self._reward(parents, children)
        if success is not False and success is not True:
            if success not in (0, 1):
                raise ValueError(f"a reward must return True or False, not {success!r}")
            success = bool(success)
        self.policy.update(arm, success)
        tally[_SUCCESSES if success else _FAILURES] += 1
        self._judged += 1
        self._evaluated += len(children)
        if not self._marked:
            self._new_generation = True

    def _lose(self) -> None:
        self._lost += 1
        if self._lost >= _PATIENCE and self._lost > 2 * self._judged:
            self._warn(
                "is not learning: most matings cannot be judged. Parents need a fitness, and "
                "the very children that it returns must be evaluated, so mutate them in place."
            )

    def _warn(self, message: str) -> None:
        if not self._warned:
            self._warned = True
            warnings.warn(f"BanditMate {message}", stacklevel=2)

    # `Toolbox.decorate` expects the three attributes of a `functools.partial`.
    func = property(lambda self: self)
    args = ()
    keywords = property(lambda self: {})

    def _expose_methods(self) -> None:
        self.__dict__.update({name: getattr(self, name) for name in _METHODS})

    def __getstate__(self) -> dict[str, Any]:
        self._settle_all()
        state = {name: getattr(self, name) for name in BanditMate.__slots__ if name != "__dict__"}
        state |= {name: value for name, value in vars(self).items() if name not in _METHODS}
        # Weak references do not pickle. `object` called is never None: a child presumed alive.
        waiting = deque((*mating[:2], object, object, *mating[4:]) for mating in self._waiting)
        return state | {"_waiting": waiting, "_progress": None, "version": _STATE_VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version("this BanditMate checkpoint", state.pop("version"), _STATE_VERSION)
        for name, value in state.items():
            setattr(self, name, value)
        self._expose_methods()

    def __repr__(self) -> str:
        return f"<BanditMate of {', '.join(map(str, self.operators))}>"


def _is_over(mating: _Mating) -> bool:
    """A child is evaluated, or both are gone and so never will be."""
    return mating[0].wvalues or mating[1].wvalues or (mating[2]() is None and mating[3]() is None)
