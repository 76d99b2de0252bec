"""The standard problems: their costs, their names, and where the names work."""

import hashlib
import json
import math
import pickle
import random
import re
from itertools import combinations, pairwise

import numpy as np
import pytest
from deap import algorithms, tools
from helpers import ROOT

import maqap_deap as mq
from maqap_deap.standard.families import FAMILIES
from maqap_deap.standard.problems import Cost


def tour(cities, distances):
    return sum(distances[a][b] for a, b in pairwise([*cities, cities[0]]))


def routes(customers, table):
    depot, trips = len(customers), [[]]
    for customer in customers:
        if sum(table[-1][stop] for stop in [*trips[-1], customer]) > 100:
            trips.append([])
        trips[-1].append(customer)
    return sum(tour([depot, *trip], table) for trip in trips)


def flow_shop(jobs, times):
    done = {}
    for place, job in enumerate(jobs):
        for machine, time in enumerate(times[job]):
            start = max(done.get((place - 1, machine), 0), done.get((place, machine - 1), 0))
            done[place, machine] = start + time
    return max(done.values())


def tardiness(jobs, table):
    times, weights, due = table
    ends = [sum(times[job] for job in jobs[: place + 1]) for place in range(len(jobs))]
    return sum(weights[job] * max(0, end - due[job]) for job, end in zip(jobs, ends, strict=True))


def job_shop(labels, table):
    (machines, times), done = table, []
    for job in [label // math.isqrt(len(labels)) for label in labels]:
        step = sum(earlier == job for earlier, _, _ in done)
        machine = machines[job][step]
        start = max([end for j, m, end in done if j == job or m == machine], default=0)
        done.append((job, machine, start + times[job][step]))
    return max(end for _, _, end in done)


def ordering(items, weights):
    return sum(weights[later][earlier] for earlier, later in combinations(items, 2))


def queens(rows, _):
    return sum(abs(rows[i] - rows[j]) == j - i for i, j in combinations(range(len(rows)), 2))


PLAIN = {
    "tsp": tour,
    "atsp": tour,
    "vrp": routes,
    "flowshop": flow_shop,
    "tardiness": tardiness,
    "jobshop": job_shop,
    "ordering": ordering,
    "queens": queens,
}


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("n", [4, 23, 300])
def test_each_cost_equals_a_plain_one(family, n):
    cost = Cost(f"{family}{n}")
    for wrap in (list, np.array):
        order = random.sample(range(n), n)
        assert cost(wrap(order)) == (PLAIN[family](order, cost.table.tolist()),)


@pytest.mark.parametrize(
    ("name", "digest"), json.loads((ROOT / "tests/stored/problems.json").read_text()).items()
)
def test_a_name_gives_the_same_problem_in_every_release(name, digest):
    cost = Cost(name)
    orders = [[(step * i + 1) % cost.n for i in range(cost.n)] for step in (1, -1, 7, 11)]
    content = repr([cost.table.tolist(), list(map(cost, orders))])
    assert hashlib.sha256(content.encode()).hexdigest()[:12] == digest


@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("child", [[0, 1, 2, 2], [0, 1, 2], [1, 2, 3, 4], [0, 1, 2, -1], "abcd"])
def test_a_cost_refuses_what_is_no_permutation(family, child):
    with pytest.raises(ValueError, match="not a permutation of 0..3"):
        mq.benchmark(f"{family}4").toolbox.evaluate(child)


def test_a_run_names_the_operator_that_breaks_a_permutation():
    def spoil(tour):
        tour[0] = tour[1]
        return (tour,)

    with pytest.raises(ValueError, match="crossover 'cxTwoPoint' returned .* not a permutation"):
        mq.solve("tsp20", mq.Algorithm("ga", mate=tools.cxTwoPoint), evaluations=500)
    with pytest.raises(ValueError, match="mutation 'spoil' returned .* not a permutation"):
        mq.solve("tsp20", mq.Algorithm("ga", mutate=spoil), evaluations=500)


def test_the_benchmarks_are_one_of_each_family_and_a_qap():
    *problems, qap = map(mq.benchmark, mq.PERMUTATION_BENCHMARKS)
    assert [problem.name.rstrip("0123456789") for problem in problems] == list(FAMILIES)
    assert isinstance(qap, mq.Instance)
    assert qap.n_objectives == 1


@pytest.mark.parametrize("name", mq.PERMUTATION_BENCHMARKS[:-1])
def test_its_toolbox_improves_a_population_in_deaps_loop(name):
    toolbox = pickle.loads(pickle.dumps(mq.load(name))).toolbox
    population = toolbox.population(n=20)
    start = min(map(toolbox.evaluate, population))
    algorithms.eaMuPlusLambda(population, toolbox, 20, 20, 0.7, 0.3, 15, verbose=False)
    assert min(map(toolbox.evaluate, population)) < start


@pytest.mark.parametrize(
    ("name", "message"),
    [("tsp3", "from 4 to 2,000"), ("tsp2001", "from 4"), ("tour60", "tsp, atsp"), (60, "tsp60")],
)
def test_a_wrong_name_is_refused(name, message):
    with pytest.raises(ValueError, match=message):
        mq.benchmark(name)


def test_a_users_file_of_the_same_name_comes_first_but_a_result_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tsp5").write_text("2\n0 1\n1 0\n0 2\n2 0\n")
    assert isinstance(mq.load("tsp5"), mq.Instance)
    (tmp_path / "tsp6").mkdir()
    (tmp_path / "tsp6/study.json").touch()
    assert isinstance(mq.load("tsp6"), mq.Problem)


def test_each_family_has_the_operators_that_the_manual_lists():
    page = (ROOT / "docs/permutations.md").read_text()
    rows = re.findall(r"^\| `([a-z]+)\d+` \|.*\| `(\w+)`, `(\w+)` \|$", page, re.MULTILINE)
    assert [family for family, _, _ in rows] == list(FAMILIES)
    for family, crossover, mutation in rows:
        toolbox = mq.benchmark(f"{family}9").toolbox
        assert toolbox.mate.func is getattr(mq, f"cx_{crossover}")
        assert toolbox.mutate.func is getattr(mq, f"mut_{mutation}")
