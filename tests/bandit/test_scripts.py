"""Scripts as people write them."""

import multiprocessing
import pickle
import random
import subprocess
import sys
import warnings

import pytest
from deap import algorithms, base, creator, tools

import maqap_deap as mq
from maqap_deap.bandit.policies import POLICIES

creator.create("Legs", base.Fitness, weights=(-1.0,))
creator.create("Round", list, fitness=creator.Legs)
creator.create("Kit", set, fitness=creator.Legs)
creator.create("Bounded", base.ConstrainedFitness, weights=(-1.0,))
creator.create("Spot", list, fitness=creator.Bounded)
POOL = {"pmx": mq.cx_pmx, "ox": tools.cxOrdered}
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def length(route):
    return (sum(abs(route[i] - route[i - 1]) for i in range(len(route))),)


def start(mate, n=30):
    random.seed(1)
    toolbox = base.Toolbox()
    toolbox.evaluate, toolbox.mutate, toolbox.mate = length, mq.mut_swap, mate
    toolbox.register("select", tools.selTournament, tournsize=3)
    population = [creator.Round(random.sample(range(20), 20)) for _ in range(n)]
    for route in population:
        route.fitness.values = length(route)
    return toolbox, population


def evolve(toolbox, population, generations=5):
    return algorithms.eaSimple(population, toolbox, 0.7, 0.2, generations, verbose=False)[0]


def test_further_arguments_reach_the_operator():
    seen = []
    toolbox, (a, b) = start(mq.BanditMate({"mine": lambda a, b, indpb: seen.append(indpb)}), 2)
    assert toolbox.mate(a, b, 1) == (a, b)
    toolbox.register("mate", toolbox.mate, indpb=2)
    toolbox.mate(a, b)
    assert seen == [1, 2]


def test_one_child_and_plain_sets():
    _, (a, b) = start(None, 2)
    assert mq.BanditMate({"one": lambda a, b: mq.cx_pmx(a, b)[0]})(a, b) is a
    a, b = creator.Kit({1, 2}), creator.Kit({2, 3})
    with pytest.warns(UserWarning, match="writes what its operator 'sets' returns"):
        children = mq.BanditMate({"sets": lambda a, b: (a & b, a | b)})(a, b)
    assert children == ({2}, {1, 2, 3}) == (a, b)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("reward", ["novel", "avg"])
def test_with_one_operator_a_script_runs_as_without(policy, reward):
    toolbox, population = start(mq.BanditMate({"pmx": mq.cx_pmx}, policy=policy, reward=reward))
    toolbox.mutate = mq.BanditMutate({"swap": mq.mut_swap}, policy=policy, reward=reward)
    assert evolve(toolbox, population) == evolve(*start(mq.cx_pmx))


def test_only_an_unchanged_child_keeps_its_fitness():
    def exchange(a, b):
        a[:], b[:] = b[:], a[:]

    for crossover, valid in ((lambda a, b: (a, b), True), (exchange, False), (mq.cx_pmx, False)):
        _, (a, b) = start(None, 2)
        assert [x.fitness.valid for x in mq.BanditMate({"x": crossover})(a, b)] == [valid] * 2


@pytest.mark.parametrize("reward", ["novel", "avg", "nd", lambda parents, children: True])
def test_a_lone_copy_is_no_success(reward):
    toolbox, population = start(mq.BanditMate({"idle": lambda a, b: (a, b)}, reward=reward))
    toolbox.evaluate = lambda route: (length(route)[0] + random.random(),)  # even with noise
    algorithms.eaMuPlusLambda(population, toolbox, 30, 30, 0.7, 0.2, 5, verbose=False)
    assert toolbox.mate.summary().failures["idle"] == toolbox.mate.summary().uses["idle"] > 0


@pytest.mark.parametrize("reward", ["novel", "avg"])
def test_an_infeasible_child_is_a_failure(reward):
    mate = mq.BanditMate(
        {"reckless": lambda a, b: (creator.Spot([-1]), creator.Spot([-1]))}, reward=reward
    )
    for _ in range(100):
        a, b = creator.Spot([0]), creator.Spot([0])
        a.fitness.values = b.fitness.values = (0,)
        for child in mate(a, b):
            child.fitness.constraint_violation = [True]
    assert mate.summary().loc["reckless"].tolist() == [100, 0, 100]


