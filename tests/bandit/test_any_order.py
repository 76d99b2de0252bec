"""A loop may mate, mutate, evaluate, clone and drop its individuals in any order."""

import copy
import pickle
import random

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import maqap_deap as mq
from maqap_deap.qap.individual import evaluated_individual

STEPS = ["mate", "mutate", "evaluate", "clone", "drop", "checkpoint"]
steps = st.lists(st.tuples(st.sampled_from(STEPS), st.integers(0, 5)), max_size=40)


def perhaps_evaluated(toolbox, labels):
    individual = evaluated_individual(labels, toolbox.evaluate(labels))
    if random.random() < 0.5:
        del individual.fitness.values
    return individual


def bandits(reward):
    if reward == "permutations":
        return mq.permutation_bandits(fixed=[0])
    mutate = mq.BanditMutate({"swap": mq.mut_swap}, reward=reward)
    return mq.BanditMate({"pmx": mq.cx_pmx, "cycle": mq.cx_cycle}, reward=reward), mutate


@pytest.mark.filterwarnings("ignore:Bandit.* is not learning")
@pytest.mark.parametrize("reward", ["novel", "avg", "nd", "permutations"])
@given(steps=steps)
@example(steps=[("mutate", 0), ("mutate", 0), ("drop", 0)] * 2)
def test_each_use_is_counted_and_no_fitness_is_stale(small, reward, steps):
    random.seed(0)
    toolbox, (mate, mutate) = mq.make_toolbox(small), bandits(reward)
    toolbox.individual = lambda: perhaps_evaluated(toolbox, [0, *random.sample(range(1, 12), 11)])
    pool = toolbox.population(6)
    for step, i in steps:
        if step == "mate":
            mate(pool[i], pool[i - 1])
            del pool[i].fitness.values, pool[i - 1].fitness.values
        elif step == "mutate":
            mutate(pool[i])
        elif step == "evaluate":
            pool[i].fitness.values = toolbox.evaluate(pool[i])
        elif step == "checkpoint":
            mate, mutate, pool = pickle.loads(pickle.dumps((mate, mutate, pool)))
        else:
            pool[i] = copy.deepcopy(pool[i - 1]) if step == "clone" else toolbox.individual()
    assert all(x.fitness.values == toolbox.evaluate(x) for x in pool if x.fitness.valid)
    for step, bandit in (("mate", mate), ("mutate", mutate)):
        table = bandit.summary()
        calls = sum(name == step for name, _ in steps)
        also_on_copies = (step, reward) == ("mutate", "permutations")
        assert table.uses.sum() == calls or (also_on_copies and table.uses.sum() > calls)
        assert (table.successes + table.failures <= table.uses).all()
