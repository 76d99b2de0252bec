"""Studies of users' own scripts, and what a study says beside its verdict."""

import multiprocessing.pool
import random

import numpy as np
import pytest
from deap import algorithms, creator, tools
from helpers import ROOT, sphere, spheres

import maqap_deap as mq
from maqap_deap.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SMALL = {"runs": 3, "evaluations": 120, "population": 10, "jobs": 1}


def evolve(toolbox, size=10, mutpb=0.3, generations=10**6):
    toolbox.mate = mq.BanditMate({"one": tools.cxOnePoint, "two": tools.cxTwoPoint})
    population = [toolbox.individual() for _ in range(size)]
    algorithms.eaSimple(population, toolbox, 0.7, mutpb, generations, verbose=False)


def program(centre=0.0):
    return random.gauss(centre, 1)


def test_scripts_run_on_workers_as_they_do_in_solve_and_resume(tmp_path, capsys):
    toolbox = spheres()
    toolbox.register("mutate", lambda x: toolbox.evaluate(x) and tools.mutGaussian(x, 0, 1, 0.5))
    problem, mine = mq.Problem(toolbox), mq.Script(evolve)
    contenders = {"mine": mine, "short": mq.Script(evolve, size=4, generations=0), "ga": "ga"}
    with pytest.warns(UserWarning, match="for free"):  # under ga, the mutation's evaluations are
        study = mq.compare(contenders, problem, **SMALL, out=tmp_path)
    by_hand = [mq.solve(problem, mine, evaluations=120, seed=s).objectives.min() for s in (1, 2, 3)]
    assert study.scores.query("algorithm == 'mine'").best.tolist() == by_hand
    assert study.shares().loc["mine"].sum() == pytest.approx(1)
    assert study.shares().one["mine"] < 1
    assert "short ended before its budget in 3 of 3 runs, after 4 evaluations" in repr(study)
    assert "in the whole loop" in (tmp_path / "report.html").read_text()
    mq.compare(contenders | {"mine": mq.Script(evolve, size=11)}, problem, **SMALL, out=tmp_path)
    assert "6 of 9 runs are already" in capsys.readouterr().err


