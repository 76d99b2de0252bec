import multiprocessing
import pickle
import random
import signal
import warnings

import numpy as np
import pytest
from deap import algorithms, base, creator, tools
from helpers import slow_levels

import maqap_deap as mq
from maqap_deap.algorithms.names import LOOPS

creator.create("Three", base.Fitness, weights=(-1.0,) * 3)
creator.create("Vector", np.ndarray, fitness=creator.Three)


def one_point(a, b):
    """Written for lists, and returning bare ones."""
    k = random.randrange(len(a))
    return a[:k] + [x for x in b if x not in a[:k]], b[:k] + [x for x in a if x not in b[:k]]


def assert_sound(result):
    assert len(set(map(tuple, result.permutations))) == len(result.objectives) > 0
    costs = [result.instance.evaluate(p) for p in result.permutations]
    assert np.array_equal(costs, result.objectives)
    assert result.objectives.dtype == np.int64
    assert set(slow_levels(costs[:60])) == {0}


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("mating", ["", "-cx", "-ts-nd-v3"])
def test_every_loop_spends_exactly_its_budget_and_improves(small, loop, mating):
    result = mq.solve(small, loop + mating, evaluations=3001)
    assert result.evaluations == result.logbook[-1]["evaluations"] == 3001
    assert_sound(result)
    start = mq.solve(small, loop + mating, evaluations=92)
    assert result.objectives.sum(axis=1).min() < start.objectives.sum(axis=1).min()
    assert start.usage.empty


@pytest.mark.parametrize("loop", LOOPS)
def test_one_seed_one_result_whatever_holds_the_permutations(small, loop):
    toolbox = mq.make_toolbox(small)
    toolbox.register("evaluate", small.evaluate)  # no longer stock, so individuals are lists
    state = random.getstate()
    runs = [mq.solve(small, loop, tb, 2500, seed=3) for tb in (None, toolbox, toolbox)]
    assert all(np.array_equal(run.permutations, runs[0].permutations) for run in runs)
    assert not np.array_equal(mq.solve(small, loop, None, 2500).permutations, runs[0].permutations)
    assert random.getstate() == state


@pytest.mark.parametrize("m", range(1, 31))
def test_any_number_of_objectives(m):
    loops = LOOPS if m in (1, 2, 30) else ["nsga3"]
    for loop in loops:
        assert_sound(mq.solve(mq.load(f"mqap6-{m}fl-p00uni"), loop, evaluations=1100))


@pytest.mark.parametrize("loop", LOOPS)
def test_two_locations_and_no_flow(loop):
    result = mq.solve(mq.Instance([[0, 1], [1, 0]], np.zeros((2, 2, 2))), loop, evaluations=1500)
    assert result.evaluations == 1500
    assert not result.objectives.any()


@pytest.mark.parametrize("loop", LOOPS)
def test_seconds_alone_end_a_run(small, loop):
    assert mq.solve(small, loop, seconds=0.03).seconds >= 0.03
    assert mq.solve(small, loop, seconds=1e-9).evaluations == 1


def test_usage_counts_matings_by_generation(small):
    stats = tools.Statistics(lambda individual: individual.fitness.values[0])
    stats.register("least", min)
    result = mq.solve(small, evaluations=92 * 4, stats=stats)
    assert list(result.usage) == ["pmx", "cx", "two_point"]
    assert result.usage.sum(axis=1).to_dict() == {1: 46, 2: 46, 3: 46}
    assert result.logbook.select("least")[-1] == result.objectives[:, 0].min()
    assert mq.solve(small, "nsga3-2p", evaluations=184).usage.to_dict() == {"two_point": {1: 46}}


@pytest.mark.parametrize(
    "entry", ["individual", "clone", "evaluate", "mate", "mutate", "select", "cx"]
)
def test_what_is_registered_is_what_runs(small, entry):
    toolbox, calls = mq.make_toolbox(small), []
    original = getattr(toolbox, entry)
    toolbox.register(entry, lambda *arguments: calls.append(1) or original(*arguments))
    result = mq.solve(small, toolbox=toolbox, evaluations=500)
    assert len(calls) == 500 if entry == "evaluate" else calls
    assert np.array_equal(result.objectives, mq.solve(small, evaluations=500).objectives)


def test_the_toolboxs_bandit_shows_the_run(small):
    toolbox = mq.make_toolbox(small)
    result = mq.solve(small, toolbox=toolbox, evaluations=500)
    assert toolbox.mate.summary().uses.tolist() == result.usage.sum().tolist()


