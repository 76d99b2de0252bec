"""The assumptions that a study's verdict rests on."""

import random
import shutil

import numpy as np
import pandas as pd
import pytest
from deap import algorithms
from helpers import ROOT, sphere, spheres

import maqap_deap as mq
from maqap_deap.analysis import race

pytestmark = [
    pytest.mark.usefixtures("inline_workers"),
    pytest.mark.filterwarnings("ignore:.*the same problem"),  # on purpose, to test the seeds
]


def search(toolbox, skip=0):
    """Random search. `skip` only throws draws away, so all such contenders are equally good."""
    for _ in range(skip):
        random.random()
    while True:
        toolbox.evaluate(toolbox.individual())


EQUAL = {"a": mq.Script(search), "b": mq.Script(search, skip=1000)}


def problems(*names):
    return [mq.Problem(spheres(lambda x, k=name: k and sphere(x)), name) for name in names]


def test_each_instance_has_its_own_seeds_which_the_contenders_share():
    scores = mq.compare(EQUAL, problems("x", "y", "z"), runs=2, evaluations=5).scores
    assert scores.seed.nunique() == 6
    assert set(scores.groupby(["instance", "run"]).seed.nunique()) == {1}
    assert set(scores.query("instance == 'x'").seed) == {1, 2}
    assert set(scores.run) == {1, 2}


def test_solve_repeats_a_run_from_its_seed_column():
    first, second = problems("x", "y")
    row = mq.compare(EQUAL, [first, second], runs=1, evaluations=5).scores.iloc[-1]
    assert mq.solve(second, EQUAL["b"], evaluations=5, seed=row.seed).objectives[0, 0] == row.best


def test_a_further_instance_leaves_the_others_runs_valid(tmp_path, capsys):
    for names in ("x", "xz", "xyz"):
        mq.compare(EQUAL, problems(*names), runs=1, evaluations=5, out=tmp_path)
    said = capsys.readouterr().err
    assert "2 of 4 runs are already" in said
    assert "4 of 6 runs are already" in said


def test_tuning_gives_each_instance_its_own_seeds():
    space = {"skip": (0, 50)}
    tuned = mq.tune(EQUAL["a"], space, problems("x", "y"), runs=8, final_runs=1, evaluations=5)
    assert tuned.trials.seed.is_unique


def test_a_stored_study_with_shared_seeds_says_what_to_doubt(tmp_path):
    study = mq.load_study(shutil.copytree(ROOT / "tests/stored/study-3", tmp_path / "old"))
    assert "the same seeds on every instance" in repr(study)
    assert set(study.scores.seed) == {1, 2, 3, 4, 5, 6}


def noisy(centre):
    return random.gauss(centre, 1)


RACERS = {name: mq.Script(noisy, centre=x) for name, x in {"a": 0, "b": 0.01, "far": 9}.items()}


def test_a_race_spends_less_than_five_percent_however_often_it_is_carried_on(tmp_path, monkeypatch):
    levels, judge_at = [], race.judge_at

    def recording(*arguments, **options):
        levels.append(options.get("level", 0))
        return judge_at(*arguments, **options)

    monkeypatch.setattr(race, "judge_at", recording)
    monkeypatch.setattr(mq.Study, "report", lambda _: None)
    for runs in (7, 8, 8, 9, 14):
        study = mq.compare(RACERS, runs=runs, race=True, out=tmp_path)
    assert study.ranking().runs.to_dict() == {"a": 14, "b": 14, "far": 7}
    assert sum(level > 0 for level in levels) == 4
    assert sum(levels) < 0.05


def test_a_drop_stands_after_another_study_in_the_folder_and_with_fewer_runs(tmp_path):
    first = mq.compare(RACERS, runs=7, race=True, out=tmp_path).ranking()
    mq.compare(RACERS, runs=2, out=tmp_path)
    assert mq.compare(RACERS, runs=3, race=True, out=tmp_path).ranking().equals(first)


def test_a_further_contender_starts_a_new_race(tmp_path, capsys):
    mq.compare(dict(list(RACERS.items())[:2]), runs=3, race=True, out=tmp_path)
    assert "new race" not in capsys.readouterr().err
    mq.compare(RACERS, runs=3, race=True, out=tmp_path)
    assert "This is a new race" in capsys.readouterr().err


