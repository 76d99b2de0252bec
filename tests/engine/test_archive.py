import numpy as np
import pytest
from helpers import dominates
from hypothesis import given
from hypothesis import strategies as st

from maqap_deap.engine.archive import Archive, _nearest_neighbours


def slow_front(costs):
    """The places of the non-dominated rows; of equal rows, the first."""
    return [
        i
        for i, row in enumerate(costs)
        if row not in costs[:i] and not any(dominates(other, row) for other in costs)
    ]


@given(st.lists(st.sampled_from([-2.0, 1.0]), min_size=1, max_size=6), st.integers(0, 999))
def test_it_keeps_just_the_non_dominated_points_in_their_order(weights, seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, 9, (150, len(weights))) - np.arange(150)[:, None] // 40.0
    costs[rng.random(costs.shape) < 0.05] = np.inf
    archive = Archive(weights)
    for place, values in enumerate(costs * -np.sign(weights)):
        archive.offer(place, tuple(values))
    expected = slow_front(costs.tolist())
    assert archive.individuals() == expected
    assert archive.costs().tolist() == costs[expected].tolist()


@pytest.mark.parametrize("capacity", [2, 10, 200])
def test_above_its_capacity_it_keeps_the_ends_of_the_front(capacity):
    archive = Archive((-1, -1), capacity)
    for x in np.random.default_rng(0).permutation(1000).tolist():
        archive.offer(x, (x, -x))
    kept = archive.individuals()
    assert len(kept) == capacity
    assert {0, 999} <= set(kept)


def test_a_point_that_is_not_admitted_displaces_nothing():
    archive = Archive((-1,), admit=lambda x, _: None if x == "banned" else x.upper())
    for name, cost in (("first", 5), ("banned", 1), ("better", 3)):
        archive.offer(name, (cost,))
    assert archive.individuals() == ["BETTER"]


def test_nearest_neighbours_match_brute_force():
    points = np.random.default_rng(0).random((4, 77), np.float32)
    squares = ((points[:, :, None] - points[:, None]) ** 2).sum(axis=0) + 9 * np.eye(77)
    gaps, nearest = _nearest_neighbours(points)
    assert nearest.tolist() == squares.argmin(axis=1).tolist()
    assert gaps == pytest.approx(squares.min(axis=1), rel=1e-5)


def test_infinite_costs_and_a_capacity_below_the_objectives():
    archive = Archive((-1, -1, -1), 2)
    for place, values in enumerate([(0, np.inf, 5), (np.inf, 0, 5), (3, 3, 0), (2, 2, 2)]):
        archive.offer(place, values)
    assert len(archive.individuals()) == 2
