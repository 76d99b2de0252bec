"""The default reward, the bench, and a pool that changes."""

import random
from array import array

import numpy as np
import pytest
from deap import algorithms, base, creator, gp, tools

import maqap_deap as mq
from maqap_deap.bandit.benching_thompson import BenchingThompson
from maqap_deap.bandit.distances import Distances
from maqap_deap.bandit.genes import distance, snapshot
from maqap_deap.bandit.novelty import NoveltyScale
from maqap_deap.bandit.policies import POLICIES

creator.create("Height", base.Fitness, weights=(1.0,))
creator.create("Row", list, fitness=creator.Height)
creator.create("Bag", set, fitness=creator.Height)
PRIMITIVES = gp.PrimitiveSet("main", 2)
PRIMITIVES.addPrimitive(max, 2)


def idle(a, b):
    return a, b


def ruin(a, b):
    return random.choices((0, 1), k=len(a)), random.choices((0, 1), k=len(a))


def one_max(mate, weights=(1.0,), scales=(1,), generations=25, mutate=None):
    fitness = type("Fitness", (base.Fitness,), {"weights": weights})
    random.seed(1)
    population = [creator.Row(random.choices((0, 1), k=200)) for _ in range(60)]
    for individual in population:
        individual.fitness = fitness()
    toolbox = base.Toolbox()
    toolbox.evaluate = lambda bits: tuple(sum(bits) * scale for scale in scales)
    toolbox.mate, toolbox.mutate = mate, mutate or (lambda x: tools.mutFlipBit(x, 0.01))
    toolbox.register("select", tools.selTournament, tournsize=3)
    algorithms.eaSimple(population, toolbox, 0.8, 0.3, generations, verbose=False)
    return population


def test_it_sees_the_difference_on_an_additive_fitness():
    mate = mq.BanditMate({"idle": idle, "two": tools.cxTwoPoint, "ruin": ruin})
    one_max(mate)
    summary = mate.summary()
    assert summary.uses["two"] > 0.8 * summary.uses.sum()
    assert summary.successes["idle"] == 0
    assert list(summary.uses) == list(summary.successes + summary.failures)


def test_units_and_signs_do_not_matter():
    def history(weights, scales):
        mate = mq.BanditMate({"one": tools.cxOnePoint, "two": tools.cxTwoPoint})
        one_max(mate, weights, scales, generations=6)
        return mate.history()

    assert history((1.0, 1.0), (1, 1)).equals(history((-1.0, 4.0), (-1024, 2**-20)))


def test_useless_operators_are_benched_and_retried():
    useless = {f"{operator.__name__} {i}": operator for operator in (idle, ruin) for i in range(8)}
    mate = mq.BanditMate({"two": tools.cxTwoPoint} | useless)
    one_max(mate, generations=45)  # long enough for a third retry
    late = mate.history().uses.unstack().loc[15:].sum()
    assert set(mate.benched()) == set(useless)
    assert 0 < late.drop("two").sum() < 0.15 * late.sum()


@pytest.mark.parametrize("distance", [None, lambda a, b: sum(map(int.__ne__, a, b))])
def test_a_child_with_nothing_of_its_parents_earns_only_if_it_excels(distance):
    def lucky(a, b):
        return random.choices((0, 1), (1, 3), k=200), random.choices((0, 1), (1, 3), k=200)

    def mean_reward(crossover):
        mate = mq.BanditMate({"only": crossover}, distance=distance)
        one_max(mate, generations=1)
        return mate.summary().successes["only"] / mate.summary().uses["only"]

    assert 4 * mean_reward(ruin) < mean_reward(tools.cxTwoPoint) < mean_reward(lucky)


def test_a_benched_operator_that_starts_to_pay_comes_back():
    policy = mq.BanditMate({"a": idle, "b": idle}).policy

    def play(rewards, count):
        chosen = [policy.update(arm := policy.choose(), rewards[arm]) or arm for _ in range(count)]
        return np.mean(chosen[-100:])

    assert play([0.3, 0], 500) < 0.05
    assert play([0.3, 0.9], 2500) > 0.9


