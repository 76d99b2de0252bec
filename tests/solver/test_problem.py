"""Users' own problems."""

import copy
import math
import operator
import pickle
import random
from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from deap import algorithms, base, benchmarks, creator, gp, tools

import maqap_deap as mq
from maqap_deap.algorithms.names import LOOPS
from maqap_deap.cli import main

creator.create("Most", base.Fitness, weights=(2.0,))
creator.create("Opposed", base.Fitness, weights=(-1.0, 1.0))
creator.create("Switches", list, fitness=creator.Most)
creator.create("Levels", np.ndarray, fitness=creator.Opposed)
creator.create("Formula", gp.PrimitiveTree, fitness=creator.Most)
GENERAL = [loop for loop in LOOPS if loop != "memetic"]


def toolbox_of(individual, evaluate, mate, mutate):
    toolbox = base.Toolbox()
    vars(toolbox).update(individual=individual, evaluate=evaluate, mate=mate, mutate=mutate)
    return toolbox


def bits(evaluate=lambda x: (sum(x),)):
    toolbox = toolbox_of(
        lambda: creator.Switches(random.choices((0, 1), k=40)), evaluate,
        tools.cxTwoPoint, lambda x: tools.mutFlipBit(x, 0.05),
    )  # fmt: skip
    toolbox.register("select", tools.selTournament, tournsize=2)
    return toolbox


def reals():
    def evaluate(x):
        one, two = benchmarks.zdt1(np.clip(x, 0, 1))
        return (one, -two) if x[1] < 0.9 else (math.inf, -math.inf)

    return toolbox_of(
        lambda: creator.Levels(np.random.random(5)), evaluate,
        lambda a, b: tools.cxBlend(a, b, 0.3), lambda x: tools.mutGaussian(x, 0, 0.1, 0.3),
    )  # fmt: skip


def trees():
    primitives = gp.PrimitiveSet("main", 1)
    primitives.addPrimitive(operator.add, 2)
    return toolbox_of(
        lambda: creator.Formula(gp.genFull(primitives, 1, 2)),
        lambda tree: (-abs(gp.compile(tree, primitives)(1) - 12),),
        gp.cxOnePoint, gp.mutShrink,
    )  # fmt: skip


@pytest.mark.parametrize("loop", GENERAL)
@pytest.mark.parametrize("make", [bits, reals, trees])
def test_every_loop_improves_on_any_kind_of_individual(make, loop):
    problem, algorithm = mq.Problem(make()), mq.Algorithm(loop, population=20)
    start, result = (mq.solve(problem, algorithm, evaluations=budget) for budget in (20, 500))
    assert type(result.individuals[0]) is type(problem.sample())
    assert result.evaluations == 500
    assert np.array_equal([make().evaluate(x) for x in result.individuals], result.objectives)
    assert result.objectives[:, -1].max() > start.objectives[:, -1].max()


def test_ga_is_deaps_simple_algorithm_draw_for_draw():
    toolbox, best = bits(), tools.HallOfFame(1)
    stats = tools.Statistics(lambda x: x.fitness.values[0])
    stats.register("mean", np.mean)
    random.seed(5)
    population = [toolbox.individual() for _ in range(15)]
    _, log = algorithms.eaSimple(population, toolbox, 0.6, 0.3, 12, stats, best, verbose=False)
    algorithm = mq.Algorithm("ga", population=15, crossover_rate=0.6, mutation_rate=0.3)
    result = mq.solve(
        mq.Problem(toolbox), algorithm, None, sum(log.select("nevals")), seed=5, stats=stats
    )
    assert result.logbook.select("mean") == log.select("mean")
    assert result.objectives[0, 0] == best[0].fitness.values[0]


