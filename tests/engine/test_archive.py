import numpy as np
import pytest
from helpers import dominates
from hypothesis import given
from hypothesis import strategies as st

from maqap_deap.engine.archive import Archive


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


def kept_of(points, capacity):
    archive = Archive((-1,) * len(points[0]), capacity)
    for point in points:
        archive.offer(point, point)
    return archive.individuals()


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("unit", [1, 1000])
def test_it_drops_the_worse_point_of_the_closest_pair(step, unit):
    closest, close = [(30, 60), (31, 58)], [(60, 30), (70, 25)]
    front = [(x * unit, y) for x, y in [(0, 100), *closest, *close, (100, 0)][::step]]
    assert set(front) - set(kept_of(front, 5)) == {(30 * unit, 60)}
    assert set(front) - set(kept_of(front, 4)) == {(30 * unit, 60), (70 * unit, 25)}


def test_the_ends_stay_even_if_their_neighbours_are_better():
    assert kept_of([(0, 100), (1, 60), (60, 2), (100, 0)], 2) == [(0, 100), (100, 0)]


def test_an_infinite_cost_does_not_flatten_the_scale_of_its_objective():
    front = [(0, np.inf), (1, 100), (30, 90), (32, 40), (60, 30), (66, 28), (100, 0)]
    assert set(front) - set(kept_of(front, 6)) == {(66, 28)}


def test_infinite_costs_and_a_capacity_below_the_objectives():
    archive = Archive((-1, -1, -1), 2)
    for place, values in enumerate([(0, np.inf, 5), (np.inf, 0, 5), (3, 3, 0), (2, 2, 2)]):
        archive.offer(place, values)
    assert len(archive.individuals()) == 2
