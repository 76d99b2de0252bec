"""Shift-based selection against a slow transcription of its definition."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from helpers import places, points, slow_levels

import maqap_deap as mq


def scaled(costs):
    span = np.ptp(costs, axis=0)
    return (costs - costs.min(axis=0)) / np.where(span > 0, span, 1)


def merit(rows, a, among):
    return min(np.sum(np.maximum(rows[b] - rows[a], 0) ** 2) for b in among if b != a)


def slow_sde(costs, k):
    levels = np.array(slow_levels(costs))
    last = np.flatnonzero(levels == np.sort(levels)[k - 1])
    last = last[np.lexsort(costs[last].T[::-1])]  # of two that add equally, the first goes
    safe = np.flatnonzero(levels < levels[last[0]]).tolist()
    rows, left = scaled(costs[last]), list(range(len(last)))
    best = set(rows.argmin(axis=0))
    while len(safe) + len(left) > k:
        left.remove(min(left, key=lambda a: (a in best, merit(rows, a, left))))
    return sorted(safe + last[left].tolist())


def survivors(costs, k):
    population = points(costs)
    return sorted(places(mq.sel_sde(population, k), population))


@pytest.mark.parametrize("m", [1, 2, 3, 5, 10, 30])
@pytest.mark.parametrize("k", [4, 13, 23])
def test_survival_matches_its_definition(m, k):
    costs = np.random.default_rng(m + k).random((24, m))
    assert survivors(costs, k) == slow_sde(costs, k)


def test_units_and_constant_objectives_change_nothing():
    costs = np.random.default_rng(0).random((40, 4))
    changed = np.c_[np.full(40, 7), costs * [1e-9, 1, 1e6, 1e300] + [0, 1000, -5, 0]]
    assert survivors(changed, 9) == survivors(costs, 9)


def test_an_infinite_cost_does_not_flatten_the_scale_of_its_objective():
    costs = np.random.default_rng(0).dirichlet(np.ones(3), 40)
    costs[0] = math.inf, -0.01, 1
    assert survivors(costs + 1e6, 12) == survivors(costs, 12)


def test_the_best_in_each_objective_survives():
    costs = np.random.default_rng(0).dirichlet(np.ones(5), 60)
    assert set(survivors(costs, 5)) >= set(costs.argmin(axis=0))


def test_of_several_that_are_best_in_an_objective_the_lowest_sum_survives():
    costs = [[0, 5, 10], [0, 6, 6], [0, 10, 5], [10, 0, 9], [10, 9, 0]]
    assert survivors(costs, 3) == [1, 3, 4]


@pytest.mark.parametrize(("k", "expected"), [(1, [3]), (3, [1, 3, 4]), (4, [1, 2, 3, 4])])
def test_of_equals_the_last_survives_and_then_the_best_fill_up(k, expected):
    assert survivors([[5, 5], [5, 5], [1, 1], [1, 1], [9, 9]], k) == expected


def couples_of(costs, count):
    random.seed(1)
    population = points(costs)
    return np.reshape(places(mq.sel_neighbours(population, 2 * count), population), (-1, 2))


def test_second_parents_are_half_neighbours_and_half_anyone():
    costs = np.random.default_rng(0).random((41, 3)) * [1, 1e3, 1e6]
    distances = np.linalg.norm(scaled(costs)[:, None] - scaled(costs), axis=2)
    ranks = distances.argsort(axis=1).argsort(axis=1)[*couples_of(costs, 20_000).T]
    expected = [0] + [1 / 20 + 1 / 80] * 10 + [1 / 80] * 30
    assert np.bincount(ranks) / 20_000 == pytest.approx(expected, abs=0.006)


def test_first_parents_win_a_tournament_of_three():
    costs = np.random.default_rng(0).dirichlet(np.ones(3), 10)
    worst_first = sorted(range(10), key=lambda a: merit(scaled(costs), a, range(10)))
    wins = Counter(couples_of(costs, 20_000)[:, 0])
    expected = np.diff(np.linspace(0, 1, 11) ** 3)
    assert [wins[a] / 20_000 for a in worst_first] == pytest.approx(expected, abs=0.01)


@pytest.mark.parametrize("costs", [[[1, 2], [2, 1]], [[3, 3]] * 12])
def test_nobody_mates_with_itself(costs):
    assert all(first != second for first, second in couples_of(costs, 200))


def test_a_lone_individual_is_every_parent():
    assert couples_of([[1, 2]], 3).tolist() == [[0, 0]] * 3


def test_random_seed_decides_the_parents():
    costs = np.random.default_rng(0).random((20, 3))
    assert np.array_equal(couples_of(costs, 30), couples_of(costs, 30))


@pytest.mark.parametrize("k", [0, 1, 7, 50])
def test_there_are_exactly_k_parents(k):
    assert len(mq.sel_neighbours(points(np.eye(5)), k=k)) == k


def test_parents_cannot_come_from_nobody():
    with pytest.raises(ValueError, match="no individuals"):
        mq.sel_neighbours([], 2)
