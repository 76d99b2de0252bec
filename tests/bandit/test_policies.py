import random

import numpy as np
import pytest
from scipy import stats

import maqap_deap as mq
from maqap_deap._support.compiled import gamma, stream
from maqap_deap.bandit.policies import POLICIES


def shares(policy, odds, plays=1500):
    chosen = []
    for _ in range(plays):
        chosen.append(policy.choose())
        policy.update(chosen[-1], random.random() < odds[chosen[-1]])
    return np.bincount(chosen[plays // 2 :], minlength=3) / (plays // 2)


def fresh(policy):
    policy = POLICIES[policy]() if isinstance(policy, str) else policy
    policy.reset(3)
    return policy


@pytest.mark.parametrize("name", ["ts", "dts", "ucb", "pm", "ap"])
def test_finds_the_best_arm(name):
    assert shares(fresh(name), [0.1, 0.8, 0.2])[1] > 0.5


@pytest.mark.parametrize("name", ["dts", "ucb", "pm", "ap"])
def test_follows_odds_that_change_halfway(name):
    policy = fresh(name)
    shares(policy, [0.1, 0.8, 0.2])
    assert shares(policy, [0.8, 0.1, 0.2])[0] > 0.5


def test_the_control_learns_nothing():
    assert shares(fresh("random"), [0, 1, 0]) == pytest.approx([1 / 3] * 3, abs=0.06)


@pytest.mark.parametrize("shape", [0.2, 1.0, 7.5, 1e5])
def test_gamma_variates(shape):
    state = stream(1)
    assert stats.kstest([gamma(state, shape) for _ in range(4000)], "gamma", (shape,)).pvalue > 0.01


def test_thompson_chooses_as_beta_draws_do():
    policy = fresh("ts")
    for arm, success in [(0, True), (0, True), (0, False), (1, False), (2, True)]:
        policy.update(arm, success)
    reference = np.random.default_rng(0).beta([3, 1, 2], [2, 2, 1], (20_000, 3)).argmax(axis=1)
    ours = [policy.choose() for _ in range(20_000)]
    assert np.bincount(ours) == pytest.approx(np.bincount(reference), abs=400)


def test_dynamic_thompson_keeps_its_counts_at_its_memory():
    policy = fresh(mq.DynamicThompson(memory=3))
    for _ in range(2):
        policy.update(0, True)
    assert list(policy._beliefs[:2]) == pytest.approx([0.75, 2.25])


def test_ucb_retries_an_arm_that_left_the_window():
    policy = fresh(mq.SlidingWindowUCB(window=3))
    for arm in (0, 1, 2, 1):
        policy.update(arm, arm == 1)
    assert policy.choose() == 0


def test_matching_and_pursuit_follow_their_formulas():
    matching, pursuit = fresh("pm"), fresh("ap")
    matching.update(0, False)
    assert matching._chances[0] == pytest.approx(1 / 12 + 0.75 * 0.7 / 2.7)
    pursuit._quality = [1.0, 0.5, 0.5]
    pursuit.update(0, True)
    assert pursuit._chances[:2] == pytest.approx([1 / 3 + 0.8 * 0.5, 1 / 3 - 0.8 * 0.25])
