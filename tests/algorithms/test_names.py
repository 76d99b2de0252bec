"""An algorithm's name may give any of our crossovers and mutations."""

import pytest

import maqap_deap as mq
from maqap_deap.operators.crossover import CROSSOVERS
from maqap_deap.operators.mutation import MUTATIONS
from maqap_deap.study.contenders import as_contender


def found(instance, name, **operators):
    result = mq.solve(instance, mq.Algorithm(name, population=10, **operators), evaluations=200)
    return list(map(list, result.individuals))


@pytest.mark.parametrize("instance", ["mqap12-2fl-p00uni", "tsp12"])
@pytest.mark.parametrize("name", CROSSOVERS)
def test_a_name_runs_its_crossover(instance, name):
    named = found(instance, f"sde-{name}".replace("two_point", "2p"))
    assert named == found(instance, "sde", mate=CROSSOVERS[name])


@pytest.mark.parametrize("instance", ["mqap12-2fl-p00uni", "tsp12"])
@pytest.mark.parametrize("start", ["ga", "sde-edge", "nsga3-ts-novel"])
@pytest.mark.parametrize("name", MUTATIONS)
def test_a_name_runs_its_mutation(instance, start, name):
    assert found(instance, f"{start}-{name}") == found(instance, start, mutate=MUTATIONS[name])


def test_the_mutation_of_a_name_enters_its_key():
    names = "ga", "ga-insert", "ga-invert", "ga-edge-invert"
    assert len({as_contender(name).entry(on_problems=False).key for name in names}) == 4
