"""`permutation_bandits`, the distance that they use, and the mutation of copies."""

import copy
import pickle
import random
from array import array
from collections import Counter
from itertools import pairwise

import numpy as np
import pytest
from deap import algorithms, base, creator, tools
from hypothesis import given
from hypothesis import strategies as st

import maqap_deap as mq
from maqap_deap.bandit.permutation_distances import permutation_distance

creator.create("Effort", base.Fitness, weights=(-1.0,))
creator.create("Plan", list, fitness=creator.Effort)
creator.create("PlanArray", array, typecode="i", fitness=creator.Effort)
creator.create("PlanNumpy", np.ndarray, fitness=creator.Effort)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def toolbox_for(labels, kind=creator.Plan, ends=(), **options):
    """The cost is the length of a path through the labels, which lie on a line."""
    at = {repr(label): i for i, label in enumerate(kind([*ends, *labels]))}
    toolbox = base.Toolbox()
    toolbox.individual = lambda: kind([*ends, *random.sample(labels, len(labels)), *ends])
    toolbox.evaluate = lambda x: (sum(abs(at[repr(a)] - at[repr(b)]) for a, b in pairwise(x)),)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.mate, toolbox.mutate = mq.permutation_bandits(**options)
    return toolbox


def evolve(toolbox, population=None, generations=12):
    population = population or [toolbox.individual() for _ in range(20)]
    return algorithms.eaSimple(population, toolbox, 0.8, 0.2, generations, verbose=False)[0]


@pytest.mark.parametrize(
    ("labels", "kind"),
    [
        (list(range(1, 16)), creator.Plan),
        (list(range(300, 315)), creator.PlanArray),
        (list(range(15)), creator.PlanNumpy),
        (list("abcdefghijklmno"), creator.PlanNumpy),
        ([(i, i + 0.5) for i in range(15)], creator.Plan),
        ([(i, i + 0.5) for i in range(15)], creator.PlanNumpy),
        (list("abcde") * 3, creator.Plan),
    ],
)
def test_the_line_improves_any_permutation_and_keeps_its_labels(labels, kind):
    toolbox = toolbox_for(labels, kind)
    first = [toolbox.individual() for _ in range(20)]
    start, counts = min(map(toolbox.evaluate, first)), Counter(map(repr, first[0]))
    population = evolve(toolbox, first)
    assert all(Counter(map(repr, x)) == counts for x in population)
    assert all(x.fitness.values == toolbox.evaluate(x) for x in population)
    assert min(x.fitness.values for x in population) < start
    assert toolbox.mate.summary().successes.sum() > 0 < toolbox.mutate.summary().successes.sum()


@pytest.mark.parametrize("kind", [creator.Plan, creator.PlanNumpy])
def test_fixed_positions_stay_also_under_added_operators(kind):
    toolbox = toolbox_for(list(range(1, 12)), kind, ends=[0], fixed=[0, -1])
    toolbox.mate.add("order", mq.cx_order)
    toolbox.mutate.add("shuffle", lambda x: tools.mutShuffleIndexes(x, 0.5))
    seen, evaluate = [], toolbox.evaluate
    toolbox.evaluate = lambda x: seen.append(list(x)) or evaluate(x)
    evolve(toolbox)
    assert toolbox.mate.summary().uses["order"] > 0 < toolbox.mutate.summary().uses["shuffle"]
    assert all(x[0] == x[-1] == 0 and sorted(x[1:-1]) == list(range(1, 12)) for x in seen)


def test_a_checkpoint_carries_on_exactly():
    toolbox = toolbox_for(list(range(1, 12)), ends=[0], fixed=[0, -1])
    population = evolve(toolbox, generations=3)
    saved = pickle.dumps((toolbox.mate, toolbox.mutate, population, random.getstate()))
    expected = evolve(toolbox, population), toolbox.mutate.summary()
    toolbox.mate, toolbox.mutate, population, state = pickle.loads(saved)
    random.setstate(state)
    assert evolve(toolbox, population) == expected[0]
    assert toolbox.mutate.summary().equals(expected[1])


@pytest.mark.parametrize("with_mutate", [True, False])
@pytest.mark.parametrize("name", ["tsp12", "mqap12-3fl-n25uni"])
def test_solve_restarts_both_bandits(name, with_mutate):
    mate, mutate = mq.permutation_bandits()
    algorithm = mq.Algorithm("sde", mate=mate, mutate=mutate if with_mutate else None)
    one, two = (mq.solve(name, algorithm, evaluations=900) for _ in range(2))
    assert one.history.equals(two.history)
    assert one.individuals == two.individuals
    assert mutate.summary().uses.sum() > 0


@pytest.mark.parametrize(("name", "crossover"), [("sde-edge", "edge"), ("ga-order", "order")])
def test_a_name_crosses_repeated_labels_and_tuples(name, crossover):
    for labels in (list("abcde") * 3, [(i, 0) for i in range(9)]):
        result = mq.solve(mq.Problem(toolbox_for(labels)), name, evaluations=200)
        assert result.settings["crossovers"] == [crossover]
        assert sorted(result.individuals[0]) == sorted(labels)


