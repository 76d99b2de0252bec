"""Costly, failing and noisy evaluations."""

import math
import multiprocessing
import random

import numpy as np
import pytest
from helpers import sphere, spheres

import maqap_deap as mq

GENERATIONAL = ["ga", "nsga3", "nsga2", "spea2", "sde"]


def run(toolbox, loop="ga", evaluations=200, **options):
    algorithm = mq.Algorithm(loop, population=20)
    return mq.solve(mq.Problem(toolbox, **options), algorithm, evaluations=evaluations)


def vectorised():
    toolbox, sizes = spheres(lambda rows: [sphere(row)[0] for row in rows]), []
    toolbox.map = lambda f, rows: sizes.append(len(rows)) or [(value,) for value in f(rows)]
    return toolbox, sizes


@pytest.mark.parametrize("loop", [*GENERATIONAL, "moead"])
def test_a_vectorised_map_gets_each_generation_in_one_call(loop):
    toolbox, sizes = vectorised()
    assert np.array_equal(run(toolbox, loop, 190).objectives, run(spheres(), loop, 190).objectives)
    assert sum(sizes) == 190
    assert sizes == [20] * 9 + [10] or loop == "moead"


def test_on_an_instance_a_bandit_then_hears_a_generation_at_once(small):
    toolbox, sizes = mq.make_toolbox(small), []
    toolbox.map = lambda f, layouts: sizes.append(len(layouts)) or map(f, layouts)
    history = mq.solve(small, toolbox=toolbox, evaluations=3 * 92).history.sum()
    assert sizes == [92] * 3
    assert history.uses == history.successes + history.failures == 92


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
@pytest.mark.parametrize("on_error", ["raise", "worst"])
def test_a_pool_serves_every_generation(on_error):
    def evaluate(x):
        assert on_error == "raise" or x[0] < 3
        return sphere(x) if multiprocessing.parent_process() else (1e9,)

    toolbox = spheres(evaluate)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        toolbox.register("map", pool.map)
        result = run(toolbox, on_error=on_error)
    assert result.objectives[0, 0] < result.snapshots[0][1].min() < 1e9
    assert bool(result.failures) == (on_error == "worst")


@pytest.mark.parametrize("loop", ["ga", "nsga3", "moead"])
@pytest.mark.parametrize("good", [0, 7, 51])
def test_an_error_carries_the_result_so_far(loop, good):
    seen = []

    def evaluate(x):
        assert len(seen) < good, "the simulator is down"
        seen.append(-len(seen))
        return (seen[-1],)

    with pytest.raises(ValueError, match="(?s)simulator is down.*on_error") as caught:
        run(spheres(evaluate), loop)
    result = caught.value.result
    assert (result.evaluations, result.objectives.min()) == (good, 1 - good) if good else not result


@pytest.mark.parametrize("loop", [*GENERATIONAL, "moead", "moeadd"])
@pytest.mark.parametrize("fail", [lambda: 1 / 0, lambda: (math.nan,)])
def test_failures_may_rank_last_and_are_counted(loop, fail):
    failed = []
    toolbox = spheres(lambda x: failed.append(x) or fail() if x[0] < 1 else sphere(x))
    result = run(toolbox, loop, on_error="worst")
    assert result.failures == len(failed) > 0
    assert result.evaluations == 200
    assert result.individuals[0][0] >= 1
    assert "evaluations failed" in result.summary()


def test_one_failure_in_a_vectorised_map_spares_the_others():
    toolbox, _ = vectorised()
    toolbox.evaluate = lambda rows: [math.sqrt(row[0]) for row in rows]
    plain = run(spheres(lambda x: (math.sqrt(x[0]),)), on_error="worst")
    result = run(toolbox, on_error="worst")
    assert (result.failures, result.objectives.min()) == (plain.failures, plain.objectives.min())


def test_repeats_give_the_mean_of_fresh_evaluations():
    toolbox = spheres(lambda x: (sphere(x)[0] + random.gauss(0, 30),))
    lucky, fair = run(toolbox), run(toolbox, repeats=900)
    truth = sphere(fair.individuals[0])[0]
    assert fair.individuals == lucky.individuals
    assert fair.evaluations == 200
    assert lucky.objectives[0, 0] < truth - 30
    assert abs(fair.objectives[0, 0] - truth) < 4


@pytest.mark.parametrize("options", [{"on_error": "ignore"}, {"repeats": 0}])
def test_bad_options(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        mq.Problem(spheres(), **options)