@pytest.mark.parametrize("policy", POLICIES)
def test_operators_come_and_go_with_the_history_kept(policy):
    mate = mq.BanditMate({"one": tools.cxOnePoint, "idle": idle}, policy=policy)
    one_max(mate, generations=3)
    before = mate.history()
    mate.add("two", tools.cxTwoPoint)
    mate.remove("one")
    one_max(mate, generations=3)
    after = mate.history()
    assert after.loc[before.index].equals(before)
    assert list(mate.operators) == ["idle", "two"]
    assert after.uses.unstack().loc[4:].sum()["one"] == 0 < mate.summary().uses["two"]


def test_what_was_learnt_survives_a_change_of_the_pool():
    mate = mq.BanditMate({"idle": idle, "spare": idle, "two": tools.cxTwoPoint})
    one_max(mate, generations=5)
    mate.remove("spare")
    assert np.mean([mate.policy.choose() for _ in range(40)]) > 0.9
    for change, message in [
        (lambda: mate.add("two", idle), "already"),
        (lambda: mate.remove("spare"), "unknown operator"),
        (lambda: mq.BanditMate({"only": idle}).remove("only"), "last operator"),
    ]:
        with pytest.raises(ValueError, match=message):
            change()


@pytest.mark.parametrize("policy", POLICIES)
def test_every_policy_learns_from_fractions(policy):
    mate = mq.BanditMate({"two": tools.cxTwoPoint}, policy=policy, reward=lambda *_: 0.25)
    one_max(mate, generations=2)
    assert mate.summary().successes.sum() == mate.summary().uses.sum() / 4
    chooser = POLICIES[policy]()
    chooser.reset(2)
    chosen = [chooser.update(arm := chooser.choose(), (0.1, 0.7)[arm]) or arm for _ in range(400)]
    assert policy == "random" or np.mean(chosen) > 0.7


@pytest.mark.parametrize(
    "base", [mq.DynamicThompson, mq.SlidingWindowUCB, mq.ProbabilityMatching, mq.AdaptivePursuit]
)
def test_an_empty_subclass_of_a_policy_gives_the_results_of_its_base(base):
    class Empty(base):
        pass

    histories = []
    for policy in (base(), Empty()):
        random.seed(1)
        mate = mq.BanditMate({"one": tools.cxOnePoint, "two": tools.cxTwoPoint}, policy=policy)
        one_max(mate, generations=4)
        histories.append(mate.history())
    assert histories[0].equals(histories[1])


def test_a_policy_from_before_fractions_still_hears_true_or_false():
    class Counting:
        def reset(self, arms):
            self.counts = [0, 0]

        def choose(self):
            return 0

        def update(self, arm, success):
            self.counts[success] += 1

    mate = mq.BanditMate({"two": tools.cxTwoPoint}, policy=Counting())
    one_max(mate, generations=5)
    mate(creator.Row([0, 1]), creator.Row([0, 1]))  # so that it hears the last generation
    assert mate.policy.counts[True] == pytest.approx(mate.summary().successes.sum(), abs=1)


@pytest.mark.parametrize("beside", [False, True])
@pytest.mark.parametrize("reward", ["novel", "avg"])
def test_mutations(beside, reward):
    def climb(bits):
        bits[random.randrange(len(bits))] = 1
        return tools.mutFlipBit(bits, 0) if random.random() < 0.5 else climb(bits)

    mutate = mq.BanditMutate({"wipe": lambda x: ([0] * 199 + [1],), "climb": climb}, reward=reward)
    mate = mq.BanditMate({"two": tools.cxTwoPoint}) if beside else tools.cxTwoPoint
    one_max(mate, mutate=mutate)
    assert mutate.summary().uses["climb"] > 4 * mutate.summary().uses["wipe"]


class Holder:
    def __init__(self, genes):
        self.genes = genes


@pytest.mark.parametrize(
    ("a", "b", "apart"),
    [
        ([0, 1, 2], [0, 2, 1], 2),
        ([0, 300, 2], [0, 1, 2], 1),
        ([0.0, 3.0], [4.0, 0.0], 5),
        ([0.0, np.inf], [1.0, np.inf], 1),
        ([1, 2, 3, 4], [1, 9, 9, 9, 4], 3),
        (list("abc"), list("abd"), 1),
        (array("d", [0, 3]), array("d", [4, 0]), 5),
        (np.eye(2, dtype=int), np.ones((2, 2), int), 2),
        ({1, 2}, {2, 3, 4}, 3),
        ({"a": 1}, {"a": 2}, 1),
        ([[1, 2], [3, {4}]], [[1, 0], [3, {5}]], 2),
        ([1, Holder([2, 3])], [1, Holder([2, 4])], 1),
        (*(gp.PrimitiveTree.from_string(f"max(ARG0, {x})", PRIMITIVES) for x in (1, 2)), 1),
    ],
)
def test_distances(a, b, apart):
    assert distance(snapshot(a), snapshot(b)) == apart
    assert distance(snapshot(a), snapshot(a)) == 0


