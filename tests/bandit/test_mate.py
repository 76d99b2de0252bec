import multiprocessing
import pickle
import random
import warnings
from functools import wraps

import pytest
from deap import algorithms, base, benchmarks, creator, tools
from helpers import Point

import maqap_deap as mq

creator.create("Gain", base.Fitness, weights=(1.0,))
creator.create("Bits", list, fitness=creator.Gain)
creator.create("Two", base.Fitness, weights=(-1.0, -1.0))
creator.create("Reals", list, fitness=creator.Two)


def ones(bits):
    return (sum(bits),)


def helps(a, b):
    a.append(1)
    b.append(1)
    return a, b


def harms(a, b):
    a.append(-1)
    b.append(-1)
    return a, b


def script(**options):
    """A DEAP script that knows nothing of us but the line with the bandit."""
    toolbox = base.Toolbox()
    toolbox.register("evaluate", ones)
    toolbox.register("mutate", lambda individual: (individual,))
    toolbox.register("select", tools.selTournament, tournsize=2)
    toolbox.mate = mq.BanditMate({"harms": harms, "helps": helps}, **options)
    return toolbox


def people(n=30):
    population = [creator.Bits([0]) for _ in range(n)]
    for individual in population:
        individual.fitness.values = (0,)
    return population


def simple(toolbox, ngen=12, mutpb=0.2):
    algorithms.eaSimple(people(), toolbox, 0.7, mutpb, ngen, verbose=False)


def plus(toolbox):
    algorithms.eaMuPlusLambda(people(), toolbox, 30, 30, 0.6, 0.2, 12, verbose=False)


def comma(toolbox):
    algorithms.eaMuCommaLambda(people(), toolbox, 15, 30, 0.6, 0.2, 12, verbose=False)


def by_hand(toolbox):
    population = people()
    for _ in range(12):
        population = list(map(toolbox.clone, toolbox.select(population, 30)))
        for a, b in zip(population[::2], population[1::2], strict=True):
            toolbox.mate(a, b)
        for child, value in zip(population, toolbox.map(toolbox.evaluate, population), strict=True):
            child.fitness.values = value


def assert_learnt(mate):
    summary = mate.summary()
    assert list(summary.uses) == list(summary.successes + summary.failures)
    assert summary.uses["helps"] > 3 * summary.uses["harms"]


@pytest.mark.parametrize("loop", [simple, plus, comma, by_hand])
@pytest.mark.parametrize("pooled", [False, True])
@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_one_line_and_it_learns(loop, pooled):
    toolbox = script()
    with multiprocessing.get_context("fork").Pool(1) as pool:
        toolbox.register("map", pool.map if pooled else map)
        loop(toolbox)
    assert_learnt(toolbox.mate)
    assert len(toolbox.mate.history().uses.unstack()) == 12


def test_a_real_valued_problem():
    toolbox = base.Toolbox()
    toolbox.register("evaluate", benchmarks.zdt1)
    toolbox.register("select", tools.selNSGA2)
    toolbox.register("mutate", tools.mutPolynomialBounded, eta=20, low=0, up=1, indpb=0.1)
    toolbox.register("sbx", tools.cxSimulatedBinaryBounded, eta=20, low=0, up=1)
    toolbox.mate = mq.BanditMate({"sbx": toolbox.sbx, "ruin": lambda a, b: ([1] * 8, [1] * 8)})
    population = [creator.Reals(random.random() for _ in range(8)) for _ in range(20)]
    algorithms.eaMuPlusLambda(population, toolbox, 20, 20, 0.8, 0.2, 15, verbose=False)
    uses = toolbox.mate.summary().uses
    assert uses["sbx"] > 3 * uses["ruin"]


@pytest.mark.parametrize("register", [False, True])
@pytest.mark.parametrize("decorate", [False, True])
def test_register_and_decorate(register, decorate):
    toolbox = script()
    if register:
        toolbox.register("mate", toolbox.mate)
    if decorate:
        toolbox.decorate("mate", lambda mate: wraps(mate)(lambda a, b: mate(a, b)))
    simple(toolbox)
    assert_learnt(toolbox.mate)


class Spy:
    def __init__(self):
        self.events = []

    def reset(self, arms):
        self.events.append("reset")

    def choose(self):
        self.events.append("choose")
        return 0

    def update(self, arm, success):
        self.events.append(success)


def test_in_solve_every_draw_sees_the_outcome_before_it(small):
    toolbox, spy = mq.make_toolbox(small), Spy()
    toolbox.mate = mq.BanditMate({"cx": mq.cx_cycle}, policy=spy, reward=lambda p, c: len(c) == 2)
    mq.solve(small, toolbox=toolbox, evaluations=92 + 201)
    assert spy.events[2:] == ["choose", True] * 100 + ["choose", False]


@pytest.mark.parametrize(
    ("reset", "periods"), [("v1", [404]), ("v2", [46] * 8 + [36]), ("v3", [104, 150, 150])]
)
def test_resets_in_solve(small, reset, periods):
    spy = Spy()
    bandit = mq.BanditMate({"cx": mq.cx_cycle}, policy=spy, reset=reset)
    mq.solve(small, mq.Algorithm(mate=bandit), evaluations=900)
    draws = [part.count("choose") for part in " ".join(map(str, spy.events)).split("reset")]
    assert list(filter(None, draws)) == periods


