"""The user's own loop, metered."""

import contextlib
import math
import multiprocessing
import multiprocessing.pool
import random
import signal
import warnings
from functools import partial
from itertools import cycle

import moocore
import numpy as np
import pytest
from deap import algorithms, base, creator, tools
from helpers import ROOT, sphere, spheres

import maqap_deap as mq
from maqap_deap.solver import script_driver

pytestmark = pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")


def evolve(toolbox, size=20, generations=10**6, **entries):
    vars(toolbox).update(entries)
    population = [toolbox.individual() for _ in range(size)]
    algorithms.eaSimple(population, toolbox, 0.7, 0.3, generations, verbose=False)


def solve(function, toolbox=None, evaluations=333, **options):
    problem = mq.Problem(toolbox or spheres(), **options)
    script = function if isinstance(function, mq.Script) else mq.Script(function)
    return mq.solve(problem, script, evaluations=evaluations, seed=4)


def logging_toolbox():
    seen = []
    return spheres(lambda x: seen.append(list(x)) or sphere(x)), seen


def test_it_gives_draw_for_draw_what_the_function_gives_by_hand():
    (toolbox, by_hand), (other, metered) = logging_toolbox(), logging_toolbox()
    random.seed(4)
    evolve(toolbox, size=15, generations=60)
    result = solve(mq.Script(evolve, size=15), other)
    assert metered == by_hand[:333]
    assert result.evaluations == 333
    assert result.individuals == [min(metered, key=sphere)]
    assert result.individuals[0].fitness.values == sphere(result.individuals[0])
    assert len(result.snapshots) == 12
    assert "Crossovers" not in result.summary()
    for evaluations, costs in result.snapshots:
        assert costs.min() == min(map(sphere, metered[:evaluations]))[0]


def test_the_users_toolbox_is_left_as_it_was(tmp_path):
    toolbox = spheres()
    before = dict(vars(toolbox))
    mq.save_result(solve(mq.Script(evolve, mate=tools.cxOnePoint), toolbox), tmp_path)
    assert vars(toolbox) == before
    assert "mate=cxOnePoint" in (tmp_path / "settings.json").read_text()


def test_the_budget_ends_it_through_an_except_and_an_early_end_is_reported():
    def stubborn(toolbox):
        while True:
            with contextlib.suppress(Exception):
                evolve(toolbox)

    assert solve(stubborn).evaluations == 333
    assert solve(mq.Script(evolve, generations=0)).evaluations == 20
    assert mq.solve(mq.Problem(spheres()), mq.Script(stubborn), seconds=0.02).seconds >= 0.02


def test_a_callback_or_ctrl_c_ends_it():
    problem, script = mq.Problem(spheres()), mq.Script(evolve)
    result = mq.solve(problem, script, evaluations=1000, callback=lambda spent: spent > 0.3)
    assert 300 < result.evaluations < 315
    with pytest.raises(mq.Interrupted) as caught:
        mq.solve(problem, script, callback=lambda _: signal.raise_signal(signal.SIGINT))
    assert caught.value.result.evaluations == 1


@pytest.mark.parametrize("kind", [list, np.array])
def test_any_optimiser_may_reuse_one_plain_list_or_array(kind):
    def descend(toolbox):
        point = kind([9.0] * 6)
        for value in (3.0, 1.0, 2.0):
            point[:] = [value] * 6
            toolbox.evaluate(point)

    toolbox = spheres()
    del toolbox.mate, toolbox.mutate
    (best,) = solve(descend, toolbox).individuals
    assert type(best) is creator.Position
    assert best == [1] * 6
    assert best.fitness.values == (6,)


def pooled(make_pool, decorate, toolbox):
    if decorate:
        toolbox.decorate("evaluate", tools.DeltaPenalty(lambda x: x[0] < 4, 1e3))
    with make_pool(2) if make_pool else contextlib.nullcontext() as pool:
        toolbox.register("map", pool.map if pool else map)
        evolve(toolbox)