@pytest.mark.parametrize("genes", [range(3), [0.5, 1.0, 2.5], [(0.5, 1.0), (2.0, 0.0)]])
@pytest.mark.parametrize("lengths", [(9, 9), (9, 7)])
def test_the_quick_distances_are_the_plain_one(lengths, genes):
    distances = Distances()
    for _ in range(50):
        parents, children = ([random.choices(genes, k=n) for n in lengths] for _ in range(2))
        plain = [min(distance(snapshot(c), snapshot(p)) for p in parents) for c in children]
        assert list(distances.steps(children, distances.remember(parents))) == plain


class Sealed:
    """Genes that nobody can see."""

    __slots__ = ("fitness", "value")

    def __init__(self, value):
        self.value, self.fitness = value, creator.Height((value,))


@pytest.mark.parametrize("own", [None, lambda a, b: abs(a.value - b.value)])
def test_it_learns_where_it_cannot_see_the_genes_or_is_told_the_distance(own):
    def stepper(size):
        return lambda a, b: (Sealed(a.value + size), Sealed(b.value + size))

    mate = mq.BanditMate({"down": stepper(-1), "still": stepper(0), "up": stepper(1)}, distance=own)
    for _ in range(200):
        for child in mate(Sealed(0), Sealed(0)):
            child.fitness.values = (child.value,)
    assert mate.summary().uses["up"] > 150


@pytest.mark.parametrize("paid", [0, 1])
def test_when_nothing_pays_the_one_that_did_plays_on(paid):
    policy = BenchingThompson()
    policy.reset(2)
    for reward in [1.0] * 10 + [0.0] * 30:
        policy.update(paid, reward)
    for _ in range(40):
        policy.update(1 - paid, 0.0)
    assert policy.benched == [1 - paid]


def test_a_benched_arm_is_retried_after_ever_longer_pauses():
    policy = BenchingThompson()
    policy.reset(2)
    for _ in range(20):
        policy.update(0, 1.0), policy.update(1, 0.0)
    assert [choice for choice in range(1, 700) if policy.choose()] == [50, 200, 650]


def test_unrelated_children_must_excel_for_500_matings():
    scale, floors = NoveltyScale(), []
    for _ in range(600):
        scale.add_couple(lambda parents: 10, None)
        floors.append(scale.quality(0.8, step=9) == 0)
    assert sum(floors) == 500


def test_after_two_failed_retries_only_a_reward_brings_an_arm_back():
    policy = BenchingThompson()
    policy.reset(2)
    for _ in range(20):
        policy.update(0, 1.0), policy.update(1, 0.0)
    assert sum(policy.choose() for _ in range(200)) == 2
    for turn in range(2000):  # the other now pays so rarely that twenty zeros would be no proof
        policy.update(0, float(turn % 10 == 0))
    assert policy.benched == [1]
    for _ in range(10):
        policy.update(1, 0.5)
    assert 1 not in policy.benched


@pytest.mark.filterwarnings("error")
def test_a_reset_follows_the_evaluated_children_without_a_false_alarm():
    shares = []

    def reset(generation, progress):
        shares.append(progress)

    one_max(mq.BanditMate({"two": tools.cxTwoPoint}, reset=reset, evaluations=500), generations=5)
    assert shares == sorted(shares)
    assert 0.3 < shares[-1] < 0.5
    one_max(mq.BanditMate({"two": tools.cxTwoPoint}, reset="v3", generations=6), generations=6)


def test_the_floors_cannot_add_up_to_more_than_one():
    with pytest.raises(ValueError, match="floor"):
        mq.BanditMate({"a": idle, "b": idle}, policy=mq.ProbabilityMatching(floor=0.6))


def test_a_run_of_ours_counts_its_own_generations(small):
    result = mq.solve(small, mq.Algorithm(population=10), evaluations=50)
    assert result.usage.sum(axis=1).tolist() == [5] * 4
