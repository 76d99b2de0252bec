"""What `BanditMate` and `BanditMutate` share: their settings, their tables and their pickles."""

from __future__ import annotations

import copy
import random
from collections.abc import Mapping
from dataclasses import asdict, is_dataclass
from inspect import isfunction
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from .._compat.bandits import arguments_in, restore
from .._support.checks import function, look_up, whole_number
from .._support.files import check_version
from .._support.functions import is_ours
from .benching_thompson import BenchingThompson
from .credit import Credit, NoveltyCredit, credit_for
from .distances import Distance
from .feedback import Feedback
from .label_checks import LabelChecks
from .learner import Learner, Operator
from .pending import Use
from .policies import POLICIES, POLICIES_UNDER_NOVEL, Policy
from .resets import RESETS, Reset
from .rewards import Reward
from .schedule import Schedule
from .wrapping import behind

if TYPE_CHECKING:
    import pandas as pd

_VERSION = 4  # of the pickled state
_NEW_IN_VERSION_4 = {"_fixed": (), "_mutate_copies": None}


class Bandit(Feedback):
    """An operator that chooses among others, and learns from the fitness of their children."""

    __slots__ = ()
    _crosses = False  # whether its operators are crossovers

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
        mutate_copies: Operator | None = None,
    ) -> None:
        """Make a bandit that has learnt nothing yet.

        Args:
            operators: The operators to choose from, by name.
            policy: How to choose an operator: "ts", "random", "dts", "ucb", "pm", "ap" or a
                `Policy`.
            reward: How to score a use of an operator: "novel" (the default), "avg" or "nd". Or a
                function that gets the parents' and the children's `wvalues`, and returns 0 to 1.
            reset: When the policy forgets: "v1" (never), "v2" (every generation) or "v3" (after
                each third of the run). Or a function of the generation and of the share of the
                budget that is spent. The policy forgets whenever its value changes.
            generations: The length of the run in generations. Only a reset that follows the budget,
                such as "v3", needs it, and only in a loop of your own.
            evaluations: The length of the run in evaluated children, in place of `generations`.
            distance: A function of two individuals that returns their distance, which must be 0 for
                a copy. By default the genes are compared.
            mutate_copies: For a `BanditMate`: a mutation or a `BanditMutate`. It is applied to each
                child that only copies a parent. The crossover earns nothing for such a child.

        Raises:
            ValueError: If there is no operator, a name is unknown, or an argument is of the wrong
                kind.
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
        self._fixed, self._mutate_copies = (), None
        self.restart()
        if mutate_copies is not None:  # only now, since `restart` would restart that bandit too
            if not self._crosses:
                raise ValueError("mutate_copies is for a BanditMate")
            self._mutate_copies = function("mutate_copies", mutate_copies)
        self.lend_methods(self)

    @property
    def operators(self) -> Mapping[str, Operator]:
        """The operators that the bandit now chooses from, by name. The mapping is read-only."""
        return MappingProxyType(dict(self._learner.arms))

    @property
    def policy(self) -> Policy:
        """The object that chooses the operators."""
        return self._learner.policy

    @policy.setter
    def policy(self, policy: Policy) -> None:
        self._learner.policy = policy

    @property
    def distance(self) -> Distance | None:
        """The function that was given as `distance`, or None."""
        return self._credit.distances.own

    @property
    def mutate_copies(self) -> Operator | None:
        """The mutation that was given as `mutate_copies`, or None."""
        return self._mutate_copies

    def add(self, name: str, operator: Operator) -> None:
        """Add an operator. The policy starts again, and learns anew from the last 1,000 rewards.

        Args:
            name: The operator's name in the tables.
            operator: A crossover for a `BanditMate`, or a mutation for a `BanditMutate`.

        Raises:
            ValueError: If the name is in use, or the operator is not callable.
        """
        self._learner.add(name, operator)
        self._history.add(name)
        self._checks.add(name, operator)

    def remove(self, name: str) -> None:
        """Stop choosing an operator. Its counts stay in the history.

        Args:
            name: The operator's name.

        Raises:
            ValueError: If no operator has this name, or it is the last operator.
        """
        self._learner.remove(name)

    def names(self) -> list[str]:
        """List every operator that the bandit has had.

        Returns:
            The names, including those of removed operators.
        """
        return list(self._history.names)

    def benched(self) -> list[str]:
        """List the operators that the default policy has paused, because they earn nothing.

        Returns:
            Their names. With any other policy the list is empty.
        """
        arms = self.policy.benched if isinstance(self.policy, BenchingThompson) else []
        return [self._learner.arms[arm][0] for arm in arms]

    def history(self) -> pd.DataFrame:
        """Count the uses of each operator in each generation. This changes nothing in the run.

        Returns:
            A table with the columns `uses`, `successes` and `failures`, indexed by generation (from
            1) and operator. A reward of 0.3 counts as 0.3 successes and 0.7 failures.
        """
        if not self._history.generations:
            self._diagnostics.note_unused()
        state = random.getstate()  # a user's reward may draw random numbers
        over = [(use, use.outcomes()) for use in self._pending]
        rewards = [
            (use.tally, self._credit.peek(use, outcomes)) for use, outcomes in over if outcomes
        ]
        random.setstate(state)
        return self._history.table(rewards)

    def summary(self) -> pd.DataFrame:
        """Count the uses of each operator over the whole run. A reset does not clear the counts.

        Returns:
            A table with the columns `uses`, `successes` and `failures`, and a row for each
            operator. Uses can exceed successes plus failures, because some children are not
            evaluated.
        """
        totals = self.history().groupby("operator").sum()
        return totals.reindex(self._history.names, fill_value=0)

    def settings(self) -> dict[str, object]:
        """Describe the bandit for a study's keys: all its settings, and nothing that it learnt.

        Our own parts enter by name, so moving one changes no key. A setting that is None is left
        out, so a new setting changes no key either.
        """
        kind, schedule = type(self), self._schedule
        settings = {
            "kind": kind.__name__ if is_ours(kind) else kind,
            "operators": dict(self.operators),
            "policy": _policy_settings(self.policy, len(self.operators)),
            "rounded": bool(self._learner.rounding),
            "reward": _name_or_function(getattr(self._credit, "rule", "novel")),
            "distance": _name_or_function(self.distance),
            "mutate_copies": self._mutate_copies,
            "fixed": self._fixed or None,
            "reset": _name_or_function(schedule.reset),
            "generations": schedule.generations,
            "evaluations": schedule.evaluations,
            "attributes": self._users_attributes() or None,
        }
        return {name: value for name, value in settings.items() if value is not None}

    def _users_attributes(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in self.methods}

    def __getstate__(self) -> dict[str, Any]:
        state = {name: getattr(self, name) for name in Feedback.__slots__ if name != "_checks"}
        state["_schedule"] = copy.copy(self._schedule)
        state["_schedule"].progress = None  # a run cannot be pickled
        return state | self._users_attributes() | {"version": _VERSION}

    def __setstate__(self, state: dict[str, Any]) -> None:
        check_version("this bandit's checkpoint", state["version"], _VERSION)
        if state["version"] < 3:
            Bandit.__init__(self, **arguments_in(state))
            restore(self, state, Use)
            return
        for name, value in (_NEW_IN_VERSION_4 | state).items():
            if name != "version":
                setattr(self, name, value)
        self._checks = LabelChecks(self._learner.arms, self._fixed)
        self.lend_methods(self)

    def __repr__(self) -> str:
        return f"<{type(self).__name__} of {', '.join(map(str, self.operators))}>"


def bandit_in(entry: object) -> Bandit | None:
    return behind(entry, Bandit)


def _policy_for(policy: str | Policy, credit: Credit) -> Policy:
    if isinstance(policy, str):
        known = POLICIES_UNDER_NOVEL if isinstance(credit, NoveltyCredit) else POLICIES
        return look_up("policy", policy, known)()
    if isinstance(policy, type) or not isinstance(policy, Policy):
        raise ValueError(f"a policy is an object with reset, choose and update, not {policy!r}")
    return policy


def _policy_settings(policy: Policy, arms: int) -> object:
    if is_ours(type(policy)):
        return type(policy).__name__, asdict(policy) if is_dataclass(policy) else {}
    fresh = copy.deepcopy(policy)
    fresh.reset(arms)
    return fresh


def _name_or_function(rule: Any) -> object:
    return rule.__name__ if isfunction(rule) and is_ours(rule) else rule
