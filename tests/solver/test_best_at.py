"""When a run first reached its best value."""

import random

import pytest
from deap import algorithms, base, creator, tools

import maqap_deap as mq

creator.create("WeightedOnes", base.Fitness, weights=(0.3,))
creator.create("OnesString", list, fitness=creator.WeightedOnes)


def onemax(log, **options):
    """`log` gets a copy of each individual that is evaluated."""
    toolbox = base.Toolbox()
    toolbox.individual = lambda: creator.OnesString(random.choices([0, 1], k=14))
    toolbox.evaluate = lambda bits: log.append(list(bits)) or (sum(bits),)
    toolbox.mate = tools.cxTwoPoint
    toolbox.register("mutate", tools.mutFlipBit, indpb=0.1)
    toolbox.register("select", tools.selTournament, tournsize=3)
    toolbox.register("map", options.pop("map", map))
    return mq.Problem(toolbox, **options)


def evolve(toolbox):
    first = [toolbox.individual() for _ in range(20)]
    algorithms.eaSimple(first, toolbox, 0.7, 0.3, 10**6, verbose=False)


def own_map(function, items):
    return [function(item) for item in items]


LOOPS = ["ga", "nsga3", "nsga2", "spea2", "sde", "moead", "moead-dra", "moeadd"]


@pytest.mark.parametrize("mapper", [map, own_map])
@pytest.mark.parametrize(
    "algorithm", [*(mq.Algorithm(loop, population=20) for loop in LOOPS), mq.Script(evolve)]
)
def test_the_record_is_the_first_evaluation_that_gave_the_result(algorithm, mapper):
    log = []
    result = mq.solve(onemax(log, map=mapper), algorithm, evaluations=400)
    values = list(map(sum, log))
    assert result.best_at == values.index(round(result.objectives[0, 0])) + 1 > 20


@pytest.mark.parametrize("algorithm", ["ga", mq.Script(evolve)])
def test_infeasible_individuals_and_fresh_evaluations_do_not_count(algorithm):
    log = []
    problem = onemax(log, feasible=lambda bits: bits[0] == 0, repeats=3)
    result = mq.solve(problem, algorithm, evaluations=600)
    values = [sum(bits) * (bits[0] == 0) for bits in log[:600]]
    assert result.best_at == values.index(max(values)) + 1


def test_a_loop_that_loses_its_best_is_timed_by_the_value_that_it_ends_on():
    log = []
    forgetful = mq.Algorithm("nsga3", population=10, select=tools.selWorst)
    result = mq.solve(onemax(log), forgetful, evaluations=200)
    assert result.objectives[0, 0] < sum(log[0])
    assert result.best_at == 1


@pytest.mark.parametrize("loop", ["nsga3-pmx", "ga"])
def test_a_run_on_an_instance_has_its_result_just_from_that_evaluation_on(loop):
    def run(evaluations):
        return mq.solve("mqap12-1fl-p00uni", loop, evaluations=evaluations)

    whole = run(1500)
    assert run(whole.best_at).objectives[0] == whole.objectives[0]
    assert run(whole.best_at - 1).objectives[0] > whole.objectives[0]


@pytest.mark.parametrize("instance", ["mqap12-1fl-p00uni", "mqap100-1fl-p00uni"])
def test_memetic_is_timed_between_the_snapshots_around_its_last_improvement(instance):
    result = mq.solve(instance, "memetic", evaluations=20_000)
    before = [at for at, costs in result.snapshots if costs.min() > result.objectives.min()]
    after = [at for at, costs in result.snapshots if costs.min() == result.objectives.min()]
    assert max(before) < result.best_at <= min(after, default=result.evaluations - 1)


def test_several_objectives_have_no_record(small):
    assert mq.solve(small, evaluations=200).best_at is None
