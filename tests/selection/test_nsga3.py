import random
from collections import Counter
from functools import partial

import numpy as np
import pytest
from deap import tools
from helpers import Point, places, points, slow_levels
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

import maqap_deap as mq
from maqap_deap.selection.nsga3 import _positive_intercepts
from maqap_deap.selection.ranking import sort_by_level

shapes = st.tuples(st.integers(1, 40), st.integers(1, 6))
tied_costs = arrays(float, shapes, elements=st.sampled_from([0.0, 1.0, 2.0, 2.0000001, 1e9]))


@given(tied_costs)
def test_levels_match_peeling(costs):
    before = costs.copy()
    order, levels = sort_by_level(costs)
    assert levels.tolist() == sorted(levels) == [slow_levels(costs)[i] for i in order]
    assert np.array_equal(costs, before)


def test_levels_match_peeling_past_one_vector():
    costs = np.random.default_rng(0).integers(0, 900, (300, 4)).astype(float)
    order, levels = sort_by_level(costs)
    assert levels.tolist() == np.array(slow_levels(costs))[order].tolist()


def random_costs(rng, m):
    """Either a cloud with many levels, or a front with clean extremes and so a valid hyperplane."""
    costs = rng.random((40, m))
    if rng.random() < 0.5:
        costs = np.vstack([np.eye(m) * 0.9, costs / costs.sum(axis=1, keepdims=True)])
    return costs * rng.integers(1, 1000, m)


@pytest.mark.parametrize("m", [2, 3, 5, 7, 10])
def test_agrees_with_deap_wherever_chance_has_no_say(m):
    rng, refs = np.random.default_rng(m), mq.reference_points(m)
    np.random.seed(0)
    for _ in range(12):
        costs = random_costs(rng, m)
        levels = np.array(slow_levels(costs))
        k = int(rng.integers(5, 35))
        contending = levels <= np.sort(levels)[k - 1]
        costs -= costs[contending].min(axis=0)
        population, far = points(costs), points(costs + 1e4)

        # DEAP's niches say how full each must end up, and who must be in it.
        f = costs[contending]
        zero, worst = np.zeros(m), f.max(axis=0)
        cuts = tools.emo.find_intercepts(tools.emo.find_extreme_points(f, zero), zero, worst, worst)
        niche, distance = tools.emo.associate_to_niche(costs, refs, zero, cuts)
        safe = set(np.flatnonzero(levels < levels[contending].max()))

        def outcome(chosen, niche=niche, safe=safe):
            return safe <= set(chosen), len(set(chosen)), len(set(niche[chosen]))

        theirs = places(tools.selNSGA3(population, k, refs), population)
        ours = places(mq.sel_nsga3(far, k, refs, intercepts="deap"), far)
        assert outcome(ours) == outcome(theirs)
        assert contending[ours].all()
        for opened in set(niche[ours]) - {niche[i] for i in safe}:
            rivals = np.flatnonzero(contending & (niche == opened))
            assert rivals[distance[rivals].argmin()] in ours


def test_same_survivors_as_deap_when_each_niche_takes_one():
    refs, rng = tools.uniform_reference_points(3, 4), np.random.default_rng(1)
    for _ in range(20):
        near = np.repeat(refs, 3, axis=0) + rng.random((45, 3)) * 0.05
        population = points(np.vstack([np.eye(3), near / near.sum(axis=1, keepdims=True)]))
        ours, theirs = mq.sel_nsga3(population, 15, refs), tools.selNSGA3(population, 15, refs)
        assert set(places(ours, population)) == set(places(theirs, population))


def test_chances_of_survival_match_deap():
    population = points(random_costs(np.random.default_rng(5), 3)[:24])
    population.append(Point([0, 0, 1e3]))
    population.append(Point([1e3, 1e3, 0]))
    refs = tools.uniform_reference_points(3, 2)
    np.random.seed(0)
    ours, theirs = (
        Counter(i for _ in range(500) for i in places(select(population, 11, refs), population))
        for select in (partial(mq.sel_nsga3, intercepts="deap"), tools.selNSGA3)
    )
    assert max(abs(ours[i] - theirs[i]) for i in range(26)) < 60


