"""The selections that replace DEAP's, against DEAP's own."""

import numpy as np
import pytest
from deap import base, creator, tools
from helpers import Point, places, points

import maqap_deap as mq

creator.create("Constrained", base.ConstrainedFitness, weights=(-1.0, 1.0))
creator.create("Candidate", list, fitness=creator.Constrained)


def mixed_signs(values):
    weights = (-1.0, 1.0, -1.0, 1.0, 1.0)[: len(values[0])]
    return [Point(row, weights) for row in values]


def sorted_places(fronts, population):
    return [sorted(places(front, population)) for front in fronts]


@pytest.mark.parametrize("m", [1, 2, 5])
@pytest.mark.parametrize("k", [0, 1, 17, 40, 99])
@pytest.mark.parametrize("first_only", [False, True])
def test_the_fronts_are_deaps(m, k, first_only):
    population = mixed_signs(np.random.default_rng(m).integers(0, 5, (40, m)))
    ours = mq.sort_nondominated(population, k=k, first_front_only=first_only)
    theirs = tools.sortNondominated(population, k, first_only)
    assert [places(front, population) for front in ours] == sorted_places(theirs, population)


def test_the_fronts_of_nobody_are_deaps():
    assert mq.sort_nondominated([], 3) == tools.sortNondominated([], 3)


def test_a_violated_constraint_ranks_last_as_in_deap():
    population = [creator.Candidate() for _ in range(5)]
    for i, individual in enumerate(population):
        if i % 2:
            individual.fitness.values = i, -i
        else:
            individual.fitness.constraint_violation = [True]
    assert sorted_places(mq.sort_nondominated(population, 5), population) == [[1], [3], [0, 2, 4]]


@pytest.mark.parametrize("m", [2, 3, 5])
@pytest.mark.parametrize("nd", ["standard", "log"])
def test_nsga2_gives_deaps_crowding_distances(m, nd):
    population = mixed_signs(np.random.default_rng(m).random((60, m)))
    ours = [x.fitness.crowding_dist for x in mq.sel_nsga2(population, 60, nd=nd)]
    order = mq.sel_nsga2(population, 60)
    tools.selNSGA2(population, 60, nd=nd)
    assert ours == pytest.approx([x.fitness.crowding_dist for x in order])


@pytest.mark.parametrize("seed", range(5))
def test_nsga2_keeps_deaps_survivors_of_one_large_front(seed):
    population = points(np.random.default_rng(seed).dirichlet(np.ones(3), 60))
    assert set(mq.sel_nsga2(population, 31)) == set(tools.selNSGA2(population, 31))


def test_deaps_tournament_can_follow_nsga2():
    survivors = mq.sel_nsga2(points(np.random.default_rng(0).random((40, 3))), 20)
    assert set(tools.selTournamentDCD(survivors, 20)) <= set(survivors)


def test_an_unknown_sort_is_refused():
    with pytest.raises(ValueError, match="unknown nd 'quick'"):
        mq.sel_nsga2(points([[1, 2]]), 1, nd="quick")


@pytest.mark.parametrize("seed", range(5))
def test_spea2_cuts_a_front_down_as_deap_does(seed):
    population = points(np.random.default_rng(seed).dirichlet(np.ones(3), 40))
    assert set(mq.sel_spea2(population, 15)) == set(tools.selSPEA2(population, 15))


@pytest.mark.parametrize("seed", range(5))
def test_spea2_fills_up_as_deap_does_except_for_ties(seed):
    population = mixed_signs(np.random.default_rng(seed).random((40, 2)))
    strength = {a: sum(a.fitness.dominates(b.fitness) for b in population) for a in population}

    def raw_fitnesses(chosen):
        return sorted(
            sum(strength[a] for a in population if a.fitness.dominates(b.fitness)) for b in chosen
        )

    ours, theirs = mq.sel_spea2(population, 25), tools.selSPEA2(population, 25)
    assert raw_fitnesses(ours) == raw_fitnesses(theirs)