@pytest.mark.parametrize("policy", POLICIES)
def test_looking_saving_and_resuming_change_nothing(policy):
    def run(disturb):
        toolbox, population = start(mq.BanditMate(POOL, policy=policy))
        for _ in range(6):
            population = algorithms.varOr(toolbox.select(population, 30), toolbox, 30, 0.7, 0.2)
            for place, route in enumerate(population):
                route.fitness.values = length(route)
                if place == 10:
                    toolbox.mate, population[place + 1 :] = disturb(
                        toolbox.mate, population[place + 1 :]
                    )
        return population, toolbox.mate.history().to_numpy().tolist()

    def look(mate, rest):
        mate.summary(), pickle.dumps(mate)
        return mate, rest

    assert run(lambda *x: x) == run(look) == run(lambda *x: pickle.loads(pickle.dumps(x)))


@pytest.mark.parametrize("register", [False, True])
def test_the_summary_is_at_hand_after_deaps_own_decorator(register):
    toolbox, population = start(mq.BanditMate(POOL))
    if register:
        toolbox.register("mate", toolbox.mate)
    for lineage in (tools.History(), tools.History()):
        toolbox.decorate("mate", lineage.decorator)
    evolve(toolbox, population)
    assert toolbox.mate.summary().uses.sum() > 30


def test_a_loop_that_rejects_most_children_gets_no_false_alarm():
    toolbox, population = start(mq.BanditMate(POOL))
    for _ in range(4):
        population = algorithms.varAnd(toolbox.select(population, 600), toolbox, 1, 0)[:20]
        for route in population:
            route.fitness.values = length(route)
    assert toolbox.mate.summary().successes.sum() > 0


def island(job):
    return evolve(*job, generations=1)


def islands(toolbox, population):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        pool.map(island, [(toolbox, population)])
    toolbox.mate.summary()


def demes(toolbox, population):
    toolbox.mate = mq.BanditMate(POOL, reset="v3", generations=4)
    for _ in range(4):
        for deme in (population[:15], population[15:]):
            evolve(toolbox, deme, 1)


def parts(toolbox, population):
    for _ in range(30):
        toolbox.mate(list(population[0]), list(population[1]))


def uncloned(toolbox, population):
    mate = mq.BanditMate({"pure": lambda a, b: (b[::-1], a[::-1])})
    mate(population[0], population[1])
    mate(population[2], population[0])


def selects_everyone(*_):
    toolbox = mq.make_toolbox(mq.load("mqap8-2fl-p00uni"))
    evolve(toolbox, toolbox.population(10), 1)


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize(
    ("script", "message"),
    [
        (islands, "Give each island a bandit"),
        (demes, "multiply by the number of demes"),
        (parts, "parts of individuals"),
        (uncloned, "does not clone its parents"),
        (selects_everyone, "Use eaMuPlusLambda"),
    ],
)
def test_a_script_in_which_it_cannot_work_is_told_why(script, message):
    with warnings.catch_warnings(record=True, action="always") as caught:
        warnings.filterwarnings("ignore", "BanditMate writes what")  # test_broken.py tests that
        script(*start(mq.BanditMate(POOL)))
    (said,) = [str(warning.message) for warning in caught if warning.category is UserWarning]
    assert message in said


def test_decorating_asks_nothing_of_other_objects():
    class Touchy:
        def __getattribute__(self, name):
            raise KeyError(name)

        def __call__(self):
            return 2

    touchy, toolbox = Touchy(), base.Toolbox()
    toolbox.register("evaluate", lambda x: (touchy() * sum(x),))
    toolbox.decorate("evaluate", tools.DeltaPenalty(lambda x: True, 7))
    assert toolbox.evaluate([1, 2]) == (6,)
    assert not hasattr(toolbox.evaluate, "summary")


def test_deap_stays_as_it_is_until_a_bandit_exists():
    code = """
from deap import base
import maqap_deap as mq
before = base.Toolbox.decorate
mq.Algorithm("sde"), mq.BanditMate, mq.solve
assert base.Toolbox.decorate is before
mq.permutation_bandits()
assert base.Toolbox.decorate.__wrapped__ is before
"""
    subprocess.run([sys.executable, "-c", code], check=True)