@pytest.mark.parametrize(
    ("options", "periods"),
    [
        ({"reset": "v2"}, 12),
        ({"reset": "v3", "generations": 12}, 3),
        ({"reset": "v3", "evaluations": 360}, 3),
        ({"reset": lambda generation, progress: generation > 5}, 2),
    ],
)
@pytest.mark.filterwarnings("ignore:BanditMate chooses at random")
def test_resets_in_a_foreign_loop(options, periods):
    spy = Spy()
    by_hand(script(policy=spy, **options))
    assert spy.events[1:].count("reset") == periods


def test_a_reset_that_lacks_its_budget_says_how_to_give_it():
    with pytest.raises(ValueError, match="generations=ngen"):
        simple(script(reset="v3"))


def test_a_reset_that_erases_every_outcome_says_so():
    with pytest.warns(UserWarning, match="chooses at random"):
        simple(script(reset="v2"))


def test_after_solve_it_follows_a_foreign_loop_again(small):
    toolbox = mq.make_toolbox(small)
    mq.solve(small, toolbox=toolbox, evaluations=184)
    algorithms.eaMuPlusLambda(toolbox.population(20), toolbox, 20, 20, 1, 0, 3, verbose=False)
    assert len(toolbox.mate.history().uses.unstack()) == 1 + 3


def steady_state(toolbox, marking):
    for step in range(30):
        if marking and step % 10 == 0:
            toolbox.mate.next_generation()
        for child in toolbox.mate(*people(2)):
            child.fitness.values = ones(child)
            toolbox.mate.update(child)
    return len(toolbox.mate.history().uses.unstack())


def test_a_steady_state_loop_is_told_to_mark_its_generations():
    with pytest.warns(UserWarning, match="next_generation"):
        steady_state(script(reset="v2"), marking=False)
    with warnings.catch_warnings(action="error"):
        assert steady_state(script(reset="v2"), marking=True) == 3


def test_warns_once_when_it_cannot_learn():
    toolbox = script()
    toolbox.register("mutate", lambda individual: (toolbox.clone(individual),))
    with pytest.warns(UserWarning, match="not learning") as caught:
        simple(toolbox, mutpb=1)
    summary = toolbox.mate.summary()
    assert len(caught) == 1
    assert summary.uses.sum() > 90
    assert summary.successes.sum() == 0


def test_parents_without_fitness_are_counted():
    mate = script().mate
    children = mate(creator.Bits(), creator.Bits())
    mate([0], [0])
    assert mate.summary().sum().tolist() == [2, 0, 0]
    del children  # now they will never be evaluated
    assert mate.summary().sum().tolist() == [2, 0, 1]


def test_waiting_matings_are_bounded(monkeypatch):
    monkeypatch.setattr("maqap_deap.bandit.feedback.MAX_PENDING", 10)
    mate = script().mate
    kept = [mate(*people(2)) for _ in range(25)]
    assert len(mate._pending) == 10 < len(kept)


def test_a_checkpoint_carries_on_exactly():
    toolbox = script(reset="v3", generations=24)
    toolbox.register("mate", toolbox.mate)
    simple(toolbox)
    checkpoint = pickle.dumps((toolbox.mate, random.getstate()))
    simple(toolbox)
    expected = toolbox.mate.history()
    toolbox.mate, state = pickle.loads(checkpoint)
    random.setstate(state)
    simple(toolbox)
    assert toolbox.mate.history().equals(expected)


@pytest.mark.parametrize(
    ("reward", "children", "success"),
    [
        ("avg", [(5, 5), (5, 5)], False),
        ("avg", [(0, 9), (5, 5)], True),
        ("avg", [(4, 5)], True),
        ("nd", [(1, 8), (20, 20)], True),  # dominates a parent, whatever the mean
        ("nd", [(4, 4), (3, 5)], True),  # all on one level, and a better mean
        ("nd", [(6, 6), (5, 7)], False),
        ("nd", [(4, 4), (4, 5)], False),  # a better mean, but not all on one level
    ],
)
def test_rewards(reward, children, success):
    mate = mq.BanditMate({"same": lambda a, b: (a, b)}, reward=reward)
    pair = mate(Point((2, 8)), Point((8, 2)))
    for child, costs in zip(pair, children, strict=False):
        child.fitness.values = costs
    assert mate.summary().loc["same"].tolist() == [1, success, not success]


@pytest.mark.parametrize(
    ("operators", "options", "message"),
    [
        ({}, {}, "named crossovers"),
        ({"a": 1}, {}, "'a' must be a function"),
        ({"a": helps}, {"policy": "greedy"}, "choose from ts, random"),
        ({"a": helps}, {"policy": Spy}, "an object with"),
        ({"a": helps}, {"reset": "v4"}, "v1, v2, v3"),
        ({"a": helps}, {"generations": 0}, "generations must"),
    ],
)
def test_bad_arguments(operators, options, message):
    with pytest.raises(ValueError, match=message):
        mq.BanditMate(operators, **options)
