"""Children whose worth is easy to get wrong."""

import math
import random
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, creator, gp, tools
from helpers import ROOT

import maqap_deap as mq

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
    assert summary.successes["spoil"] == 0 and summary.uses["spoil"] < 0.1 * summary.uses.sum()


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
