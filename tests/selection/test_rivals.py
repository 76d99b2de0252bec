"""Each rival's update rule against a slow transcription of its definition."""

import math
import random
from collections import Counter

import numpy as np
import pytest
from deap import tools
from helpers import Point, dominates, places, points, slow_levels

import maqap_deap as mq
from maqap_deap.algorithms.moead import most_useful, next_utility
from maqap_deap.selection.directions import neighbourhoods, weight_vectors
from maqap_deap.selection.nsga2 import sel_nsga2
from maqap_deap.selection.regions import Regions
from maqap_deap.selection.spea2 import sel_spea2
from maqap_deap.selection.subproblems import Subproblems


@pytest.mark.parametrize("m", [1, 2, 5])
def test_nsga2_orders_by_level_then_crowding(m):
    costs = np.random.default_rng(m).random((50, m))
    levels, crowding = slow_levels(costs), np.zeros(50)
    for level in set(levels):
        for k in range(m):
            line = sorted((i for i in range(50) if levels[i] == level), key=lambda i: costs[i, k])
            crowding[[line[0], line[-1]]] = math.inf
            for before, i, after in zip(line, line[1:], line[2:], strict=False):
                crowding[i] += (costs[after, k] - costs[before, k]) / np.ptp(costs[line, k])
    keys = [(levels[i], -crowding[i]) for i in range(50)]
    population = points(costs)
    assert [keys[i] for i in places(sel_nsga2(population, 30), population)] == sorted(keys)[:30]


def slow_spea2(costs, k):
    everyone = range(len(costs))

    def neighbours(i, among):
        return sorted(math.dist(costs[i], costs[j]) for j in among if j != i)

    strength = [sum(dominates(a, b) for b in costs) for a in costs]
    raw = [sum(strength[j] for j in everyone if dominates(costs[j], own)) for own in costs]
    fitness = [raw[i] + 1 / (neighbours(i, everyone)[0] + 2) for i in everyone]
    archive = [i for i in everyone if raw[i] == 0]
    if len(archive) <= k:
        return sorted(everyone, key=fitness.__getitem__)[:k]
    while len(archive) > k:
        archive.remove(min(archive, key=lambda i: neighbours(i, archive)))
    return sorted(archive, key=fitness.__getitem__)


@pytest.mark.parametrize("seed", range(30))
def test_spea2_matches_its_definition(seed):
    rng = np.random.default_rng(seed)
    costs = rng.integers(0, [4, 12, 1000][seed % 3], (36, 3))  # small ranges give copies and ties
    if seed % 2:
        costs[:, 2] = -costs[:, :2].sum(axis=1)  # nobody dominates, so the archive is truncated
    population, k = points(costs), int(rng.integers(1, 30))
    assert places(sel_spea2(population, k), population) == slow_spea2(costs.tolist(), k)


def test_moead_replaces_a_random_few_of_those_that_the_child_beats():
    rng, weights = np.random.default_rng(0), tools.uniform_reference_points(3, 4)
    subproblems = Subproblems(points(rng.random((15, 3)) + 1), weights)
    ideal, replaced = subproblems.costs.min(axis=0), Counter()

    def tchebycheff(individual, i):
        triples = zip(weights[i], individual.fitness.values, ideal, strict=True)
        return max((w or 1e-4) * abs(cost - z) for w, cost, z in triples)

    for step in range(300):
        child, pool = Point(rng.random(3) + 1 - step / 100), rng.permutation(15)[:8]
        ideal = np.minimum(ideal, child.fitness.values)
        before = list(subproblems.members)
        beaten = [i for i in pool if tchebycheff(child, i) < tchebycheff(before[i], i)]
        subproblems.offer(child, pool, 2)
        changed = [i for i in range(15) if subproblems.members[i] is not before[i]]
        assert set(changed) <= set(beaten)
        assert len(changed) == min(2, len(beaten))
        expected = [tchebycheff(member, i) for i, member in enumerate(subproblems.members)]
        assert subproblems.values(subproblems.costs) == pytest.approx(expected)
        if len(beaten) > 4:
            replaced.update("first" if beaten.index(i) < 2 else "later" for i in changed)
    assert replaced["later"] > replaced["first"] > 0


