"""What every public selection must cope with."""

import math
import random
import sys
import warnings
from types import SimpleNamespace

import numpy as np
import pytest
from deap import algorithms, base, creator, tools
from helpers import Point, places, points, slow_levels, spheres

import maqap_deap as mq

creator.create("UpAndDown", base.Fitness, weights=(1.0, -1.0, 1.0))
creator.create("NumpyGenes", np.ndarray, fitness=creator.UpAndDown)
SURVIVALS = [mq.sel_sde, mq.sel_nsga2, mq.sel_spea2]
ALL = [*SURVIVALS, mq.sel_neighbours, mq.sort_nondominated]
RANDOM = np.random.default_rng(0).random((12, 30))
AWKWARD = {
    "one objective": RANDOM[:, :1],
    "thirty objectives": RANDOM,
    "all equal": np.ones((12, 3)),
    "copies": RANDOM[:, :3].round(),
    "a constant objective": RANDOM[:, :3] * [0, 1, 1],
    "some infinite": np.where(RANDOM[:, :3] > 0.7, math.inf, RANDOM[:, :3]),
    "all infinite": np.full((12, 3), math.inf),
    "huge": (2 * RANDOM[:, :3] - 1) * sys.float_info.max,
    "huge and infinite": np.choose((RANDOM[:, :3] * 3).astype(int), [1, 1e308, math.inf]),
    "tiny": RANDOM[:, :3] * 1e-320,
}


@pytest.mark.parametrize("select", SURVIVALS)
@pytest.mark.parametrize("case", AWKWARD)
def test_k_different_individuals_survive(select, case):
    population = points(AWKWARD[case])
    sizes = [len(set(select(population, k))) for k in (0, 1, 5, 12, 20)]
    assert sizes == [0, 1, 5, 12, 12]


@pytest.mark.parametrize("select", SURVIVALS)
@pytest.mark.parametrize("case", AWKWARD)
def test_a_lone_survivor_is_not_dominated(select, case):
    population = points(AWKWARD[case])
    (survivor,) = places(select(population, 1), population)
    assert slow_levels(AWKWARD[case])[survivor] == 0


@pytest.mark.parametrize("case", AWKWARD)
def test_the_fronts_are_right(case):
    population = points(AWKWARD[case])
    fronts = mq.sort_nondominated(population, 12)
    levels = {x: level for level, front in enumerate(fronts) for x in front}
    assert [levels[x] for x in population] == slow_levels(AWKWARD[case])


@pytest.mark.parametrize("case", AWKWARD)
def test_parents_are_found(case):
    population = points(AWKWARD[case])
    assert set(mq.sel_neighbours(population, 600)) == set(population)


@pytest.mark.parametrize("select", [*SURVIVALS, mq.sel_neighbours])
def test_numpy_individuals_that_maximise_fare_as_others(select):
    plain, arrays = points(RANDOM[:, :3]), [creator.NumpyGenes(row) for row in RANDOM]
    for individual in arrays:
        individual.fitness.values = individual[:3] * np.array([-1, 1, -1])

    def chosen(population):
        random.seed(1)
        return places(select(individuals=tuple(population), k=np.int64(5)), population)

    assert chosen(arrays) == chosen(plain)


@pytest.mark.parametrize("select", ALL)
def test_nobody_is_chosen_from_nobody(select):
    assert select([], 0) == []


@pytest.mark.parametrize("select", ALL)
@pytest.mark.parametrize(
    ("second", "k", "message"),
    [
        (Point([1, math.nan]), 1, "individual 1 has a NaN"),
        (Point([1, -math.inf]), 1, "infinitely good"),
        (Point([1, 2, 3]), 1, "same objectives"),
        (creator.NumpyGenes([1]), 1, "every individual evaluated"),
        ([1, 2], 1, "have a DEAP `fitness`"),
        (Point([2, 1]), -1, "k must be"),
        (Point([2, 1]), 1.5, "k must be"),
    ],
)
def test_bad_input(select, second, k, message):
    with pytest.raises(ValueError, match=message):
        select([Point([1, 2]), second], k)


@pytest.mark.parametrize("select", SURVIVALS)
def test_a_loop_that_asks_for_everyone_is_warned_of(select):
    toolbox, message = spheres(), f"{select.__name__} is asked to select everyone"
    toolbox.register("select", select)
    population = [toolbox.individual() for _ in range(4)]
    with pytest.warns(UserWarning, match=message):
        algorithms.eaSimple(population, toolbox, 0.5, 0.2, 1, verbose=False)
    with pytest.warns(UserWarning, match=message):
        mq.solve(mq.Problem(toolbox), mq.Algorithm("ga", population=4), evaluations=8)


@pytest.mark.parametrize("select", [*ALL, lambda xs, k: mq.sel_nsga3(xs, k, np.eye(2))])
def test_a_dominates_of_the_users_is_warned_of_and_deaps_is_not(select):
    def population(kind, **members):
        fitness = type("Own", (kind,), {"weights": (-1, -1)} | members)
        return [SimpleNamespace(fitness=fitness(values)) for values in [(1, 2), (2, 1)]]

    with pytest.warns(UserWarning, match="Own has its own `dominates`"):
        select(population(base.Fitness, dominates=lambda self, other: False), 1)
    with warnings.catch_warnings(action="error"):
        select(population(base.Fitness), 1)
        select(population(base.ConstrainedFitness), 1)


@pytest.mark.parametrize("select", [mq.sel_sde, mq.sel_spea2])
def test_the_survivors_get_deaps_crowding_distances(select):
    survivors = select(points(np.random.default_rng(0).random((60, 2))), 30)
    ours = [x.fitness.crowding_dist for x in survivors]
    tools.selNSGA2(survivors, 30)
    assert ours == pytest.approx([x.fitness.crowding_dist for x in survivors])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("select", SURVIVALS)
def test_deaps_nsga2_loop_runs_without_a_warning(select):
    toolbox = spheres()
    toolbox.mate = mq.BanditMate({"one": tools.cxOnePoint, "two": tools.cxTwoPoint})

    def evaluated(individuals):
        for individual in individuals:
            individual.fitness.values = toolbox.evaluate(individual)
        return individuals

    population = select(evaluated([toolbox.individual() for _ in range(20)]), 20)
    first = population[0].fitness.values
    for _ in range(8):
        children = algorithms.varAnd(tools.selTournamentDCD(population, 20), toolbox, 0.9, 0.5)
        population = select(population + evaluated(children), 20)
    assert population[0].fitness.values < first
