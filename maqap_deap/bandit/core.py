"""What `BanditMate` and `BanditMutate` share: choosing an operator, and learning from it."""

from __future__ import annotations

import copy
import random
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import MappingProxyType
from typing import TYPE_CHECKING, Any, Self

from .._support.checks import function, look_up, whole_number
from .alarms import PATIENCE, Alarms
from .bench import BenchingThompson
from .checkpoints import VERSION, settings_of, upgraded
from .following import Trial, take_finished
from .ledger import EARNED, JUDGED, USES, Ledger, Tally
from .novel import Distance
from .parts import make_judge, make_policy
from .policies import AllOrNothing, Policy
from .resets import RESETS, Reset, every_generation, never
from .rewards import Reward, Values
from .wrapping import Wrappable

if TYPE_CHECKING:
    import pandas as pd

_REPLAYED = 1000  # recent rewards that a policy hears again when the operators change


class Bandit(Wrappable):
    """An operator that chooses among others, and learns from the fitness of their children."""

    __slots__ = (
        "_alarms",
        "_arm_of",
        "_arms",
        "_evaluated",
        "_evaluations",
        "_generations",
        "_judge",
        "_judged",
        "_ledger",
        "_marked",
        "_new_generation",
        "_period",
        "_progress",
        "_recent",
        "_reset",
        "_rounding",
        "_unjudged",
        "_waiting",
        "_witness",
        "policy",
    )
    _progress: Callable[[], float] | None  # set only during one of our own runs
    _witness: tuple[Any, ...]  # the latest copy's fitness, and its wvalues then

    def __init__(
        self,
        operators: Mapping[str, Callable[..., Any]],
        *,
        policy: str | Policy = "ts",
        reward: str | Reward | None = None,
        reset: str | Reset = "v1",
        generations: int | None = None,
        evaluations: int | None = None,
        distance: Distance | None = None,
    ) -> None:
        """
        Args:
            operators: The operators to choose from, by name.
            policy: How to choose: "ts", "random", "dts", "ucb", "pm", "ap" or a `Policy`.
            reward: What counts as success: "novel" (the default), "avg", "nd", or a function of
                the parents' and the children's `wvalues` that returns 0 to 1.
            reset: When to forget: "v1" (never), "v2", "v3", or a function of the generation and
                the share of the budget spent.
            generations: The length of the run, for a reset that follows the budget.
            evaluations: The same, in evaluated children. `solve` needs neither.
            distance: How far two individuals lie apart, if not as their genes say; 0 for a copy.
        """
        if not isinstance(operators, Mapping) or not operators:
            raise ValueError(
                f"{type(self).__name__} needs named crossovers or mutations, "
                'such as {"mine": my_operator}'
            )
        self._set_arms([(name, function(name, operator)) for name, operator in operators.items()])
        self._judge: Any = make_judge(reward, distance)
        self.policy = make_policy(policy, self._judge)
        # A policy that was written before rewards had fractions may count on True or False.
        own = not type(self.policy).__module__.startswith(f"{__package__}.")
        self._rounding = AllOrNothing() if own and reward is None else None
        named_reset = isinstance(reset, str) and look_up("reset", reset, RESETS)
        self._reset = named_reset or function("reset", reset)
        self._generations, self._evaluations = (
            None if value is None else whole_number(name, value, 1)
            for name, value in (("generations", generations), ("evaluations", evaluations))
        )
        self._restart()
        self.lend_methods(self)

    @property
    def operators(self) -> Mapping[str, Callable[..., Any]]:
        return MappingProxyType(dict(self._arms))

    @property
    def distance(self) -> Distance | None:
        return self._judge.ruler.own_distance

    def add(self, name: str, operator: Callable[..., Any]) -> None:
        """From now on, choose `operator` too, under `name`."""
        if name in self._arm_of:
            raise ValueError(f"there is an operator called {name!r} already; remove it first")
        self._rearrange([*self._arms, (name, function(name, operator))])
        self._ledger.enrol(name)

    def remove(self, name: str) -> None:
        """Choose the operator called `name` no more. It stays in the history."""
        look_up("operator", name, self._arm_of)
        if len(self._arms) == 1:
            raise ValueError(f"{name!r} is the last operator; add another first")
        self._rearrange([arm for arm in self._arms if arm[0] != name])

    def names(self) -> list[str]:
        """Every operator in the history, removed ones too."""
        return list(self._ledger.names)

    def benched(self) -> list[str]:
        """The operators that the default policy has found not to pay, and only retries."""
        arms = self.policy.benched if isinstance(self.policy, BenchingThompson) else []
        return [self._arms[arm][0] for arm in arms]

    def update(self, child: Any) -> None:
        """Say that `child` has its fitness. Its mating is judged once its sibling has too, or
        else before the next draw. Loops that never call this are followed anyway."""
        waiting = self._waiting
        while waiting and waiting[0].fitnesses[-1].wvalues and waiting[0].fitnesses[0].wvalues:
            self._learn(waiting.popleft())

    def next_generation(self) -> None:
        """Mark the start of a generation. Without this, the first draw after any evaluation
        starts one, which is right for loops that evaluate a whole generation at a time."""
        self._marked = self._new_generation = True

    def history(self) -> pd.DataFrame:
        """Uses, successes and failures, by generation (from 1) and operator. A reward that is a
        fraction counts in part as each. Reading this changes nothing in the run."""
        if not self._ledger.generations:
            self._alarms.unused()
        state = random.getstate()  # a user's reward may draw
        over = [(trial, trial.outcomes()) for trial in self._waiting if trial.is_over()]
        rewards = [
            (trial.tally, self._judge.score(trial, outcomes))
            for trial, outcomes in over
            if trial.copies or set(outcomes) != {()}
        ]
        random.setstate(state)
        return self._ledger.table(rewards)

    def summary(self) -> pd.DataFrame:
        """Uses, successes and failures by operator, resets notwithstanding. Uses that are
        neither still wait, or could not be judged."""
        totals = self.history().groupby("operator").sum()
        return totals.reindex(self._ledger.names, fill_value=0)

    def settings(self) -> list[Any]:
        """All that decides its behaviour from a fresh start, and nothing that it has learnt."""
        fresh = copy.copy(self)
        fresh.policy = copy.deepcopy(self.policy)
        fresh._restart()
        return settings_of(type(self), fresh.__getstate__())

    @contextmanager
    def hosted(self, progress: Callable[[], float]) -> Iterator[Self]:
        """Start afresh for one of our own runs, where `progress` gives the share of its budget."""
        self._restart()
        self._progress, self._marked = progress, True
        try:
            yield self
            self._catch_up()
        finally:
            self._progress, self._marked = None, False
            self._unjudged.clear()

    def _choose(self) -> tuple[str, Callable[..., Any]]:
        if self._waiting:
            self._catch_up()
        if self._witness:
            self._hear_witness()
        if self._new_generation:
            self._open_generation()
        if self._reset is not never:
            self._forget_if_due()
        arm = self.policy.choose()
        try:
            if arm >= 0:
                return self._arms[arm]
        except (TypeError, IndexError):
            pass
        raise ValueError(f"the policy chose {arm!r}, not one of {list(range(len(self._arms)))}")

    def _follow(self, name: str, parents: Values, genes: Any, children: Sequence[Any]) -> None:
        tally = self._ledger.generations[-1][name]
        tally[USES] += 1
        trial = self._judge.open(name, tally, parents, genes, children)
        if trial.fitnesses:
            self._waiting.append(trial)
        else:  # only copies: they earn nothing, but still show when the loop evaluates
            self._credit(trial.name, trial.tally, 0.0, trial.copies)
            self._witness = children[0].fitness, children[0].fitness.wvalues

    def _give_up(self, name: str, cause: str) -> None:
        self._ledger.generations[-1][name][USES] += 1
        self._alarms.lose(cause)

    def _catch_up(self) -> None:
        if not (finished := take_finished(self._waiting)):
            return
        heard = list(map(self._learn, finished))
        # Beside others that wait or were evaluated, lost children are only rejected spares.
        if not self._waiting and True not in heard:
            self._alarms.lose("replaced", len(heard))

    def _hear_witness(self) -> None:
        (fitness, before), self._witness = self._witness, ()
        if fitness.wvalues and fitness.wvalues is not before and not self._marked:
            self._new_generation = True

    def _learn(self, trial: Trial) -> bool:
        """Credit the trial's operator, and return whether any of its children was evaluated."""
        outcomes = trial.outcomes()
        evaluated = len(outcomes) - outcomes.count(())
        if not evaluated and not trial.copies:
            return False
        reward = self._judge.score(trial, outcomes)
        self._judge.close(trial, outcomes, reward)
        self._credit(trial.name, trial.tally, reward, evaluated + trial.copies)
        if evaluated:
            self._alarms.heard += 1
            self._new_generation |= not self._marked
        return evaluated > 0

    def _credit(self, name: str, tally: Tally, reward: float, children: int) -> None:
        tally[EARNED] += reward
        tally[JUDGED] += 1
        self._judged += 1
        self._evaluated += children
        if (arm := self._arm_of.get(name)) is not None:
            heard = self._rounding.round(name, reward) if self._rounding else reward
            self.policy.update(arm, heard)
            self._recent.append((name, heard))

    def _set_arms(self, arms: list[tuple[str, Callable[..., Any]]]) -> None:
        self._arms, self._arm_of = arms, {name: arm for arm, (name, _) in enumerate(arms)}

    def _rearrange(self, arms: list[tuple[str, Callable[..., Any]]]) -> None:
        """A policy has a fixed number of arms, so it starts again and hears the recent rewards."""
        recent = [(name, reward) for name, reward in self._recent if name in dict(arms)]
        self._set_arms(arms)
        self._forget()
        self._recent.extend(recent)
        for name, reward in recent:
            self.policy.update(self._arm_of[name], reward)

    def _forget(self) -> None:
        self.policy.reset(len(self._arms))
        self._recent: deque[tuple[str, float]] = deque(maxlen=_REPLAYED)

    def _restart(self) -> None:
        self._forget()
        self._judge, self._rounding = self._judge.fresh(), self._rounding and AllOrNothing()
        self._ledger, self._alarms = Ledger(self._arm_of), Alarms(type(self).__name__)
        self._waiting: deque[Trial] = deque()
        self._unjudged: deque[tuple[Any, Any, str, Tally, Values]] = deque()  # see BanditMate
        self._progress = None
        self._witness = ()
        self._judged = self._evaluated = 0
        self._marked, self._new_generation = False, True
        self._period: object = None

    def _open_generation(self) -> None:
        self._new_generation = False
        opened, each_generation = len(self._ledger.generations), self._reset is every_generation
        if not self._marked and (each_generation or self._generations):
            if self._judged == opened >= min(PATIENCE, self._generations or PATIENCE):
                self._alarms.warn("steady")
            elif each_generation and self._judged > opened:
                self._alarms.warn("forgets")
            elif opened == self._generations and self._reset is not never:
                self._alarms.warn("overrun")
        self._ledger.open_generation()

    def _forget_if_due(self) -> None:
        generation, progress = len(self._ledger.generations), None
        if self._progress:
            progress = self._progress()
        elif self._generations:
            progress = (generation - 1) / self._generations
        elif self._evaluations:
            progress = self._evaluated / self._evaluations
        period = self._reset(generation, progress)
        if period != self._period:
            self._period = period
            self._forget()

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in Bandit.__slots__}
        state |= {name: value for name, value in vars(self).items() if name not in self.methods}
        return state | {"_progress": None, "version": VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        for name, value in upgraded(state).items():
            setattr(self, name, value)
        self.lend_methods(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {', '.join(map(str, self.operators))}>"
