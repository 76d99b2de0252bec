"""Children whose worth is easy to get wrong."""

import copy
import math
import random
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, creator, gp, tools
from helpers import ROOT

import maqap_deap as mq
from maqap_deap.bandit.best_children import StandIns

creator.create("Residual", base.Fitness, weights=(-1.0,))
creator.create("Estimate", list, fitness=creator.Residual)
REWARDS = ["novel", "avg", "nd"]
gauss = partial(tools.mutGaussian, mu=0, sigma=0.5, indpb=0.3)


def point():
    return creator.Estimate(random.uniform(-5, 5) for _ in range(8))


def sphere(x):
    return (sum(v * v for v in x),)


def evolve(evaluate=sphere, mate=tools.cxTwoPoint, mutate=gauss, individual=point):
    toolbox = base.Toolbox()
    toolbox.evaluate, toolbox.mate, toolbox.mutate = evaluate, mate, mutate
    toolbox.register("select", tools.selTournament, tournsize=3)
    random.seed(1)
    population = [individual() for _ in range(40)]
    algorithms.eaSimple(population, toolbox, 0.5, 0.5, 30, verbose=False)
    return population


@pytest.mark.parametrize("reward", [*REWARDS, lambda parents, children: True])
def test_a_child_whose_fitness_is_nan_earns_nothing(reward):
    def spoil(x):
        x[random.randrange(8)] = random.uniform(50, 60)
        return (x,)

    mutate = mq.BanditMutate({"gauss": gauss, "spoil": spoil}, reward=reward)
    evolve(lambda x: (math.nan,) if max(x) > 40 else sphere(x), mutate=mutate)
    summary = mutate.summary()
    assert summary.successes["spoil"] == 0
    assert summary.uses["spoil"] < 0.1 * summary.uses.sum()


@pytest.mark.parametrize("reward", REWARDS)
@pytest.mark.parametrize("always", [True, False])
def test_one_element_arrays_count_as_their_numbers(reward, always):
    def predict(x):
        return (np.array(sphere(x)),) if always or x[0] > x[1] else sphere(x)

    def histories(evaluate):
        mate = mq.BanditMate({"two": tools.cxTwoPoint, "one": tools.cxOnePoint}, reward=reward)
        mutate = mq.BanditMutate({"gauss": gauss, "wide": partial(gauss, sigma=2)}, reward=reward)
        evolve(evaluate, mate, mutate)
        return mate.history().to_dict(), mutate.history().to_dict()

    assert histories(predict) == histories(sphere)


@pytest.mark.parametrize("reward", REWARDS)
def test_children_that_a_decorator_always_throws_away_earn_nothing(reward):
    def grow(x):
        x.append(0.0)
        return (x,)

    mutate = mq.BanditMutate({"gauss": gauss, "grow": grow}, reward=reward)
    evolve(mutate=gp.staticLimit(len, 8)(mutate))
    summary = mutate.summary()
    assert summary.failures["grow"] == summary.uses["grow"] < 0.1 * summary.uses.sum()


def test_children_that_the_budget_cuts_off_are_no_failures():
    instance = mq.load(ROOT / "data/mqap12-2fl-n50uni.dat")
    ga = mq.Algorithm("ga-ts-avg-v1", population=100)
    result = mq.solve(instance, ga, evaluations=110)
    uses, successes, failures = result.history[["uses", "successes", "failures"]].sum()
    assert 0 < successes + failures <= 10 < uses


def point_with(**attributes):
    individual = point()
    vars(individual).update(attributes)
    individual.fitness.values = (1.0,)
    return individual


@pytest.mark.parametrize("reward", REWARDS)
def test_an_operator_that_improves_an_attribute_earns(reward):
    def shift(x):
        x.constant += random.gauss(0, 1)

    mutate = mq.BanditMutate({"idle": lambda x: None, "shift": shift}, reward=reward)
    evolve(
        lambda x: (abs(x.constant - 99),), mutate=mutate, individual=partial(point_with, constant=0)
    )
    summary = mutate.summary()
    assert summary.successes["idle"] == 0
    assert summary.uses["shift"] > 0.8 * summary.uses.sum()


@pytest.mark.parametrize(
    ("attributes", "change"),
    [
        ({"strategy": [1.0, 1.0]}, lambda x: x.strategy.append(2.0)),
        ({"weights": np.zeros(3)}, lambda x: x.weights.fill(1)),
        ({"rule": lambda: 1}, lambda x: setattr(x, "rule", lambda: 2)),
        ({}, lambda x: setattr(x, "constant", 1)),
        ({"constant": 1}, lambda x: delattr(x, "constant")),
    ],
)
def test_a_changed_attribute_leaves_no_stale_fitness(attributes, change):
    mutant, child, sibling = (point_with(**copy.deepcopy(attributes)) for _ in range(3))
    mq.BanditMutate({"change": change})(mutant)
    mq.BanditMate({"change": lambda a, b: change(a)})(child, sibling)
    assert not mutant.fitness.valid
    assert not child.fitness.valid
    assert sibling.fitness.valid or "rule" in attributes  # which we cannot compare


def test_a_child_with_one_parents_genes_and_the_others_attribute_is_no_copy():
    def swap(a, b):
        a[:], b[:] = b[:], a[:]

    children = mq.BanditMate({"swap": swap})(point_with(constant=1), point_with(constant=2))
    assert not any(child.fitness.valid for child in children)


def test_the_best_children_stand_in_for_parents_without_fitness():
    """Cross, mutate every child, and keep the best: most children are worse than any survivor."""
    mutate = mq.BanditMutate({"fine": partial(gauss, sigma=0.2), "ruin": partial(gauss, sigma=3)})
    random.seed(1)
    population, young = [], [point() for _ in range(40)]
    for _ in range(30):
        for child in young:
            child.fitness.values = sphere(child)
        population = tools.selBest(population + young, 40)
        young = [creator.Estimate(x) for x in tools.selTournament(population, 40, 2)]
        for a, b in zip(young[::2], young[1::2], strict=True):
            tools.cxTwoPoint(a, b)
            mutate(a), mutate(b)
    uses = mutate.summary().uses
    assert uses["ruin"] < 0.2 * uses.sum()


def test_stand_ins_are_those_that_fewest_dominate():
    stand_ins = StandIns()
    for wvalues in [(0.0, 9.0), (9.0, 0.0), *[(-1.0, -1.0)] * 18]:
        stand_ins.add(wvalues)
    stand_ins.note_use(parents_have_fitness=False)
    shares = {(1, 9): 1, (5, 5): 1, (0, 9): 0.5, (0, 8): 0, (-1, -1): 0}
    assert {child: stand_ins.share_beaten(child) for child in shares} == shares


def test_one_nan_child_fails_the_whole_mating():
    mate = mq.BanditMate({"two": tools.cxTwoPoint}, reward="nd")
    good, broken = mate(point_with(), point_with())
    good.fitness.values, broken.fitness.values = (0.0,), (math.nan,)
    assert mate.summary().successes["two"] == 0