def test_a_setting_without_effect_opens_the_verdict_with_identical():
    contenders = {name: mq.Script(lambda _: noisy(0), _=name) for name in "ab"}
    verdict = mq.compare(contenders | {"far": RACERS["far"]}).verdict()
    assert verdict.startswith("a and b gave identical results for every seed.")
    assert "a beats far" in verdict
    assert "simpler" not in verdict
    assert "race" not in verdict


def interleaved(runs):
    costs = np.arange(runs) + 0.1 * (-1) ** np.arange(runs)
    scores = {"algorithm": ["a"] * runs + ["b"] * runs, "cost": [*range(runs), *costs]}
    return mq.judge(pd.DataFrame(scores), "cost").sentence


def test_only_many_runs_show_that_a_difference_is_small():
    assert "too few to show" in interleaved(4)
    assert "neither side wins more than 58%" in interleaved(100)


def test_the_advised_seed_shares_no_run_with_the_study():
    study = mq.compare(EQUAL, problems("x", "y"), runs=3, evaluations=5, seed=5)
    assert study.verdict().endswith("seed=8.")


def papers_loop(toolbox):
    population = toolbox.population(n=20)
    while True:
        for layout in population:
            if not layout.fitness.valid:
                layout.fitness.values = toolbox.evaluate(layout)
        population = toolbox.select(population, 20)
        population += algorithms.varAnd(population, toolbox, 1.0, 0.2)


def test_beside_a_script_our_loops_are_judged_by_an_archive_too():
    contenders = {"script": mq.Script(papers_loop), "ours": "nsga3-ts"}
    study = mq.compare(contenders, "mqap20-5fl-n25uni", runs=1, evaluations=600, population=20)
    assert len(study.stored_runs("mqap20-5fl-n25uni", "ours")[0]["objectives"]) > 40
    assert "every contender is judged as a script is" in repr(study)
    assert "favour a larger front" not in repr(study)


@pytest.mark.parametrize(
    ("instance", "archive", "noted"),
    [
        ("mqap8-2fl-p00uni", None, True),
        ("mqap8-2fl-p00uni", 9, False),
        ("mqap8-1fl-p00uni", None, False),
    ],
)
def test_unequal_sizes_of_front_get_a_note(instance, archive, noted):
    sizes = {f"{size}": mq.Algorithm("nsga2", population=size, archive=archive) for size in (8, 20)}
    study = mq.compare(sizes, instance, runs=1, evaluations=50)
    assert ("favour a larger front" in repr(study)) == noted
    tuned = mq.tune(
        sizes["8"], {"population": (9, 20)}, instance, runs=4, final_runs=1, evaluations=50
    )
    assert ("favours a larger front" in repr(tuned)) == noted


@pytest.mark.parametrize("resumes", [True, False])
def test_a_run_that_reads_what_another_wrote_is_doubted(resumes, tmp_path, recwarn):
    def program(shift):
        state = tmp_path / "state.txt"
        earlier = float(state.read_text()) if resumes and state.exists() else 0
        (tmp_path / "new").write_text(str(earlier + noisy(shift)))
        return float((tmp_path / "new").replace(state).read_text())

    study = mq.compare([mq.Script(program, shift=shift) for shift in (0, 1)], runs=2)
    assert ("state.txt, which another run wrote" in repr(study)) == resumes
    assert any("state.txt" in str(warning.message) for warning in recwarn) == resumes


def test_an_operator_that_evaluates_for_free_in_our_loop_is_warned_of():
    toolbox = spheres()
    toolbox.register("mutate", lambda x: toolbox.evaluate(x) and (x,))
    with pytest.warns(UserWarning, match="gets those for free"):
        mq.compare(["ga", "nsga2"], mq.Problem(toolbox), runs=1, evaluations=150)


@pytest.mark.filterwarnings("error::UserWarning")
def test_two_problems_from_one_toolbox_keep_the_entries_that_evaluate_uses():
    toolbox = spheres(lambda x: (toolbox.offset() + sphere(x)[0],))
    toolbox.offset = lambda: 1000
    far = mq.Problem(toolbox)
    toolbox.offset = lambda: 0
    assert mq.solve(far, "ga", evaluations=100).objectives[0, 0] > 1000
    assert mq.compare(["ga", EQUAL["a"]], far, runs=1, evaluations=100).scores.best.min() > 1000
    assert toolbox.offset() == 0