@pytest.mark.parametrize("decorate", [False, True])
@pytest.mark.parametrize(
    "pool", [multiprocessing.get_context("fork").Pool, multiprocessing.pool.ThreadPool]
)
def test_a_pool_that_the_script_registers_is_counted(pool, decorate):
    result, alone = (solve(partial(pooled, make, decorate)) for make in (pool, None))
    assert result.evaluations == 333
    assert result.individuals == alone.individuals


def test_a_vectorised_map_is_counted():
    toolbox = spheres(lambda rows: [sphere(row) for row in rows])
    toolbox.map = lambda function, rows: function(rows)
    assert solve(evolve, toolbox).individuals == solve(evolve).individuals


def test_the_scripts_own_threads_are_counted():
    def threaded(toolbox):
        with multiprocessing.pool.ThreadPool(3) as pool:
            while True:
                pool.map(toolbox.evaluate, [toolbox.individual() for _ in range(20)])

    toolbox, seen = logging_toolbox()
    assert solve(threaded, toolbox).evaluations == len(seen) == 333


def test_helpers_that_hold_the_original_toolbox_or_its_evaluate_are_counted():
    toolbox, seen = logging_toolbox()
    toolbox.register("mate", lambda a, b: toolbox.evaluate(a) and (a, b))
    toolbox.register("mutate", lambda x, evaluate: evaluate(x) and (x,), evaluate=toolbox.evaluate)
    assert solve(evolve, toolbox).evaluations == len(seen) == 333


def shifted(x, seen, shift=0):
    seen.append(x)
    return (sum(x) + shift,)


@pytest.mark.parametrize("kind", ["plain", "registered", "with arguments"])
def test_every_other_name_for_evaluate_is_counted(kind):
    toolbox, seen = logging_toolbox()
    if kind == "plain":
        toolbox.evaluate = toolbox.evaluate.func
    elif kind == "with arguments":
        toolbox.register("evaluate", shifted, seen=seen)
    toolbox.same = toolbox.evaluate
    toolbox.register("score", toolbox.evaluate)
    toolbox.register("third", toolbox.score)
    toolbox.register("best", min, key=toolbox.third)
    toolbox.register("again", toolbox.best)
    kept = toolbox.evaluate

    def script(toolbox, setting):
        routes = setting, toolbox.same, toolbox.score, toolbox.third, lambda x: toolbox.again([x])
        for route in cycle(routes if kind == "plain" else [*routes, kept]):
            route(toolbox.individual())

    assert solve(mq.Script(script, setting=kept), toolbox).evaluations == len(seen) == 333
    assert kept([1] * 6) == toolbox.score([1] * 6) == (6,)


def test_the_fitness_function_with_other_arguments_is_not_evaluate():
    toolbox = spheres(lambda x, shift=0: (sum(x) + shift,))
    toolbox.register("validate", toolbox.evaluate.func, shift=-100)
    result = solve(lambda box: (box.evaluate([1] * 6), box.validate([1] * 6)), toolbox)
    assert (result.evaluations, result.objectives.tolist()) == (1, [[6]])


def test_evaluate_keeps_its_attributes():
    class Model:
        """A model."""

        shift = 0

        def __call__(self, x):
            return (sum(x) + self.shift,)

    def set_attribute(toolbox):
        assert (toolbox.evaluate.shift, toolbox.evaluate.__doc__) == (0, "A model.")
        toolbox.evaluate.shift = 10
        toolbox.evaluate([1] * 6)

    def set_keyword(toolbox):
        assert (toolbox.evaluate.__name__, toolbox.evaluate.func.__name__) == (
            "evaluate",
            "shifted",
        )
        toolbox.evaluate.keywords["shift"] += 10
        list(toolbox.map(toolbox.evaluate, [[1] * 6]))

    plain, registered = spheres(), spheres()
    plain.evaluate = Model()
    registered.register("evaluate", shifted, seen=[], shift=1)
    registered.register("map", lambda f, xs: [f(x) for x in xs])
    assert solve(set_attribute, plain).objectives.tolist() == [[16]]
    assert solve(set_keyword, registered).objectives.tolist() == [[17]]


