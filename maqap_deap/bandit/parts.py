"""A bandit's judge and policy, from the names or objects that the user gave."""

from typing import Any

from .._support.checks import function, look_up
from .bench import BenchingThompson
from .judges import FitnessJudge, NovelJudge
from .policies import POLICIES, Policy
from .rewards import REWARDS

REWARD_NAMES = ("novel", *REWARDS)


def make_judge(reward: Any, distance: Any) -> NovelJudge | FitnessJudge:
    distance = None if distance is None else function("distance", distance)
    if reward in (None, "novel"):
        return NovelJudge(distance)
    named = isinstance(reward, str) and look_up("reward", reward, REWARDS, "novel")
    return FitnessJudge(named or function("reward", reward), distance)


def make_policy(policy: Any, judge: NovelJudge | FitnessJudge) -> Policy:
    if isinstance(policy, str):
        default = policy == "ts" and isinstance(judge, NovelJudge)
        return BenchingThompson() if default else look_up("policy", policy, POLICIES)()
    if isinstance(policy, type) or not isinstance(policy, Policy):
        raise ValueError(f"a policy is an object with reset, choose and update, not {policy!r}")
    return policy