def test_a_bare_name_uses_the_problems_own_crossover():
    problem = mq.Problem(bits())
    for algorithm in (None, "nsga2", mq.Algorithm(population=10)):
        assert list(mq.solve(problem, algorithm, evaluations=150).usage) == ["cxTwoPoint"]
    toolbox = bits()
    toolbox.mate = mq.BanditMate({"one": tools.cxOnePoint, "two": tools.cxTwoPoint})
    assert list(mq.solve(mq.Problem(toolbox), "ga-ucb", evaluations=150).usage) == ["one", "two"]


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mq.solve(mq.Problem(bits()), "memetic"), "needs the distances and flows"),
        (lambda: mq.solve(mq.Problem(bits()), "nsga2-pmx"), "crosses permutations"),
        (lambda: mq.solve(bits()), r"Problem\(toolbox\)"),
        (lambda: mq.compare(["nsga2", "ga"], [bits()]), r"Problem\(toolbox\)"),
        (lambda: mq.Problem(base.Toolbox()), "no 'evaluate'"),
        (lambda: mq.Problem(toolbox_of(list, sum, None, None)), "have no fitness"),
        (lambda: mq.solve(mq.Problem(bits(sum))), "'sum'.* a tuple of 1 number"),
        (lambda: mq.solve(mq.Problem(bits(lambda x: (1, 2)))), "a tuple of 1 number"),
        (lambda: mq.solve(mq.Problem(bits(lambda x: (math.nan,)))), "NaN"),
        (lambda: mq.solve(mq.Problem(bits(lambda x: x[99]))), r"(?s)evaluate.*x\[99\].*IndexError"),
        (lambda: mq.solve(mq.Problem(bits()), evaluations=100).pick(), "no layout problem"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_a_study_is_in_the_users_units_and_notices_a_changed_problem(
    tmp_path, capsys, inline_workers
):
    def compare(problems):
        contenders = {
            "own": "ga",
            "none": mq.Algorithm("ga", mate=lambda a, b: (a, b), mutation_rate=0),
        }
        return mq.compare(
            contenders, problems, runs=5, evaluations=300, population=20, jobs=1, out=tmp_path
        )

    study = compare([mq.Problem(bits(), name="bits")])
    assert study.verdict().startswith("own beats none (best value")
    assert "IGD" not in repr(study)
    assert study.scores.best.between(20, 40).all()
    assert study.progress().groupby(["algorithm", "run"]).best.is_monotonic_increasing.all()
    assert all(np.load(path)["individuals"].shape[1] == 40 for path in tmp_path.rglob("*.npz"))
    mixed = compare([mq.Problem(bits(), name="bits"), mq.Problem(reals()), mq.Problem(trees())])
    assert "10 of 30 runs" in capsys.readouterr().err
    assert "IGD+" in mixed.verdict()
    assert compare(mq.Problem(bits(lambda x: (-sum(x),)), "bits")).scores.best.max() < 0


def test_on_the_command_line(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(
        "import random\nfrom deap import base, creator, tools\n"
        "creator.create('Least', base.Fitness, weights=(-1.0,))\n"
        "creator.create('Order', list, fitness=creator.Least)\n"
        "box = base.Toolbox()\n"
        "box.individual = lambda: creator.Order(random.sample(range(9), 9))\n"
        "box.evaluate = lambda x: (sum(abs(i - v) for i, v in enumerate(x)),)\n"
        "box.mate, box.mutate = tools.cxOrdered, lambda x: tools.mutShuffleIndexes(x, 0.1)\n"
    )
    budget = ["--evaluations", "200", "--population", "10"]
    for command in (
        ["solve", "mine.py:box", "--out", "run"],
        ["compare", "nsga3", "nsga3-ts", "--instance", "mine.py:box", "--runs", "1", "--jobs", "1"],
    ):
        with pytest.raises(SystemExit, match="0"):
            main(command + budget)
    printed = capsys.readouterr().out
    assert "cxOrdered 100%" in printed
    assert "% pmx" in printed
    assert (tmp_path / "run/front.csv").read_text().startswith("objective_1,individual\n")
    assert len(list(tmp_path.glob("results/study/runs/*/*.npz"))) == 2


def test_an_algorithm_without_a_name_keeps_the_problems_crossover():
    toolbox = toolbox_of(
        lambda: creator.Switches(random.sample(range(9), 9)),
        lambda x: (x[0],),
        tools.cxOrdered,
        None,
    )
    problem, mutate = mq.Problem(toolbox), tools.mutInversion
    unnamed, named = mq.Algorithm(mutate=mutate), mq.Algorithm("nsga3-ts", mutate=mutate)
    for same in (unnamed, replace(unnamed, population=9), pickle.loads(pickle.dumps(unnamed))):
        assert list(mq.solve(problem, same, evaluations=150).usage) == ["cxOrdered"]
    assert list(mq.solve(problem, named, evaluations=150).usage) == ["pmx", "cx", "two_point"]


@pytest.mark.parametrize("chosen", [False, True])
def test_a_mutant_that_is_returned_as_a_copy_keeps_its_attributes(chosen):
    def aged(individual):
        twin = copy.deepcopy(individual)
        twin.age = getattr(twin, "age", 0) + 1
        return (twin,)

    mutate = mq.BanditMutate({"aged": aged}) if chosen else aged
    algorithm = mq.Algorithm("ga", mutate=mutate, population=4, crossover_rate=0, mutation_rate=1)
    problem = mq.Problem(bits(lambda x: (getattr(x, "age", 0),)))
    assert mq.solve(problem, algorithm, evaluations=40).individuals[0].age == 9


@pytest.mark.parametrize(
    ("entry", "rate"), [("mate", "crossover_rate"), ("mutate", "mutation_rate")]
)
def test_an_operator_is_not_needed_at_a_rate_of_zero(entry, rate):
    toolbox = bits()
    delattr(toolbox, entry)
    assert (
        mq.solve(mq.Problem(toolbox), mq.Algorithm("ga", **{rate: 0}), None, 300).evaluations == 300
    )
    with pytest.raises(ValueError, match=f"no '{entry}'.*{rate}=0"):
        mq.solve(mq.Problem(toolbox), "ga")


@pytest.mark.parametrize(
    "mutation",
    [tools.mutFlipBit, tools.mutInversion, partial(tools.mutFlipBit, indpb=1), lambda x: (x,)],
)
def test_a_mutation_given_as_a_crossover_is_refused_with_the_remedy(mutation):
    with pytest.raises(ValueError, match=r"Algorithm\(mutate="):
        mq.compare({"a": "ga", "b": mutation}, [mq.Problem(bits())])


@pytest.mark.filterwarnings("error")
def test_an_operator_that_would_lose_the_toolboxs_decorator_gets_a_warning():
    def bounded(operator):
        return lambda *individuals: operator(*individuals)

    toolbox = bits()
    toolbox.register("mate", toolbox.mate)
    toolbox.decorate("mate", bounded)
    problem = mq.Problem(toolbox)
    with pytest.warns(UserWarning, match=r"decorated.*mate=decorator\(operator\)"):
        mq.solve(problem, mq.Algorithm("ga", mate=tools.cxOnePoint), evaluations=100)
    kept = mq.Algorithm("ga", mate=bounded(tools.cxOnePoint), mutate=tools.mutInversion)
    assert mq.solve(problem, kept, evaluations=100).evaluations == 100
