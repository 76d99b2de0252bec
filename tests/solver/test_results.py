"""What enters a result: the archive of any loop, and only feasible individuals."""

import itertools

import moocore
import numpy as np
import pytest
from deap import base
from helpers import sphere, spheres

import maqap_deap as mq
from maqap_deap.algorithms.names import LOOPS

PLAIN_LOOPS = [loop for loop in LOOPS if loop != "memetic"]


@pytest.mark.parametrize("loop", PLAIN_LOOPS)
def test_an_archive_holds_the_best_of_all_that_a_loop_has_evaluated(small, loop):
    toolbox, seen = mq.make_toolbox(small), []
    toolbox.register("evaluate", lambda x: seen.append(small.evaluate(x)) or seen[-1])
    result = mq.solve(small, mq.Algorithm(loop, population=10, archive=999), toolbox, 500)
    front = np.array(seen)[moocore.is_nondominated(seen)]
    assert sorted(result.objectives.tolist()) == sorted(front.tolist())


@pytest.mark.parametrize("loop", LOOPS)
def test_a_result_is_no_larger_than_the_archive(small, loop):
    result = mq.solve(
        small, mq.Algorithm(loop, archive=7), evaluations=20_000 if loop == "memetic" else 500
    )
    assert 3 < len(result.objectives) <= 7


def sample(toolbox):
    while True:
        toolbox.evaluate(list(toolbox.individual()))


@pytest.mark.parametrize("algorithm", [*PLAIN_LOOPS, mq.Algorithm(archive=5), mq.Script(sample)])
def test_only_feasible_individuals_enter_a_result(algorithm):
    problem = mq.Problem(spheres(), feasible=lambda x: x[0] > 2)
    for individual in mq.solve(problem, algorithm, evaluations=600).individuals:
        assert individual[0] > 2
        assert individual.fitness.values == sphere(individual)


def test_our_loops_rank_infeasible_individuals_last():
    problem = mq.Problem(spheres(), feasible=lambda x: x[0] > 2)
    assert 4 < mq.solve(problem, evaluations=5000).objectives[0, 0] < 4.5


@pytest.mark.parametrize("algorithm", ["ga", mq.Script(sample)])
def test_a_run_without_a_feasible_individual_says_so(algorithm):
    with pytest.raises(ValueError, match="found no individual that the `feasible`"):
        mq.solve(mq.Problem(spheres(), feasible=lambda x: False), algorithm, evaluations=200)


def test_in_a_study_such_a_run_ranks_last(inline_workers, tmp_path):
    scripts = {"found": mq.Script(sample), "lost": mq.Script(lambda box: box.evaluate([0.0] * 6))}
    problem = mq.Problem(spheres(), feasible=lambda x: x[0] > 0)
    study = mq.compare(scripts, problem, runs=5, evaluations=50, out=tmp_path)
    assert study.verdict().startswith("found beats lost")
    assert "5 of 5 runs of lost found nothing feasible" in (tmp_path / "report.html").read_text()


def test_endless_weights_are_refused_at_once():
    fitness = base.Fitness.__new__(base.Fitness)
    fitness.weights = itertools.repeat(-1.0)
    toolbox = spheres()
    toolbox.individual = lambda: type("Genome", (list,), {"fitness": fitness})()
    with pytest.raises(ValueError, match="1 to 30 fitness weights"):
        mq.Problem(toolbox)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mq.solve("mqap8-2fl-p00uni", callback=3), "'callback' must be a function"),
        (lambda: mq.solve("mqap8-2fl-p00uni", stats=3), "must be a DEAP Statistics"),
        (lambda: mq.solve("mqap8-2fl-p00uni", toolbox=3), "must be a DEAP Toolbox"),
        (lambda: mq.solve(3), "expected an Instance"),
        (lambda: mq.compare(5), "in a list or a dictionary, not 5"),
        (lambda: mq.compare(["ga", "nsga2"], 5), "expected an Instance"),
        (lambda: mq.Problem(spheres(), feasible=3), "'feasible' must be a function"),
    ],
)
def test_a_wrong_type_says_what_was_expected(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_feasible_may_call_the_toolboxs_evaluate():
    toolbox = spheres()
    problem = mq.Problem(toolbox, feasible=lambda x: toolbox.evaluate(x)[0] > 40)
    result = mq.solve(problem, mq.Script(sample), evaluations=100)
    assert result.evaluations == 100
    assert 40 < result.objectives[0, 0] < 45
