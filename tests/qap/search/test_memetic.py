from itertools import combinations, permutations

import moocore
import numpy as np
import pytest
from helpers import dominates, slow_costs

import maqap_deap as mq
from maqap_deap.qap.search import tabu
from maqap_deap.qap.search.annealing import Annealer
from maqap_deap.qap.search.cohesion import Cohesion
from maqap_deap.qap.search.front_store import FrontStore
from maqap_deap.qap.search.swap_search import SwapSearch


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
    search, layout, placed = SwapSearch(instance), rng.permutation(7), np.zeros((7, 7))
    distances, (flows,), _ = search._terms
    tabu.fill_table(distances, flows, layout, placed, delta := np.zeros((7, 7)))
    for _ in range(15):
        (now,) = instance.evaluate(layout)
        for s, r in combinations(range(7), 2):
            assert delta[r, s] == instance.evaluate(swapped(layout, r, s))[0] - now
        tabu.make_swap(distances, flows, layout, placed, delta, *rng.permutation(7)[:2])


def test_a_search_descends_by_the_best_swap():
    instance, start = awkward(7, 1), list(range(7))
    neighbours = [swapped(start, r, s) for r, s in combinations(range(7), 2)]
    found = SwapSearch(instance).search(np.array(start), np.ones(1), 1, 0)
    assert found.tolist() == min(neighbours, key=instance.evaluate)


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
    assert set(map(tuple, found)) == exact_front(instance)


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
    ours, paper = mq.score_fronts(fronts)["igd_plus"]
    assert ours < paper / 2


@pytest.mark.parametrize("m", [1, 2, 3, 5])
def test_the_archive_holds_exactly_the_non_dominated_points(m):
    rng = np.random.default_rng(m)
    costs = rng.integers(0, 3000 if m == 2 else 30, (4000, m)).astype(float)
    costs[:, -1] += 1e4 - costs[:, :-1].sum(axis=1) - 0.999 * costs[:, -1].round(-1)
    store = FrontStore(10**6, 1, m)
    for part in np.array_split(np.arange(4000), 7):
        store.add(part[:, None], costs[part])
    kept = np.flatnonzero(moocore.is_nondominated(costs))
    assert sorted(store.rows()[:, 0]) == list(kept)
    assert (costs[store.rows()[:, 0]] == store.costs).all()


@pytest.mark.parametrize("select", [None, lambda pool, k: pool[:k]])
def test_the_user_sets_the_archives_size(select):
    instance = mq.load("mqap14-2fl-n90uni")
    whole = mq.solve(instance, "memetic", evaluations=40_000).objectives
    small = mq.Algorithm("memetic", archive=9, population=4, select=select)
    thinned = mq.solve(instance, small, evaluations=40_000).objectives
    assert 9 <= len(thinned) <= 9 + 4
    assert len(whole) > 200


def test_exploring_finds_the_neighbours_that_the_front_lacks():
    instance, layout = awkward(8, 2), list(range(8))
    front = np.array([instance.evaluate(layout)], float)
    found = SwapSearch(instance).walk(np.array(layout), front[0], np.ones(2), front, 1, 0)
    everyone = [instance.evaluate(swapped(layout, r, s)) for r, s in combinations(range(8), 2)]
    best = {c for c in everyone if not any(dominates(x, c) for x in [*everyone, front[0]])}
    assert best <= set(map(instance.evaluate, found)) <= set(everyone)


def test_a_long_walk_finds_only_what_the_front_lacks():
    instance, layout = thinned_out(12, "", ""), np.arange(12)
    front = np.array([instance.evaluate(layout)], float)
    found = SwapSearch(instance).walk(layout, front[0], np.ones(3), front, 40, 0)
    assert (np.array([instance.evaluate(p) for p in found]) < front).any(axis=1).all()
    assert (found != layout).sum(axis=1).max() > 4


@pytest.mark.parametrize("flows_first", [False, True])
def test_a_network_that_fits_exactly_is_regrown_whole(flows_first):
    """A grid of links, among distances that are 1 only between the grid's neighbours."""
    rng, cells = np.random.default_rng(0), np.array(list(np.ndindex(6, 7)))
    linked = np.abs(cells[:, None] - cells).sum(axis=2) == 1
    flows, far = (np.triu(rng.integers(low, 10, (42, 42)), 1) for low in (1, 2))
    flows, hidden = (flows + flows.T) * linked, rng.permutation(42)
    distances = np.where(linked, 1, far + far.T)[np.ix_(hidden, hidden)]
    instance = mq.Instance(*((flows, distances) if flows_first else (distances, flows)))
    assert mq.solve(instance, "memetic", evaluations=300_000).objectives.min() == flows.sum()