def test_the_pair_is_a_contender_of_a_study(inline_workers):
    mate, mutate = pair = mq.permutation_bandits()
    study = mq.compare([pair, "ga"], "tsp12", runs=1, evaluations=300)
    alone = mq.solve("tsp12", mq.Algorithm("nsga3", mate=mate, mutate=mutate), evaluations=300)
    assert study.by_instance().loc["tsp12", "bandits"] == alone.objectives[0, 0]


def evaluated(*genes):
    individuals = list(map(creator.Plan, genes))
    for individual in individuals:
        individual.fitness.values = (9,)
    return individuals


@pytest.mark.parametrize("reward", ["novel", "avg", "nd"])
@pytest.mark.parametrize(
    "mutation",
    [
        lambda x: x.reverse(),
        lambda x: (x[::-1],),
        mq.BanditMutate({"new object": lambda x: (creator.Plan(x[::-1]),)}),
    ],
)
def test_a_copy_is_mutated_and_earns_its_crossover_nothing(reward, mutation):
    mate = mq.BanditMate({"idle": lambda a, b: (a, b)}, reward=reward, mutate_copies=mutation)
    first, second = evaluated([0.5, 1, 2], [1, 0.5, 3])
    mate(first, second)
    assert (first, second) == ([2, 1, 0.5], [3, 0.5, 1])
    assert not first.fitness.valid
    first.fitness.values = second.fitness.values = (0,)
    assert mate.summary().loc["idle"].tolist() == [1, 0, 1]
    if isinstance(mutation, mq.BanditMutate):
        assert mutation.summary().successes.sum() > 0


def test_a_new_child_is_not_mutated_and_by_default_no_copy_is():
    def changes_one(a, b):
        a[0] = 7

    parents = evaluated([0, 1, 2], [1, 0, 2])
    mate = mq.BanditMate({"x": changes_one}, mutate_copies=lambda x: x.reverse())
    assert mate(*copy.deepcopy(parents)) == ([7, 1, 2], [2, 0, 1])
    assert mq.BanditMate({"x": changes_one})(*parents) == ([7, 1, 2], [1, 0, 2])


def test_regrouped_routes_are_no_copy():
    def regroup(a, b):
        a[1].insert(0, a[0].pop())

    mate = mq.BanditMate({"x": regroup}, mutate_copies=lambda x: x.reverse())
    children = mate(*evaluated([[1, 2], [3]], [[3], [2, 1]]))
    assert children == ([[1], [2, 3]], [[2, 1], [3]])
    assert not children[0].fitness.valid


def test_wrong_arguments_are_refused_at_once():
    with pytest.raises(ValueError, match="'mutate_copies' must be a function"):
        mq.BanditMate({"pmx": mq.cx_pmx}, mutate_copies=True)
    with pytest.raises(ValueError, match="is for a BanditMate"):
        mq.BanditMutate({"swap": mq.mut_swap}, mutate_copies=mq.mut_swap)
    with pytest.raises(ValueError, match="fixed must list positions"):
        mq.permutation_bandits(fixed=0)


def slow_distance(one, other):
    def edges(labels):
        tour = [(label, labels[:i].count(label)) for i, label in enumerate(labels)]
        return {frozenset(pair) for pair in pairwise(tour + tour[:1])}

    moved = sum(a != b for a, b in zip(one, other, strict=True))
    return moved and max(1, min(moved, len(edges(one) - edges(other))))


@given(
    st.lists(st.integers(0, 9), min_size=1, max_size=12).flatmap(
        lambda labels: st.tuples(st.permutations(labels), st.permutations(labels))
    ),
    st.sampled_from([int, str, lambda x: [x], lambda x: 1000 * x]),
)
def test_the_distance_counts_positions_or_edges(pair, label):
    one, other = (list(map(label, labels)) for labels in pair)
    assert permutation_distance(one, other) == slow_distance(*pair)


def test_a_long_inversion_is_a_short_step():
    assert permutation_distance([0, 6, 5, 4, 3, 2, 1, 7, 8], list(range(9))) == 2


def plan_with(labels, effort):
    plan = creator.Plan(labels)
    plan.fitness.values = (effort,)
    return plan


def test_a_usual_step_earns_the_root_of_a_third():
    _, mutate = mq.permutation_bandits()
    (child,) = mutate(plan_with(range(9), 5))
    child.fitness.values = (1,)
    assert mutate.history()["successes"].sum() == pytest.approx((1 / 3) ** 0.5)


def test_a_copy_counts_towards_the_evaluations_like_its_sibling():
    seen = []
    mate = mq.BanditMate(
        {"one": lambda a, b: (mq.mut_swap(a)[0], b)},
        reset=lambda generation, progress: seen.append(progress),
        evaluations=10,
    )
    for _ in range(3):
        child, _ = mate(plan_with(range(9), 5), plan_with(range(8, -1, -1), 6))
        child.fitness.values = (1,)
    assert seen == [0, 0.2, 0.4]
