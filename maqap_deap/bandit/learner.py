"""Choosing among named operators, and learning from their rewards."""

from collections import deque
from collections.abc import Callable, Mapping
from typing import Any, TypeAlias

from .._support.checks import function, look_up
from .policies import AllOrNothing, Policy

Operator: TypeAlias = Callable[..., Any]

_REPLAYED = 1000  # when the operators change, the policy learns again from this many rewards


class Learner:
    """Connects a policy, which knows only numbered arms, to operators with names.

    If `rounded` is set, the policy gets each reward as True or False.
    """

    def __init__(self, operators: Mapping[str, Operator], policy: Policy, rounded: bool) -> None:
        self.policy = policy
        self.rounding = AllOrNothing() if rounded else None
        self.recent: deque[tuple[str, float]] = deque(maxlen=_REPLAYED)
        self.arms = [(name, function(name, operator)) for name, operator in operators.items()]
        self.arm_of = {name: arm for arm, name in enumerate(operators)}

    def choose(self) -> tuple[str, Operator]:
        arm = self.policy.choose()
        try:
            if arm >= 0:
                return self.arms[arm]
        except (TypeError, IndexError):
            pass
        raise ValueError(f"the policy chose {arm!r}, not one of {list(range(len(self.arms)))}")

    def update(self, name: str, reward: float) -> None:
        arm = self.arm_of.get(name)
        if arm is None:  # the operator was removed before its children were evaluated
            return
        if self.rounding:
            reward = self.rounding.round(name, reward)
        self.policy.update(arm, reward)
        self.recent.append((name, reward))

    def forget(self) -> None:
        self.policy.reset(len(self.arms))
        self.recent.clear()

    def add(self, name: str, operator: Operator) -> None:
        if name in self.arm_of:
            raise ValueError(f"there is an operator called {name!r} already; remove it first")
        self._set_arms([*self.arms, (name, function(name, operator))])

    def remove(self, name: str) -> None:
        look_up("operator", name, self.arm_of)
        if len(self.arms) == 1:
            raise ValueError(f"{name!r} is the last operator; add another first")
        self._set_arms([arm for arm in self.arms if arm[0] != name])

    def _set_arms(self, arms: list[tuple[str, Operator]]) -> None:
        """Change the arms. The policy must start again, so it gets the recent rewards once more."""
        self.arms, self.arm_of = arms, {name: arm for arm, (name, _) in enumerate(arms)}
        recent = [(name, reward) for name, reward in self.recent if name in self.arm_of]
        self.forget()
        self.recent.extend(recent)
        for name, reward in recent:
            self.policy.update(self.arm_of[name], reward)