def test_a_constant_added_to_an_objective_changes_nothing():
    costs = np.array([[0, 10], [10, 0], *([i, 10 - i] for i in range(1, 10))])
    survivors = []
    for offset in (0, 100):
        random.seed(1)
        population = points(costs + offset)
        survivors.append(places(mq.sel_nsga3(population, 3, [[1, 0], [1, 1], [0, 1]]), population))
    assert survivors[0] == survivors[1]
    assert set(survivors[0]) == {0, 1, 6}


@given(tied_costs, st.integers(0, 50))
def test_degenerate_populations_give_k_survivors_without_warnings(costs, k):
    chosen = mq.sel_nsga3(points(costs), k, mq.reference_points(costs.shape[1]))
    assert len(set(map(id, chosen))) == len(chosen) == min(k, len(costs))


def test_positive_weights_maximise():
    population = [Point([i, i], weights=(1.0, 1.0)) for i in range(4)]
    assert places(mq.sel_nsga3(population, 1, mq.reference_points(2)), population) == [3]


def test_bad_input_is_named():
    refs = mq.reference_points(2)
    with pytest.raises(ValueError, match="individual 1 has a NaN"):
        mq.sel_nsga3(points([[1, 2], [np.nan, 1]]), 1, refs)
    with pytest.raises(ValueError, match="rows of 3"):
        mq.sel_nsga3(points([[1, 2, 3]]), 1, refs)
    with pytest.raises(ValueError, match="evaluated"):
        mq.sel_nsga3([*points([[1, 2]]), Point([])], 1, refs)


@pytest.mark.parametrize("penalty", [(np.inf, np.inf), (9, np.inf)])
def test_an_infinite_penalty_ranks_last(penalty):
    population = points([*([i, 8 - i] for i in range(8)), penalty])
    assert 8 not in places(mq.sel_nsga3(population, 8, mq.reference_points(2)), population)
    assert len(mq.sel_nsga3(points([penalty] * 3), 2, mq.reference_points(2))) == 2


def test_numbers_of_reference_points():
    counts = {m: len(mq.reference_points(m)) for m in range(2, 31)}
    assert [counts[m] for m in (5, 7, 10)] == [105, 294, 275]
    assert min(counts.values()) >= 90
    assert max(counts.values()) <= 500


@pytest.mark.parametrize("m", [2, 3, 5, 10])
def test_any_positive_intercepts_are_accepted(m):
    rng, beyond = np.random.default_rng(m), 0
    for _ in range(200):
        extremes = (np.eye(m) + rng.random((m, m)) * rng.random()) * 10.0 ** rng.integers(-6, 9, m)
        worst, solved = extremes.max(axis=0), 1 / np.linalg.solve(extremes, np.ones(m))
        expected = solved if (solved > 0).all() else worst
        assert _positive_intercepts(extremes, worst) == pytest.approx(expected, rel=1e-6)
        beyond += (expected > worst).any()
    assert beyond > 10


@pytest.mark.parametrize(
    "extremes",
    [
        [[3, 1, 1], [3, 1, 1], [1, 1, 7]],  # one point is extreme on two axes
        [[3, 0, 1], [0, 3, 2], [1, 2, 5 / 3]],  # on one line
        [[3, 0, 0], [0, 3, 0], [1, 2, 5]],  # parallel to an axis
        [[3, 0, 0], [0, 3, 0], [1, 1, 0]],  # a constant objective
    ],
)
def test_without_a_hyperplane_the_worst_costs_stand_in(extremes):
    worst = np.max(extremes, axis=0) * 1.0
    assert _positive_intercepts(np.array(extremes, float), worst).tolist() == worst.tolist()