def thinned_out(n, symmetric, side):
    rng, full = np.random.default_rng(n), awkward(n, 1 if side == "a" else 2, symmetric)
    keep = np.triu(rng.random((n, n)) < 0.03)
    keep = keep | keep.T
    a, b = full.distances * (keep if side == "a" else 1), full.flows * (keep if side == "b" else 1)
    return mq.Instance(a, b, placements={"rent": rng.integers(0, 99, (n, n))})


@pytest.mark.parametrize("symmetric", ["", "a", "b"])
@pytest.mark.parametrize("sparse_side", ["", "a", "b"])
def test_a_cold_annealing_only_descends_and_ends_where_no_swap_helps(symmetric, sparse_side):
    instance = thinned_out(20, symmetric, sparse_side)
    ones = np.ones(instance.n_objectives)
    annealer = Annealer(instance, ones)
    walk, costs = annealer.start(range(20), ones, 1), []
    for _ in range(600):
        walk.advance(16, 0, 1)
        costs.append(sum(instance.evaluate(walk.layout)))
    assert (annealer.sparse, annealer.turned) == (bool(sparse_side), sparse_side == "a")
    assert costs == sorted(costs, reverse=True)
    assert all(
        sum(instance.evaluate(swapped(walk.layout, *pair))) >= costs[-1]
        for pair in combinations(range(20), 2)
    )


def test_sparse_flows_cost_what_they_should():
    instance, p = thinned_out(110, "", "b"), np.random.default_rng(0).permutation(110)
    assert instance.cost_function._pairs is not None
    assert instance.evaluate(p)[:2] == slow_costs(instance.distances, instance.flows, p)


@pytest.mark.filterwarnings("error")
def test_the_bandit_hears_every_child_of_two_jobs_on_a_small_instance():
    result = mq.solve(mq.load("mqap8-2fl-p00uni"), "memetic-ts", evaluations=200_000, jobs=2)
    history = result.history.sum()
    assert history.successes + history.failures == history.uses > 1000


def test_the_last_annealed_layout_is_not_lost_to_the_end_of_the_budget():
    full = thinned_out(100, "a", "b")
    result = mq.solve(mq.Instance(full.distances, full.flows[0]), "memetic", evaluations=2000)
    assert result.objectives.min() < min(costs.min() for _, costs in result.snapshots[:8])


def test_a_large_sparse_instance_gets_a_front_that_spreads():
    instance = thinned_out(150, "a", "b")
    result = mq.solve(instance, "memetic", evaluations=8000)
    plain = mq.solve(instance, "nsga3", evaluations=8000)
    assert result.evaluations == 8000
    assert len(result.objectives) > 3 + 1
    assert (result.objectives.min(axis=0) < 0.9 * plain.objectives.min(axis=0)).all()


@pytest.mark.parametrize("n", [20, 90])
def test_a_seed_and_a_number_of_jobs_give_one_result(n):
    a, b = (mq.solve(awkward(n, 2), "memetic", evaluations=60_000, jobs=2) for _ in range(2))
    assert np.array_equal(a.permutations, b.permutations)
    assert a.evaluations == 60_000


def test_cohesive_children_take_whole_regions():
    rooms = np.arange(24) // 4 * 100 + np.arange(24) % 4  # six clusters on a line
    cohesion = Cohesion(mq.Instance(np.abs(rooms[:, None] - rooms), np.ones((24, 24))))
    mother, father = list(range(24)), [i ^ 1 for i in range(24)]
    for _ in range(30):
        for child in (
            cohesion.cross(mother[:], father[:])[0],
            cohesion.exchange(mother[:], father[:])[0],
        ):
            changed = np.flatnonzero(np.array(child) != mother)
            assert sorted(child) == mother
            assert 0 < len(set(changed // 4)) <= len(changed) / 4 + 3


@pytest.mark.parametrize("m", [1, 2])
def test_breeding_takes_over_from_annealing_and_loses_nothing(m):
    algorithm = mq.Algorithm("memetic", population=4)
    result = mq.solve(mq.load(f"mqap80-{m}fl-p00rl"), algorithm, evaluations=40_000)
    annealed = result.logbook[8]["evaluations"]  # after the eight slices of the first annealing
    assert 4000 < annealed < 23_000
    assert len(result.usage) >= 2
    sums = [costs.sum(axis=1).min() for _, costs in result.snapshots]
    assert result.objectives.sum(axis=1).min() <= min(sums) < 0.9 * sums[0]


@pytest.mark.parametrize("n", [12, 80])
def test_a_users_evaluate_gives_every_cost_in_the_result(n):
    instance = awkward(n, 2)
    toolbox = mq.make_toolbox(instance)
    toolbox.register(
        "evaluate", lambda x: tuple(cost + 1000 * x[0] for cost in instance.evaluate(x))
    )
    result = mq.solve(instance, "memetic", toolbox, 5000)
    assert result.objectives.tolist() == [list(toolbox.evaluate(x)) for x in result.individuals]