def test_plain_python_operators_and_numpy_individuals(small):
    configured = mq.Algorithm("nsga2", mate=one_point, mutate=lambda x: (x[::-1],))
    assert_sound(mq.solve(small, configured, evaluations=500))
    toolbox = mq.make_toolbox(small)
    toolbox.register("individual", lambda: creator.Vector(np.random.permutation(12)))
    assert_sound(mq.solve(small, toolbox=toolbox, evaluations=500))


def test_rates_of_zero_breed_only_copies(small):
    idle = mq.Algorithm(mutation_rate=0, crossover_rate=0)
    first = mq.solve(small, evaluations=92).objectives.tolist()
    assert all(row in first for row in mq.solve(small, idle, evaluations=500).objectives.tolist())


def test_deaps_own_selection(small):
    toolbox = mq.make_toolbox(small, selection="deap")
    assert toolbox.select.func is tools.selNSGA3
    a, b = (mq.solve(small, toolbox=toolbox, evaluations=400) for _ in range(2))
    assert np.array_equal(a.objectives, b.objectives)


def test_a_loop_without_selection_says_so(small):
    with pytest.warns(UserWarning, match="`select` is unused"):
        mq.solve(small, mq.Algorithm("moead", select=tools.selNSGA2), evaluations=200)


def test_the_toolbox_works_in_deaps_own_algorithms(small):
    with warnings.catch_warnings(action="error"):
        toolbox, _ = mq.make_toolbox(small), mq.make_toolbox(mq.load("mqap5-2fl-p00rl"))
    front, stats = tools.ParetoFront(), tools.Statistics(lambda x: sum(x.fitness.values))
    stats.register("avg", np.mean)
    _, log = algorithms.eaMuPlusLambda(
        toolbox.population(n=40), toolbox, 40, 40, 0.8, 0.2, 10, stats, front, False
    )
    assert log[-1]["avg"] < log[0]["avg"]
    assert toolbox.mate.summary().successes.sum() > 0
    assert all(x.fitness.values == small.evaluate(x) for x in front)


def test_individuals_cross_to_a_spawned_process(small):
    toolbox = mq.make_toolbox(small)
    individual = toolbox.individual()
    individual.fitness.values = toolbox.evaluate(individual)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        twin = pool.apply(toolbox.clone, [individual])
    assert twin == individual
    assert twin.fitness.values == individual.fitness.values
    assert pickle.loads(pickle.dumps(toolbox.evaluate))(twin) == twin.fitness.values


def test_clones_keep_attributes_and_share_nothing(small):
    toolbox = mq.make_toolbox(small)
    individual = toolbox.individual()
    assert toolbox.clone(individual).fitness is not individual.fitness
    individual.notes = [1]
    assert toolbox.clone(individual).notes == [1]
    assert toolbox.clone(individual).notes is not individual.notes


def test_ctrl_c_keeps_the_front(small):
    with pytest.raises(mq.Interrupted) as caught:
        mq.solve(small, callback=lambda done: done > 0.001 and signal.raise_signal(signal.SIGINT))
    assert 300 < caught.value.result.evaluations < 500
    assert_sound(caught.value.result)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def no_children(a, b):
    return 7


@pytest.mark.parametrize(
    ("algorithm", "options", "message"),
    [
        ("nsga4", {}, "nsga3, nsga2, spea2"),
        ("nsga3-cx-v2", {}, "unknown algorithm"),
        ("nsga3", {"evaluations": 91}, "at least 92"),
        ("nsga3", {"evaluations": 500.5}, "whole number"),
        ("nsga3", {"seconds": float("nan")}, "seconds"),
        ("nsga3", {"seed": -1}, "seed"),
        (mq.Algorithm(mate=tools.cxTwoPoint), {}, "'cxTwoPoint' .* more than once"),
        (mq.Algorithm(mate=mq.BanditMate({"ok": mq.cx_pmx, "bad": tools.cxTwoPoint})), {}, "'bad'"),
        (mq.Algorithm(mate=no_children), {}, "'no_children' must return its children"),
        (mq.Algorithm(mate=lambda a, b: (a, a)), {}, "same object"),
        (mq.Algorithm(mutate=lambda x: (x[1:],)), {}, "mutation .* 11 values"),
        (mq.Algorithm(mutate=lambda x: x), {}, "tuple of one"),
        (mq.Algorithm(select=lambda pool, k: pool[:1]), {}, "select"),
        (
            mq.Algorithm(setup=lambda tb, _: tb.register("evaluate", lambda x: (np.nan,) * 3)),
            {},
            "finite",
        ),
    ],
)
def test_bad_input(small, algorithm, options, message):
    with pytest.raises(ValueError, match=message):
        mq.solve(small, algorithm, **options)


def test_a_bad_child_in_a_deap_loop_names_its_operator(small):
    toolbox = mq.make_toolbox(small)
    toolbox.mate = mq.BanditMate({"naive": tools.cxTwoPoint})
    with pytest.raises(ValueError, match="'naive' is not a permutation"):
        algorithms.eaMuPlusLambda(toolbox.population(20), toolbox, 20, 20, 1, 0, 3, verbose=False)