@pytest.mark.parametrize("own_map", [map, lambda f, xs: [f(x) for x in xs]])
def test_a_script_can_decorate_map(own_map, inline_workers):
    def script(toolbox, times):
        sizes = []
        for _ in range(times):
            toolbox.decorate(
                "map", lambda inner: lambda f, xs: sizes.append(len(xs)) or inner(f, xs)
            )
        list(toolbox.map(toolbox.evaluate, [[1] * 6] * 3))
        toolbox.evaluate([sum(sizes) / 10])

    toolbox = spheres(lambda x: (sum(x),))
    toolbox.register("map", own_map)
    scripts = [mq.Script(script, times=times) for times in (1, 2)]
    scores = mq.compare(scripts, mq.Problem(toolbox), runs=1, evaluations=9).scores
    assert (scores.best.tolist(), scores.evaluations.tolist()) == ([0.3, 0.6], [4, 4])


def in_a_pool_of_its_own(toolbox):
    with multiprocessing.get_context("fork").Pool(1) as pool:
        pool.map(toolbox.evaluate, [toolbox.individual()])


@pytest.mark.parametrize(
    ("script", "message"),
    [
        (mq.Script(in_a_pool_of_its_own), "another process, where we cannot count"),
        (mq.Script(evolve, evaluate=sphere, generations=2), "never called the `evaluate`"),
        (mq.Script(lambda: 1), r"called as <lambda>\(toolbox\)"),
        (mq.Script(lambda toolbox: 1, size=2), "unexpected keyword argument 'size'"),
    ],
)
def test_what_we_cannot_count_or_call_is_said(script, message):
    with pytest.raises(ValueError, match=message):
        solve(script)


@pytest.mark.parametrize("fail", [lambda: 1 / 0, lambda: (math.nan,)])
def test_a_failing_evaluation(fail):
    toolbox = spheres(lambda x: fail() if x[0] < -4 else sphere(x))
    with pytest.raises(ValueError, match="on_error") as caught:
        solve(evolve, toolbox)
    assert 0 < caught.value.result.evaluations < 333
    result = solve(evolve, toolbox, on_error="worst")
    assert result.failures > 0
    assert result.evaluations == 333


def sample(toolbox, seen, repair=False):
    while True:
        layout = random.sample(range(len(toolbox.individual())), len(toolbox.individual()))
        seen.append(
            toolbox.evaluate(toolbox.repair(layout)[0] if repair and len(seen) % 2 else layout)
        )


def test_the_result_is_the_non_dominated_set_up_to_a_capacity(small, monkeypatch):
    result = mq.solve(small, mq.Script(sample, seen=(seen := [])), evaluations=2000)
    front = np.array(seen)[moocore.is_nondominated(seen)]
    assert sorted(result.objectives.tolist()) == sorted(front.tolist())
    monkeypatch.setattr(script_driver, "SCRIPTS_ARCHIVE", 9)
    thinned = mq.solve(small, mq.Script(sample, seen=[]), evaluations=2000).objectives
    assert len(thinned) == 9 < len(front)
    assert (thinned.min(axis=0) == front.min(axis=0)).all()


def test_a_layout_that_breaks_a_rule_never_enters_the_result():
    hospital = mq.load(ROOT / "data/district-hospital")
    result = mq.solve(hospital, mq.Script(sample, seen=[], repair=True), None, 200, max_moves=6)
    assert not any(map(hospital.with_max_moves(6).broken_rules, result.permutations))
    with pytest.raises(ValueError, match="breaks a rule.*repair"):
        mq.solve(hospital, mq.Script(sample, seen=[]), evaluations=5)


