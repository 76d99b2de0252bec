"""What `BanditMate` and `BanditMutate` share."""

from __future__ import annotations

import copy
import random
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from types import MappingProxyType
from typing import TYPE_CHECKING

from .._compat.bandits import State, arguments_in, key_parts, restore
from .._support.checks import function, look_up, whole_number
from .._support.files import check_version
from .benching_thompson import BenchingThompson
from .credit import Credit, NoveltyCredit, credit_for
from .deap_types import AnyIndividual
from .diagnostics import Diagnostics
from .distances import Distance, Remembered
from .history import USES, History
from .learner import Learner, Operator
from .pending import MAX_PENDING, Outcomes, Use
from .policies import POLICIES, POLICIES_UNDER_NOVEL, Policy
from .resets import RESETS, Reset, never
from .rewards import Reward, Values
from .schedule import Schedule
from .wrapping import Wrappable

if TYPE_CHECKING:
    import pandas as pd

_VERSION = 3  # of the pickled state
_UNKNOWN_STEPS = (None, None)
# While a script runs in `solve`, one of these hears of each bandit that starts a generation, and
# of how many generations it has had.
observers: list[Callable[[Bandit, int], object]] = []


class Bandit(Wrappable):
    """An operator that chooses among others, and learns from the fitness of their children."""

    __slots__ = ("_credit", "_diagnostics", "_history", "_learner", "_pending", "_schedule")

    def __init__(
        self,
        operators: Mapping[str, Operator],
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
        self._credit = credit_for(reward, distance)
        chooser = _policy_for(policy, self._credit)
        # The default reward gives fractions, but a policy may expect only True or False.
        rounded = reward is None and not getattr(chooser, "takes_fractions", False)
        self._learner = Learner(operators, chooser, rounded)
        self._schedule = Schedule(
            look_up("reset", reset, RESETS) if isinstance(reset, str) else function("reset", reset),
            None if generations is None else whole_number("generations", generations, 1),
            None if evaluations is None else whole_number("evaluations", evaluations, 1),
        )
        self.restart()
        self.lend_methods(self)

    @property
    def operators(self) -> Mapping[str, Operator]:
        return MappingProxyType(dict(self._learner.arms))

    @property
    def policy(self) -> Policy:
        return self._learner.policy

    @policy.setter
    def policy(self, policy: Policy) -> None:
        self._learner.policy = policy

    @property
    def distance(self) -> Distance | None:
        return self._credit.distances.own

    def add(self, name: str, operator: Operator) -> None:
        """From now on, choose `operator` too, under `name`."""
        self._learner.add(name, operator)
        self._history.add(name)

    def remove(self, name: str) -> None:
        """Choose the operator called `name` no more. It stays in the history."""
        self._learner.remove(name)

    def names(self) -> list[str]:
        """Every operator in the history, removed ones too."""
        return list(self._history.names)

    def benched(self) -> list[str]:
        """The operators that the default policy has found not to pay, and only retries."""
        arms = self.policy.benched if isinstance(self.policy, BenchingThompson) else []
        return [self._learner.arms[arm][0] for arm in arms]

    def update(self, child: AnyIndividual) -> None:
        """Say that `child` has its fitness. Its mating is judged once its sibling has too, or
        else before the next draw. Loops that never call this are followed anyway."""
        pending = self._pending
        while pending and pending[0].first.wvalues and pending[0].last.wvalues:
            use = pending.popleft()
            self._learn(use, use.outcomes() or ())

    def next_generation(self) -> None:
        """Mark the start of a generation. Without this, the first draw after any evaluation
        starts one, which is right for loops that evaluate a whole generation at a time."""
        self._schedule.marked = self._schedule.new_generation = True

    def history(self) -> pd.DataFrame:
        """Uses, successes and failures, by generation (from 1) and operator. A reward that is a
        fraction counts in part as each. Reading this changes nothing in the run."""
        if not self._history.generations:
            self._diagnostics.note_unused()
        state = random.getstate()  # a user's reward may draw
        over = [(use, use.outcomes()) for use in self._pending]
        rewards = [
            (use.tally, self._credit.peek(use, outcomes)) for use, outcomes in over if outcomes
        ]
        random.setstate(state)
        return self._history.table(rewards)

    def summary(self) -> pd.DataFrame:
        """Uses, successes and failures by operator, resets notwithstanding. Uses that are
        neither still wait, or could not be judged."""
        totals = self.history().groupby("operator").sum()
        return totals.reindex(self._history.names, fill_value=0)

    # The next five serve our own runs and studies.

    def restart(self) -> None:
        """Become as new, with the operators that it has now."""
        learner, schedule = self._learner, self._schedule
        self._learner = Learner(dict(learner.arms), learner.policy, bool(learner.rounding))
        self._learner.forget()
        self._schedule = Schedule(schedule.reset, schedule.generations, schedule.evaluations)
        self._credit = self._credit.fresh()
        self._pending: deque[Use] = deque()
        self._history = History(learner.arm_of)
        self._diagnostics = Diagnostics(type(self).__name__)

    @contextmanager
    def hosted(self, progress: Callable[[], float]) -> Iterator[None]:
        """Start afresh for one of our loops, where `progress` gives the share of its budget."""
        self.restart()
        self._schedule.progress, self._schedule.marked = progress, True
        try:
            yield
            # Children that the budget cut off were not thrown away, and are no failures.
            self._pending = deque(use for use in self._pending if use.has_results())
            self.catch_up()
        finally:
            self._schedule.progress, self._schedule.marked = None, False
            self._pending.clear()

    def listener(self) -> Callable[[], None]:
        """What our loops call after evaluating. `novel` judges a lone child only at the next draw,
        and the other rewards at once. A policy that draws as it learns would show a change here
        in its results for a seed."""
        return self.catch_up if self._credit.needs_evaluated_parents else lambda: self.update(None)

    def catch_up(self) -> None:
        """Learn from the uses that are over, oldest first. Looking only at the ends of the queue
        costs the same however many wait."""
        pending, diagnostics = self._pending, self._diagnostics
        heard, waiting = diagnostics.heard, len(pending)
        while pending and (outcomes := pending[0].outcomes()):
            self._learn(pending.popleft(), outcomes)
        if pending:
            newest = []
            while outcomes := pending[-1].outcomes():
                newest.append((pending.pop(), outcomes))
            for use, outcomes in reversed(newest):
                self._learn(use, outcomes)
            if len(pending) >= MAX_PENDING:
                pending.popleft()
        # Beside others that wait or were evaluated, lost children would only be rejected spares.
        elif waiting and diagnostics.heard == heard:
            diagnostics.note_unjudged("replaced", waiting)

    def settings(self) -> list[object]:
        """All that decides its behaviour from a fresh start, and nothing that it has learnt."""
        fresh = copy.copy(self)
        fresh._learner = copy.copy(self._learner)
        fresh.policy = copy.deepcopy(self.policy)
        fresh.restart()
        return key_parts(type(self), fresh.__getstate__())

    def _choose(self) -> tuple[str, Operator]:
        if self._pending:
            self.catch_up()
        schedule = self._schedule
        if schedule.last_copy:
            schedule.look_at_last_copy()
        if schedule.new_generation:
            self._start_generation()
        if schedule.reset is not never and schedule.period_has_changed(self._history):
            self._learner.forget()
        return self._learner.choose()

    def _start_generation(self) -> None:
        self._schedule.new_generation = False
        self._diagnostics.check_schedule(self._schedule, self._history)
        for observer in observers:
            observer(self, len(self._history.generations))
        self._history.start_generation()

    def _follow(
        self,
        name: str,
        parents: Values,
        genes: Remembered | None,
        children: Sequence[AnyIndividual],
    ) -> None:
        tally = self._history.generations[-1][name]
        tally[USES] += 1
        if genes is None:
            self._pending.append(Use(name, tally, parents, children, _UNKNOWN_STEPS))
        elif use := self._credit.open(name, tally, parents, genes, children):
            self._pending.append(use)
        else:  # only copies, which earn nothing
            self._history.credit(tally, 0.0, len(children))
            self._learner.update(name, 0.0)
            self._schedule.last_copy = children[0].fitness, children[0].fitness.wvalues

    def _cannot_follow(self, name: str, cause: str) -> None:
        self._history.generations[-1][name][USES] += 1
        self._diagnostics.note_unjudged(cause)

    def _learn(self, use: Use, outcomes: Outcomes) -> None:
        evaluated = len(outcomes) - outcomes.count(())
        if evaluated:
            self._diagnostics.heard += 1
            if not self._schedule.marked:
                self._schedule.new_generation = True
        reward = self._credit.close(use, outcomes)
        self._history.credit(use.tally, reward, evaluated + use.copies)
        self._learner.update(use.name, reward)

    def __getstate__(self) -> State:
        state = {name: getattr(self, name) for name in Bandit.__slots__}
        state["_schedule"] = copy.copy(self._schedule)
        state["_schedule"].progress = None  # a run cannot be pickled
        state |= {name: value for name, value in vars(self).items() if name not in self.methods}
        return state | {"version": _VERSION}

    def __setstate__(self, state: State) -> None:
        check_version("this bandit's checkpoint", state["version"], _VERSION)
        if state["version"] < _VERSION:
            Bandit.__init__(self, **arguments_in(state))
            restore(self, state, Use)
            return
        for name, value in state.items():
            if name != "version":
                setattr(self, name, value)
        self.lend_methods(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {', '.join(map(str, self.operators))}>"


def _policy_for(policy: str | Policy, credit: Credit) -> Policy:
    if isinstance(policy, str):
        known = POLICIES_UNDER_NOVEL if isinstance(credit, NoveltyCredit) else POLICIES
        return look_up("policy", policy, known)()
    if isinstance(policy, type) or not isinstance(policy, Policy):
        raise ValueError(f"a policy is an object with reset, choose and update, not {policy!r}")
    return policy