def test_neighbourhoods_are_the_nearest_vectors():
    weights = weight_vectors(5)
    for i, near in enumerate(neighbourhoods(weights, 20)):
        distances = np.linalg.norm(weights - weights[i], axis=1)
        assert near[0] == i
        assert distances[near] == pytest.approx(np.sort(distances)[:20])


def test_dra_utilities():
    before, now = np.array([100, 100, 100, 0, 100.0]), np.array([50, 99.95, 100, 0, 150])
    assert next_utility(np.full(5, 0.5), before, now) == pytest.approx(
        [1, 0.5 * 0.975, 0.475, 0.475, 0.475]
    )


def test_dra_works_on_the_axes_and_then_on_useful_subproblems():
    chosen = most_useful(np.arange(100) / 100, np.array([0, 1]), 20, seed=1).tolist()
    assert chosen[:2] == [0, 1]
    assert len(set(chosen)) == 20
    assert np.mean(chosen[2:]) > 70


def slow_regions(costs, ideal, weights):
    units = weights / np.linalg.norm(weights, axis=1, keepdims=True)
    region = ((costs - ideal) @ units.T).argmax(axis=1)
    along = ((costs - ideal) * units[region]).sum(axis=1)
    off = np.linalg.norm(costs - ideal - along[:, None] * units[region], axis=1)
    return region, along + 5 * off


def slow_moeadd_loser(costs, ideal, weights):
    levels = np.array(slow_levels(costs))
    region, pbi = slow_regions(costs, ideal, weights)

    def fullest(regions):
        return max(regions, key=lambda r: ((region == r).sum(), pbi[region == r].sum()))

    if levels.max() > 0:
        target = fullest(set(region[levels == levels.max()]))
        if (region == target).sum() > 1:
            leaving = (region == target) & (levels == levels.max())
            return max(np.flatnonzero(leaving), key=pbi.__getitem__)
    inside = region == fullest(set(region))
    return max(np.flatnonzero(inside & (levels == levels[inside].max())), key=pbi.__getitem__)


@pytest.mark.parametrize("m", [2, 3, 6])
def test_moeadd_matches_a_full_sort_after_every_child(m):
    rng = np.random.default_rng(m)
    weights = rng.dirichlet(np.ones(m), 16)
    population = points(rng.random((16, m)))
    regions, ideal = Regions(population, weights), np.ones(m)
    for step in range(250):
        copy = random.choice(population).fitness.values
        population.append(Point(copy if step % 5 == 0 else rng.random(m) - step / 500))
        costs = np.array([individual.fitness.values for individual in population])
        ideal = np.minimum(ideal, costs.min(axis=0))
        regions.offer(population[-1])
        del population[slow_moeadd_loser(costs, ideal, weights)]
        assert Counter(x.fitness for x in regions.members) == Counter(x.fitness for x in population)


def test_moeadd_draws_parents_from_the_regions_as_far_as_they_hold_any():
    population = points([[0, 9], [0.1, 8], [0.2, 7], [9, 0]])
    regions = Regions(population, np.array([[0, 1], [0.5, 0.5], [1, 0], [0.6, 0.4]]))

    def pairs(region):
        return {tuple(places(regions.parents(np.array([region])), population)) for _ in range(200)}

    assert pairs(0) == {(i, j) for i in range(3) for j in range(3) if i != j}
    assert pairs(2) == {(3, 0), (3, 1), (3, 2)}
    assert len(pairs(1)) == 12


def test_spea2_chooses_the_same_without_its_matrix_of_distances(monkeypatch):
    costs = np.random.default_rng(0).integers(0, 9, (80, 2))
    population = points(np.c_[costs, -costs.sum(axis=1)])
    with_matrix = places(mq.sel_spea2(population, 20), population)
    monkeypatch.setattr("maqap_deap.selection.spea2._MOST_KNOWN", 0)
    assert places(mq.sel_spea2(population, 20), population) == with_matrix
