"""Before a study, a few individuals are evaluated here and in a worker."""

import os
import random
import time
from functools import partial

import numpy as np
import pytest
from helpers import sphere, spheres

import maqap_deap as mq
from maqap_deap.study import planning
from maqap_deap.study.execution import probing
from maqap_deap.study.execution.workers import start_workers

pytestmark = [
    pytest.mark.usefixtures("inline_workers"),
    pytest.mark.filterwarnings("error::UserWarning"),
]
SMALL = {"runs": 1, "evaluations": 10, "population": 10}


class Toll:
    """Loses its amount on the way to a worker."""

    def __init__(self, amount=0):
        self.amount = amount

    def __reduce__(self):
        return Toll, ()


def check(*evaluates, **options):
    problems = [mq.Problem(spheres(each), **options) for each in evaluates]
    with start_workers(1, None) as workers:
        planning.Testbed(problems, 100, None).check_problems(workers)


@pytest.fixture(autouse=True)
def _no_further_workers(monkeypatch):
    monkeypatch.setattr(probing, "_HASH_SEEDS", ())  # each seed takes a second


def test_only_the_order_of_a_set_of_strings_excuses_a_difference(monkeypatch, capsys):
    monkeypatch.setattr(probing, "_HASH_SEEDS", (1,))
    toll = Toll(7)  # so that the values differ even if the tests have PYTHONHASHSEED=0
    check(lambda x: (1e9 * toll.amount + int("".join(set("123456789"))),))
    assert "depend on the order of a set of strings" in capsys.readouterr().err
    with pytest.raises(ValueError, match="does not arrive"):
        check(lambda x: (toll.amount,))


def test_other_values_in_a_worker_refuse_a_study_and_a_tuning():
    toll = Toll(7)
    problem = mq.Problem(spheres(lambda x: (toll.amount,)), "tour")
    message = r"'tour' does not arrive.*\(7.0,\) in this process, but \(0.0,\) in a worker"
    with pytest.raises(ValueError, match=message):
        mq.compare(["ga", "nsga2"], problem, **SMALL)
    with pytest.raises(ValueError, match=message):
        mq.tune("ga", None, problem, evaluations=200)


@pytest.mark.parametrize("can_fork", [True, False])
def test_a_difference_shows_through_seeded_noise_and_tolerated_errors(can_fork, monkeypatch):
    if not can_fork:
        monkeypatch.delattr(os, "fork")
    toll = Toll(7)
    with pytest.raises(ValueError, match="does not arrive"):
        check(lambda x: (toll.amount * (x[0] < 0) + random.random() + np.random.random(),))
    with pytest.raises(ValueError, match="but ZeroDivisionError"):
        check(lambda x: (1 / toll.amount,), on_error="worst")


def test_noise_and_rounding_are_no_difference():
    own, remembered, toll = np.random.default_rng(0), {}, Toll(1e-9)
    check(lambda x: (own.random(),))
    check(lambda x: (float(own.random() < 0.2),))
    check(lambda x: (remembered.setdefault(tuple(x), own.random()),))
    check(lambda x: (os.urandom(1)[0],))
    check(lambda x: (1 + toll.amount,))


def test_the_users_generators_and_caches_stay_as_they_were(capsys):
    own, calls = random.Random(1), []
    states = own.getstate(), random.getstate(), np.random.get_state()[1].tolist()
    check(lambda x: print(calls.append(x)) or (own.random() + random.random() + np.random.rand(),))
    assert states == (own.getstate(), random.getstate(), np.random.get_state()[1].tolist())
    assert calls == []


def test_a_costly_evaluate_is_called_once_on_each_side(tmp_path, monkeypatch):
    def costly(x):
        with open(tmp_path / "calls", "a") as file:
            file.write("x")
        return sphere(x)

    monkeypatch.setattr(probing, "_SECONDS", 0)
    check(costly)
    assert (tmp_path / "calls").read_text() == "xx"


@pytest.mark.parametrize("evaluate", [lambda x: time.sleep(60), lambda x: os._exit(1)])
def test_an_evaluate_that_hangs_or_crashes_is_left_to_the_runs(evaluate, monkeypatch, capsys):
    monkeypatch.setattr(probing, "_PATIENCE", 0.1)
    check(evaluate)
    assert "could not check that the workers evaluate 'problem'" in capsys.readouterr().err


@pytest.mark.parametrize("cost", [sum, lambda x: x[0] > 0])
def test_problems_that_read_the_loops_variable_are_warned_of(cost):
    toolbox, problems = spheres(), [mq.Problem(spheres(), "other")]
    for scale in (1, 2, 3):
        toolbox.evaluate = lambda x: (scale * cost(x),)  # noqa: B023
        problems.append(mq.Problem(toolbox, f"map{scale}"))
    with pytest.warns(UserWarning, match="^'map1', 'map2', 'map3' seem to be the same problem"):
        mq.compare(["ga", "nsga2"], problems, **SMALL)


def test_the_same_values_from_other_code_are_warned_of():
    with pytest.warns(UserWarning, match="same problem"):
        check(sphere, lambda x: sphere(x))


@pytest.mark.parametrize(
    "cost",
    [
        lambda x, size: (size * sum(x),),
        lambda x, size: (size if max(map(abs, x)) < 0.1 else 1e9,),  # a constant penalty
        lambda x, size: (size if max(map(abs, x)) < 0.1 else sum(gene > 0 for gene in x),),
        lambda x, size: (1 / 0,),
    ],
)
def test_different_problems_raise_no_alarm(cost, recwarn):
    check(partial(cost, size=1), partial(cost, size=2))
    assert not recwarn