@pytest.mark.parametrize("loop", LOOPS)
@pytest.mark.parametrize("size", [2, 7, 30])
def test_any_population_size(small, loop, size):
    result = mq.solve(small, mq.Algorithm(loop, population=size), evaluations=400)
    assert result.logbook[0]["evaluations"] == result.settings["population"] == size
    assert result.evaluations == 400
    assert_sound(result)


@pytest.mark.parametrize("loop", LOOPS)
def test_a_bandit_of_mutations_learns_and_shows_in_the_result(small, loop):
    mutate = mq.BanditMutate(
        {"swap": mq.mut_swap, "idle": lambda x: (x,), "new": lambda x: (x[:],)}
    )
    result = mq.solve(small, mq.Algorithm(f"{loop}-ts", mutate=mutate, mutation_rate=1), None, 6000)
    assert result.mutation_usage.sum().idxmax() == "swap"
    assert "Mutations: swap" in result.summary()


@pytest.mark.parametrize(
    "shape", [lambda pair: None, lambda pair: pair[0], lambda pair: list(pair[0])]
)
@pytest.mark.parametrize("loop", ["nsga3", "moead", "moeadd", "ga"])
@pytest.mark.parametrize("chosen", [False, True])
def test_a_crossover_may_return_nothing_or_one_child(small, shape, loop, chosen):
    def mate(a, b):
        return shape(mq.cx_pmx(a, b))

    algorithm = mq.Algorithm(loop, mate=mq.BanditMate({"mine": mate}) if chosen else mate)
    assert_sound(mq.solve(small, algorithm, evaluations=400))


def test_an_operator_added_in_a_callback_gets_lists(small):
    toolbox = mq.make_toolbox(small)

    def add_once(share):
        if share > 0.3 and "mine" not in toolbox.mate.operators:
            toolbox.mate.add("mine", one_point)
            toolbox.mate.remove("cx")

    usage = mq.solve(small, toolbox=toolbox, evaluations=1000, callback=add_once).usage
    assert usage["mine"][1] == usage["cx"].iloc[-1] == 0 < usage["mine"].sum() * usage["cx"].sum()
    assert list(mq.solve(small, "nsga2", toolbox, 200).usage) == ["pmx", "two_point", "mine"]


def test_a_faulty_crossover_is_not_blamed_on_the_mutation(small):
    mutate = mq.BanditMutate({"innocent": mq.mut_swap})
    for options in ({"mutate": mutate}, {"mutate": lambda x: (x,)}, {"name": "memetic"}):
        with pytest.raises(ValueError, match="crossover 'cxTwoPoint'"):
            mq.solve(small, mq.Algorithm(mate=tools.cxTwoPoint, mutation_rate=1, **options))


@pytest.mark.filterwarnings("error")  # the decorator stays, so nothing is lost
@pytest.mark.parametrize("reward", ["avg", "novel"])
def test_a_bandit_learns_behind_a_decorator_that_replaces_some_children(small, reward):
    def sometimes_copied(mate):
        def copying(a, b):
            children = mate(a, b)
            return list(map(toolbox.clone, children)) if random.random() < 0.2 else children

        return copying

    toolbox = mq.make_toolbox(small)
    toolbox.mate = sometimes_copied(mq.BanditMate({"pmx": mq.cx_pmx}, reward=reward))
    history = mq.solve(small, toolbox=toolbox, evaluations=1000).history.sum()
    assert history.successes > 0
    assert history.successes + history.failures > 0.99 * history.uses


def test_an_interruption_crosses_to_another_process_with_its_result(small):
    result = mq.solve(small, evaluations=100)
    assert pickle.loads(pickle.dumps(mq.Interrupted(result))).result.summary() == result.summary()


def test_a_run_with_numpy_numbers_for_settings_is_saved(tmp_path):
    instance, two = mq.Instance(np.ones((3, 3)), np.ones((3, 3)), present=[0, 1, 2]), np.int64(2)
    algorithm = mq.Algorithm("memetic", mutation_rate=np.float32(0.5), population=two, archive=two)
    result = mq.solve(instance, algorithm, None, 50 * two, two, two, jobs=two, max_moves=two)
    mq.save_result(result, tmp_path)
    assert '"max_moves": 2' in (tmp_path / "settings.json").read_text()


def test_a_callback_stops_the_run_by_returning_true(small):
    result = mq.solve(small, evaluations=9200, callback=lambda spent: spent >= 0.03)
    assert result.evaluations == 3 * 92
    assert not result.settings["interrupted"]
    assert_sound(result)
