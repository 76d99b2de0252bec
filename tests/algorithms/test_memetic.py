from itertools import combinations, permutations

import moocore
import numpy as np
import pytest
from helpers import points

import maqap_deap as mq
from maqap_deap.analysis.indicators import score_fronts
from maqap_deap.qap import swap_search
from maqap_deap.selection.archive import Archive


def awkward(n, m, symmetric=""):
    """With diagonals, and asymmetric except on the side named."""
    rng = np.random.default_rng(n)
    a, b = rng.integers(0, 20, (n, n)), rng.integers(0, 20, (m, n, n))
    return mq.Instance(a + a.T if symmetric == "a" else a, b + b.mT if symmetric == "b" else b)


def swapped(p, r, s):
    q = list(p)
    q[r], q[s] = q[s], q[r]
    return q


def exact_front(instance):
    costs = np.array([instance.evaluate(p) for p in permutations(range(instance.n_locations))])
    return set(map(tuple, costs[moocore.is_nondominated(costs)]))


@pytest.mark.parametrize("symmetric", ["", "a", "b"])
def test_the_delta_table_stays_true_move_after_move(symmetric):
    instance, rng = awkward(7, 1, symmetric), np.random.default_rng(0)
    search, layout = swap_search.SwapSearch(instance), rng.permutation(7)
    distances, (flows,) = search._terms
    placed, delta = swap_search._tables(distances, flows, layout)
    for _ in range(15):
        (now,) = instance.evaluate(layout)
        for s, r in combinations(range(7), 2):
            assert delta[r, s] == instance.evaluate(swapped(layout, r, s))[0] - now
        swap_search._swap(distances, flows, layout, placed, delta, *rng.permutation(7)[:2])


def test_a_trail_descends_by_the_best_swap():
    instance, start = awkward(7, 1), list(range(7))
    trail = swap_search.SwapSearch(instance).trail(start, np.ones(1), 20)
    neighbours = [swapped(start, r, s) for r, s in combinations(range(7), 2)]
    assert trail[:2].tolist() == [start, min(neighbours, key=instance.evaluate)]
    assert set((trail[1:] != trail[:-1]).sum(axis=1)) == {2}


def test_the_search_is_a_toolbox_entry():
    instance = awkward(7, 2)
    toolbox = mq.make_toolbox(instance)
    individual = toolbox.individual()
    individual.fitness.values = toolbox.evaluate(individual)
    assert toolbox.local_search(individual, [0, 1], steps=300) == (individual,)
    assert not individual.fitness.valid
    best = min(instance.evaluate(p)[1] for p in permutations(range(7)))
    assert instance.evaluate(individual)[1] == best
    with pytest.raises(ValueError, match="2 numbers"):
        toolbox.local_search(individual, [1])
    with pytest.raises(ValueError, match="not a permutation"):
        toolbox.local_search([0] * 7)


@pytest.mark.parametrize("m", [1, 2, 3])
def test_finds_the_whole_front_of_a_small_instance(m):
    instance = awkward(7, m)
    found = mq.solve(instance, "memetic", evaluations=30_000).objectives
    assert set(map(tuple, found)) == exact_front(instance)


def test_finds_points_that_are_far_from_all_others():
    """Opposed flows scatter the front, so that exploring members' neighbours is not enough."""
    instance = mq.load("mqap9-2fl-n90uni")
    found = mq.solve(instance, "memetic", evaluations=300_000).objectives
    exact = exact_front(instance)
    assert len(exact - set(map(tuple, found))) < 0.02 * len(exact)


def test_the_units_of_an_objective_do_not_matter():
    instance = awkward(12, 2)
    rescaled = mq.Instance(instance.distances, instance.flows * [[[1]], [[1024]]])
    # With a fixed crossover, since the paper's `avg` reward does add up the raw costs.
    a, b = (mq.solve(x, "memetic-cx", evaluations=8000) for x in (instance, rescaled))
    assert np.array_equal(a.permutations, b.permutations)


def test_work_is_counted(small):
    toolbox, work = mq.make_toolbox(small), []
    search = toolbox.local_search
    toolbox.register("evaluate", lambda x: work.append(1) or small.evaluate(x))
    toolbox.register(
        "local_search", lambda x, w, steps: work.append(12 + steps) or search(x, w, steps)
    )
    assert mq.solve(small, "memetic", toolbox, 4000).evaluations == sum(work) == 4000


def test_beats_the_papers_algorithm_on_equal_evaluations():
    instance = mq.load("mqap25-5fl-n25rl")
    fronts = [mq.solve(instance, a, evaluations=15_000).objectives for a in ("memetic", "nsga3")]
    ours, paper = score_fronts(fronts)
    assert ours["igd_plus"] < paper["igd_plus"] / 2


def test_the_archive_is_bounded_and_non_dominated():
    archive = Archive(3, lambda members, k: members[:k])
    archive.add(points([[1, 9], [1, 9], [5, 5], [6, 6]]))
    assert archive.would_admit(np.array([[5.0, 5], [4, 6], [9, 9]])).tolist() == [
        False,
        True,
        False,
    ]
    archive.add(points([[4, 4], [9, 1], [8, 2]]))
    assert [member.fitness.values for member in archive.members] == [(1, 9), (4, 4), (9, 1)]
