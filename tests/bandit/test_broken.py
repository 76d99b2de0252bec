"""A bandit says which of its operators fails, breaks a permutation, or has no effect alone."""

import random
import warnings
from array import array
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, creator, tools

import maqap_deap as mq

creator.create("Sum", base.Fitness, weights=(-1.0,))
creator.create("Listed", list, fitness=creator.Sum)
creator.create("Typed", array, typecode="i", fitness=creator.Sum)
creator.create("Numeric", np.ndarray, fitness=creator.Sum)
pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def evolve(genes, mate, mutate=mq.mut_swap, kind=creator.Listed):
    """Returns the warnings."""
    toolbox = base.Toolbox()
    toolbox.evaluate = lambda x: (sum(len(str(gene)) * i for i, gene in enumerate(x)),)
    toolbox.mate, toolbox.mutate = mate, mutate
    toolbox.register("select", tools.selTournament, tournsize=2)
    with warnings.catch_warnings(record=True, action="always") as caught:
        algorithms.eaSimple([kind(genes()) for _ in range(20)], toolbox, 0.9, 0.5, 5, verbose=False)
    return [str(warning.message) for warning in caught]


def shuffled(labels):
    return partial(random.sample, list(labels), len(labels))


@pytest.mark.parametrize(
    ("labels", "kind"),
    [
        (range(1, 13), creator.Listed),
        ("abcdefghijkl", creator.Listed),
        ([0, 1, 2, 3] * 3, creator.Listed),
        (range(12), creator.Typed),
        (range(12), creator.Numeric),
    ],
)
def test_the_crossover_that_breaks_a_permutation_is_named_once(labels, kind):
    mate = mq.BanditMate({"sound": lambda a, b: (a, b), "cuts": tools.cxTwoPoint})
    (said,) = evolve(shuffled(labels), mate, kind=kind)
    assert "'cuts' turned a permutation into something else" in said


def test_a_broken_mutation_is_named_and_the_crossover_after_it_is_not():
    mutate = mq.BanditMutate({"redraw": partial(tools.mutUniformInt, low=0, up=11, indpb=0.3)})
    (said,) = evolve(shuffled(range(12)), mq.BanditMate({"idle": lambda a, b: (a, b)}), mutate)
    assert said.startswith("BanditMutate has a broken operator: 'redraw'")


@pytest.mark.parametrize(
    "genes",
    [
        lambda: random.choices([0, 1], k=12),
        shuffled([0, 1] * 6),
        lambda: [0] * 12,
        lambda: list(range(12)),
        lambda: [random.random() for _ in range(12)],
        shuffled(np.linspace(0, 1, 12).tolist()),
        lambda: random.choices("abc", k=4),
        lambda: random.sample(range(30), 12),
        lambda: [[random.random()], [1], [2]],
    ],
)
def test_other_individuals_raise_no_alarm(genes):
    def redraw(individual):
        individual[0] = 7
        return (individual,)

    mate = mq.BanditMate({"cuts": tools.cxTwoPoint})
    assert evolve(genes, mate, mq.BanditMutate({"redraw": redraw})) == []


def test_an_error_keeps_its_type_and_names_the_operator():
    with pytest.raises(IndexError) as caught:
        evolve(shuffled(range(1, 13)), mq.BanditMate({"ox": tools.cxOrdered}))
    assert caught.value.__notes__ == ["This happened in the operator 'ox' of a BanditMate."]
    with pytest.raises(ZeroDivisionError) as caught:
        mq.BanditMutate({"sums": lambda x: 1 / 0})(creator.Listed([1, 2]))
    assert caught.value.__notes__ == ["This happened in the operator 'sums' of a BanditMutate."]


def test_writing_returned_lists_into_the_parents_is_announced_only_in_a_users_loop():
    mate = mq.BanditMate({"lists": lambda a, b: mq.cx_order(list(a), list(b))})
    (said,) = evolve(shuffled(range(12)), mate)
    assert "'lists' returns" in said
    assert "no effect without the bandit" in said
    assert mq.solve("tsp12", mq.Algorithm("ga", mate=mate), evaluations=300).evaluations == 300


def test_lists_that_equal_the_changed_parents_are_not_announced():
    mate = mq.BanditMate({"both": lambda a, b: tuple(map(list, mq.cx_order(a, b)))})
    assert evolve(shuffled(range(12)), mate) == []
