"""What the loop `sde` does beyond the other loops."""

import pytest
from helpers import sphere, spheres

import maqap_deap as mq
from maqap_deap.engine import seen_genes
from maqap_deap.engine.seen_genes import SeenGenes


def evaluated_layouts(instance, algorithm):
    toolbox, layouts = mq.make_toolbox(instance), []
    toolbox.register("evaluate", lambda x: layouts.append(tuple(x)) or instance.evaluate(x))
    mq.solve(instance, algorithm, toolbox, 2000)
    return layouts


def test_no_layout_is_evaluated_twice(small):
    assert len(set(evaluated_layouts(small, "sde"))) == 2000


def test_a_mutation_rate_of_zero_leaves_copies_alone(small):
    algorithm = mq.Algorithm("sde", crossover_rate=0, mutation_rate=0)
    assert len(set(evaluated_layouts(small, algorithm))) == 92


def test_a_mutation_that_changes_nothing_does_not_stall_the_run():
    algorithm = mq.Algorithm("sde", mutate=lambda x: (x,), crossover_rate=0, population=10)
    assert mq.solve(mq.Problem(spheres(sphere)), algorithm, evaluations=100).evaluations == 100


@pytest.mark.parametrize(
    ("one", "other"), [([-1, 0], [-2, 0]), ([-1.0], [-2.0]), ({-1}, {-2}), ([[1], [2]], [[2], [1]])]
)
def test_only_equal_genes_count_as_seen(one, other):
    seen = SeenGenes()
    assert [seen.add(x) for x in (one, other, one.copy())] == [True, True, False]


def test_genes_that_cannot_be_read_are_always_new():
    seen, hidden = SeenGenes(), object()
    assert [seen.add(hidden), seen.add(hidden)] == [True, True]


def test_the_memory_of_genes_is_bounded(monkeypatch):
    monkeypatch.setattr(seen_genes, "_CAPACITY", 2)
    seen = SeenGenes()
    assert [seen.add([x]) for x in (1, 2, 1, 3, 1)] == [True, True, False, True, True]


def test_the_bandit_is_the_default_mating(small):
    assert list(mq.solve(small, "sde", evaluations=200).usage) == ["pmx", "cx", "two_point"]


def test_it_beats_the_papers_algorithm():
    instance = mq.load("mqap25-5fl-n25rl")
    fronts = [mq.solve(instance, name, evaluations=10_000).objectives for name in ("sde", "nsga3")]
    ours, paper = mq.score_fronts(fronts)["igd_plus"]
    assert ours < paper