@pytest.mark.usefixtures("inline_workers")
class TestInline:
    def test_whole_programs(self, tmp_path):
        scripts = {"low": program, "high": mq.Script(program, centre=9)}
        study = mq.compare(scripts, out=tmp_path)
        assert study.verdict().startswith("low beats high")
        assert "evaluations" not in study.scores
        assert "own budgets" in repr(study)
        assert "maximise=True" in repr(study)
        random.seed(1)
        assert study.scores.best[0] == program()
        again = mq.compare(scripts, maximise=True, out=tmp_path)
        assert again.verdict().startswith("high beats")
        assert "maximise=True" not in repr(again)
        assert repr(mq.load_study(tmp_path)) == repr(again)

    @pytest.mark.parametrize(
        ("other", "options", "message"),
        [
            ("ga", {}, "needs instances"),
            (mq.Script(evolve), {}, r"Without instances, the script is called as evolve\(\)"),
            (lambda: "best", {}, "must return its score as one number"),
            (program, {"evaluations": 100}, "keep their own budgets"),
            ("ga", {"instances": "mqap8-2fl-p00uni", "maximise": True}, "fitness weights say it"),
        ],
    )
    def test_bad_input(self, other, options, message):
        with pytest.raises(ValueError, match=message):
            mq.compare({"one": mq.Script(program), "other": other}, **options)

    def test_a_script_that_seeds_itself_is_doubted(self):
        with pytest.warns(UserWarning, match="Every run of seeded gave the same result"):
            mq.compare({"free": program, "seeded": lambda: random.seed(42) or program()})

    def test_it_says_where_contenders_differ_in_more_than_one_thing(self):
        def printed(rival):
            return repr(mq.compare({"own": "ga", "rival": rival}, mq.Problem(spheres()), **SMALL))

        assert "more than one thing: loop (" in printed(tools.cxTwoPoint)
        assert "mutation_rate (" in printed(
            mq.Algorithm("ga", mate=tools.cxOnePoint, mutation_rate=1)
        )
        assert "Note" not in printed(mq.Algorithm("ga", mate=tools.cxOnePoint))

    @pytest.mark.parametrize("make", [np.random.default_rng, np.random.RandomState, random.Random])
    def test_a_generator_of_the_users_is_seeded_for_each_run(self, make, tmp_path, capsys):
        def starts():
            toolbox, generator = spheres(), make()
            toolbox.individual = lambda: creator.Position(generator.uniform(0, 5) for _ in range(6))
            study = mq.compare(["ga", "nsga2"], mq.Problem(toolbox), **SMALL, out=tmp_path)
            return study.progress().query("evaluations == 10").best.tolist()

        first = starts()
        assert len(set(first)) == 3
        assert first[:3] == first[3:]
        assert starts() == first
        assert "6 of 6 runs are already" in capsys.readouterr().err

    def test_noise_is_noticed_and_repeats_answer_it(self):
        toolbox = spheres(lambda x: (sphere(x)[0] + random.gauss(0, 50),))
        with pytest.warns(UserWarning, match="noisy.*repeats"):
            lucky = mq.compare(["ga", "nsga2"], mq.Problem(toolbox), **SMALL)
        fair = mq.compare(["ga", "nsga2"], mq.Problem(toolbox, repeats=400), **SMALL)
        assert "noisy" in repr(lucky)
        assert "mean of 400" in repr(fair)
        assert lucky.scores.best.max() < 0 < fair.scores.best.min()

    def test_failures_are_counted(self):
        problem = mq.Problem(spheres(lambda x: sphere(x) if x[0] > 0 else 1 / 0), on_error="worst")
        study = mq.compare({"ga": "ga", "mine": mq.Script(evolve)}, problem, **SMALL)
        assert study.scores.failures.min() > 0
        assert "evaluations of mine failed" in repr(study)

    def test_a_vectorised_map_travels_and_a_pool_is_set_aside(self):
        def best(toolbox):
            contenders = {"ga": "ga", "mine": mq.Script(lambda own: toolbox and evolve(own))}
            return mq.compare(contenders, mq.Problem(toolbox), **SMALL).scores.best.tolist()

        vectorised, pooled = spheres(lambda rows: list(map(sphere, rows))), spheres()
        vectorised.map = lambda function, rows: function(rows)
        with multiprocessing.pool.ThreadPool(1) as pool:
            pooled.register("map", pool.map)
            assert best(vectorised) == best(pooled) == best(spheres())

    def test_a_study_with_rules_keeps_them_and_notices_another_limit(self, tmp_path):
        hospital = mq.load(ROOT / "data/district-hospital")
        for limit in (2, 4):
            limited = hospital.with_max_moves(limit)
            study = mq.compare(["nsga2", "ga"], limited, **SMALL, out=tmp_path)
            runs = study.stored_runs(hospital.name, "nsga2")
            assert max(run["objectives"][:, -1].max() for run in runs) == limit
            assert not any(limited.broken_rules(p) for run in runs for p in run["permutations"])
        tests = study.tests("epsilon")
        assert tests.equals(mq.judge(study.scores, "epsilon").tests)
        assert len(tests) == 1

    def test_a_script_and_its_problem_from_one_file_share_its_globals(self, tmp_path, capsys):
        (file := tmp_path / "mine.py").write_text(
            "import maqap_deap as mq\nfrom helpers import spheres\nbox = spheres()\n"
            "def search(_):\n    while True: box.evaluate(box.individual())\n"
            "script = mq.Script(search)\n"
        )
        options = f"--instance {file}:box --evaluations 100 --runs 2 --out {tmp_path}"
        with pytest.raises(SystemExit, match="0"):
            main(["compare", "ga", f"{file}:script", *options.split()])
        assert set(mq.load_study(tmp_path).scores.evaluations) == {100}
