"""`solve` warns if it starts from permutations, and ends on something else."""

import random
import warnings

import numpy as np
import pytest
from deap import algorithms, base, creator, tools

import maqap_deap as mq

creator.create("Disorder", base.Fitness, weights=(-1.0,))
creator.create("Arrangement", list, fitness=creator.Disorder)


class City:
    def __init__(self, place):
        self.place = place


def shuffled(labels):
    return lambda: random.sample(labels, len(labels))


def problem(genes, mate=tools.cxTwoPoint, place=lambda label: label):
    """Any repeated label shortens the path, so a broken operator is rewarded."""
    toolbox = base.Toolbox()
    toolbox.individual = lambda: creator.Arrangement(genes())
    toolbox.evaluate = lambda path: (np.abs(np.diff([place(x) for x in path])).sum(),)
    toolbox.mate, toolbox.mutate = mate, tools.mutInversion
    toolbox.register("select", tools.selTournament, tournsize=3)
    return mq.Problem(toolbox)


def evolve(toolbox, genes=None):
    first = [creator.Arrangement(genes()) if genes else toolbox.individual() for _ in range(12)]
    algorithms.eaSimple(first, toolbox, 0.9, 0.3, 10**6, verbose=False)


def climb(toolbox, swaps):
    """Some swaps, and then moves that overwrite a gene."""
    genes = list(toolbox.individual())
    for step in range(10**6):
        toolbox.evaluate(tuple(genes))
        i, j = random.sample(range(len(genes)), 2)
        genes[i], genes[j] = genes[j], genes[i] if step < swaps else genes[j]


def fault(problem, algorithm, seed=1):
    with warnings.catch_warnings(record=True, action="always") as seen:
        result = mq.solve(problem, algorithm, evaluations=400, seed=seed)
    assert ["is no permutation" in str(x.message) for x in seen] == [True] * bool(
        result.no_permutation
    )
    return result.no_permutation


ALGORITHMS = [mq.Algorithm("ga", population=12), mq.Algorithm(population=12), mq.Script(evolve)]
TOUR = shuffled(range(12))


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize("seed", [0, 1])
@pytest.mark.parametrize("labels", [range(12), range(1, 6), [0, 1, 2, 3] * 3])
def test_a_broken_crossover_is_noticed_and_a_sound_one_is_not(algorithm, labels, seed):
    assert "the label" in fault(problem(shuffled(labels)), algorithm, seed)
    assert fault(problem(shuffled(labels), mq.cx_order), algorithm, seed) is None


@pytest.mark.parametrize("algorithm", ALGORITHMS)
@pytest.mark.parametrize(
    "genes",
    [
        shuffled([0, 1] * 6),
        shuffled([x + 0.5 for x in range(12)]),
        lambda: random.choices(range(3), k=3),
        lambda: random.sample(range(40), 12),
        lambda: list(range(12)),
    ],
)
def test_bits_reals_and_choices_raise_no_alarm(algorithm, genes):
    assert fault(problem(genes, tools.cxOnePoint), algorithm) is None


def test_all_of_a_first_population_must_be_permutations():
    made = iter(range(100))
    seeded = problem(lambda: TOUR() if next(made) < 8 else random.choices(range(12), k=12))
    assert fault(seeded, ALGORITHMS[0]) is None


def test_copies_of_objects_are_not_taken_for_other_labels():
    cities = shuffled([City(place) for place in range(12)])
    assert fault(problem(cities, lambda a, b: (a, b), lambda x: x.place), "ga") is None


def test_a_script_is_judged_by_the_individuals_that_it_makes_itself():
    def choices():
        return random.choices(range(12), k=12)

    assert "lacks the label" in fault(problem(choices), mq.Script(evolve, genes=TOUR))
    assert fault(problem(TOUR), mq.Script(evolve, genes=choices)) is None


def test_a_local_search_is_checked_but_its_swaps_do_not_make_choices_a_permutation():
    assert "lacks the label" in fault(problem(TOUR), mq.Script(climb, swaps=0))
    choices = problem(lambda: random.choices(range(12), k=30))
    assert fault(choices, mq.Script(climb, swaps=30)) is None