def test_its_bandits_show_in_the_result_and_start_afresh():
    def restarting(toolbox):
        for name in ("first", "second"):
            toolbox.mutate = mq.BanditMutate({name: tools.mutInversion})
            evolve(toolbox, generations=3)

    toolbox = spheres()
    toolbox.mate = mq.BanditMate({"one": tools.cxOnePoint, "two": tools.cxTwoPoint})
    result, again = solve(restarting, toolbox), solve(restarting, toolbox)
    assert result.usage.sum().tolist() == toolbox.mate.summary().uses.tolist()
    assert result.history.equals(again.history)
    assert len(result.usage) == 6
    assert (result.mutation_usage > 0).to_dict("list") == {
        "first": [True] * 3 + [False] * 3,
        "second": [False] * 3 + [True] * 3,
    }


def wipe(a, b):
    a[:] = b[:] = [0.0] * len(a)
    return a, b


class Search:
    """A user's class, whose loop uses its own toolbox and not the one that it is given."""

    def __init__(self):
        self.toolbox = spheres()

    def run(self, toolbox, mate):
        toolbox.mate = mate
        evolve(self.toolbox)


def test_what_the_function_registers_reaches_all_code_and_is_undone(inline_workers):
    search = Search()
    problem, before = mq.Problem(search.toolbox), dict(vars(search.toolbox))
    scripts = {mate.__name__: mq.Script(search.run, mate=mate) for mate in (wipe, tools.cxOnePoint)}
    search.toolbox.register("evaluate", len)  # as for a further problem
    before["evaluate"] = search.toolbox.evaluate
    assert mq.solve(problem, scripts["wipe"], evaluations=60).objectives[0, 0] == 0
    assert vars(search.toolbox) == before
    assert type(search.toolbox) is base.Toolbox
    best = mq.compare(scripts, problem, runs=1, evaluations=60).scores.best
    assert (best == 0).tolist() == [True, False]


def test_the_toolbox_keeps_its_class():
    class WithSize(base.Toolbox):
        size = property(lambda self: 7)

    vars(own := WithSize()).update(vars(spheres()))
    assert solve(lambda toolbox: evolve(toolbox, toolbox.size, 0), own).evaluations == 7


def test_a_decorated_evaluate_is_counted_through_a_map_that_the_user_wrote():
    def script(toolbox, own_map):
        toolbox.decorate("evaluate", tools.DeltaPenalty(lambda x: x[0] < 4, 1e3))
        toolbox.register("map", own_map)
        evolve(toolbox)

    usual_class = creator.Position
    with multiprocessing.get_context("fork").Pool(1) as pool:
        maps = (lambda f, xs: pool.map(f, xs), lambda f, xs: [f(x) for x in xs], map)
        results = [solve(mq.Script(script, own_map=each)) for each in maps]
    assert [result.evaluations for result in results] == [333] * 3
    assert type(results[0].individuals[0]) is usual_class is creator.Position
    assert results[0].individuals == results[1].individuals == results[2].individuals


@pytest.mark.parametrize("wrapped", [False, True])
def test_other_work_in_processes_that_lack_the_meter_is_warned_of(wrapped):
    def script(toolbox, work):
        toolbox.register("map", (lambda f, xs: pool.map(f, xs)) if wrapped else pool.map)
        toolbox.evaluate(toolbox.individual())
        toolbox.map(work(toolbox), [toolbox.individual()])

    with multiprocessing.get_context("fork").Pool(1) as pool:
        with pytest.warns(UserWarning, match="sends 'len' to other processes"):
            solve(mq.Script(script, work=lambda _: len))
        if not wrapped:
            with warnings.catch_warnings(action="error", category=UserWarning):
                advised = mq.Script(script, work=lambda box: partial(polish, box.evaluate))
                assert solve(advised).evaluations == 3


def polish(evaluate, x):
    return min(evaluate(x), evaluate([0.0] * len(x)))
