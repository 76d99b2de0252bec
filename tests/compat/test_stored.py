"""What earlier releases stored must keep opening. Never regenerate the samples: add new ones."""

import hashlib
import importlib
import json
import pickle
import shutil
import sys
from functools import partial
from itertools import product

import numpy as np
import pytest
from deap import algorithms
from helpers import ROOT

import maqap_deap as mq
from maqap_deap._compat import moved
from maqap_deap.formats.python_file import import_named
from maqap_deap.formats.result_folder import read_front

SAMPLES = ROOT / "tests" / "stored"


def test_a_result_of_version_1():
    layout = read_front(SAMPLES / "result-1").pick()
    costs = mq.load("mqap6-2fl-n50uni").evaluate(layout.permutation)
    assert tuple(layout.costs.cost) == costs


def test_a_study_of_version_1_opens_and_is_reused_except_for_nsga3(
    tmp_path, capsys, inline_workers
):
    folder = shutil.copytree(SAMPLES / "study-1", tmp_path / "study")
    stored = mq.load_study(folder).scores
    again = mq.compare(
        ["nsga3-ts", "moead"], ["mqap6-2fl-n50uni"], runs=1, evaluations=300, out=folder
    )
    assert len(stored) == len(again.scores) == 2
    assert "1 of 2 runs" in capsys.readouterr().err
    assert set(again.progress().algorithm) == {"nsga3-ts"}  # only a new run has snapshots


def test_a_newer_version_is_refused(tmp_path):
    (tmp_path / "study.json").write_text(json.dumps({"format": "maqap-study", "version": 99}))
    with pytest.raises(ValueError, match="version 99.*upgrade"):
        mq.load_study(tmp_path)


def test_a_result_of_version_1_with_names_and_empty_rooms():
    layout = read_front(SAMPLES / "result-1-named").pick()
    assert tuple(layout.costs.cost) == mq.load(ROOT / "data/hospital").evaluate(layout.permutation)


def test_a_generated_matrix_file_of_version_1():
    stored, generated = mq.load(SAMPLES / "matrices-1.dat"), mq.load("mqap6-2fl-n50uni")
    assert np.array_equal(stored.flows, generated.flows)
    assert np.array_equal(stored.distances, generated.distances)


@pytest.mark.parametrize("policy", ["ts", "dts", "ucb", "pm", "ap", "random"])
def test_a_checkpoint_of_version_1_judges_its_waiting_matings_and_carries_on(policy):
    saved = pickle.loads((SAMPLES / "checkpoint-1/bandits.pickle").read_bytes())[policy]
    toolbox, brood = mq.make_toolbox(mq.load("mqap8-2fl-n50uni")), saved["checkpoint"].pop("brood")
    vars(toolbox).update(saved["checkpoint"])
    for child in brood:
        child.fitness.values = toolbox.evaluate(child)
    assert toolbox.mate.summary().to_numpy().tolist() == saved["summary"]
    algorithms.eaMuPlusLambda(brood, toolbox, 12, 12, 1, 0, 3, verbose=False)
    history = toolbox.mate.history()
    assert len(history.uses.unstack()) == 8
    assert history.successes.dtype == "int64"


def test_a_pickled_instance_and_toolbox_still_work():
    saved = pickle.loads((SAMPLES / "checkpoint-1/toolbox.pickle").read_bytes())
    old = mq.solve(saved["instance"], saved["algorithm"], saved["toolbox"], 500)
    new = mq.solve(mq.load("mqap8-2fl-n50uni"), mq.Algorithm("nsga2", mutation_rate=0.5), None, 500)
    assert np.array_equal(old.objectives, new.objectives)
    assert len(saved["toolbox"].local_search(saved["toolbox"].population(2)[0])[0]) == 8


@pytest.mark.parametrize(
    ("run", "digest"), json.loads((SAMPLES / "seeds.json").read_text()).items()
)
def test_named_algorithms_keep_their_results_for_a_seed(run, digest):
    name, instance = run.split()
    instance = mq.load(instance)
    if name.startswith("nsga3"):  # these digests are from before the intercepts were corrected
        points = mq.reference_points(instance.n_objectives)
        name = mq.Algorithm(
            name, select=partial(mq.sel_nsga3, ref_points=points, intercepts="deap")
        )
    assert digest_of_a_run(instance, name) == digest


@pytest.mark.parametrize(
    ("run", "digest"),
    [x for path in sorted(SAMPLES.glob("seeds-*")) for x in json.loads(path.read_text()).items()],
)
def test_the_defaults_of_later_releases_keep_their_results_for_a_seed(run, digest):
    name, instance = run.split()
    assert digest_of_a_run(mq.load(instance), name) == digest


def digest_of_a_run(instance, algorithm):
    result = mq.solve(instance, algorithm, evaluations=3001, seed=2)
    return hashlib.sha256(result.permutations.tobytes()).hexdigest()[:12]


def test_a_study_of_version_1_runs_again_what_has_been_corrected_since(tmp_path, inline_workers):
    folder = shutil.copytree(SAMPLES / "study-1-own", tmp_path / "study")
    before = mq.load_study(folder)
    assert len(before.scores) == 7
    assert before.progress().empty
    assert before.report().exists()
    own = [f"{folder}/ops.py:{name}" for name in ("plain", "wrapped", "papers", "default")]
    names = ["nsga3-cx", "moead-ts", "memetic", *own]
    study = mq.compare(names, ["mqap6-2fl-n50uni"], runs=1, evaluations=300, jobs=1, out=folder)
    assert set(study.progress().algorithm) == set(study.scores.algorithm)


def test_a_study_of_version_2_opens_and_runs_only_what_was_corrected(tmp_path, inline_workers):
    folder = shutil.copytree(SAMPLES / "study-2", tmp_path / "study")
    before = mq.load_study(folder)
    assert len(before.scores) == 14
    assert len(before.progress())
    assert before.report().exists()
    stored = set(folder.glob("runs/*/*.npz"))
    own = [f"{folder}/ops.py:with_{name}" for name in ("plain", "papers")]
    instances = ["mqap6-2fl-n50uni", f"{folder}/ops.py:order"]
    names = ["nsga3-cx", "nsga2", "moead-ts", *own]
    for instance in instances:  # each as the first, since a further one gets other seeds
        mq.compare(names, [instance], runs=1, evaluations=300, out=folder)
    again = {str(np.load(path)["algorithm"]) for path in set(folder.glob("runs/*/*.npz")) - stored}
    expected = {"nsga3-cx", "with_papers"}  # a bandit has had another key since release 0.5
    # A function's key holds its bytecode, which changes with Python.
    assert again == expected or (sys.version_info >= (3, 12) and expected <= again)


def test_a_result_of_version_2():
    layout = read_front(SAMPLES / "result-2").pick(max_moves=4)
    costs = mq.load(ROOT / "data/district-hospital").evaluate(layout.permutation)
    assert tuple(layout.costs.cost) == costs
    assert len(layout.moves) == costs[-1] <= 4


@pytest.mark.parametrize(
    ("version", "kind"),
    [*product([2, 3], ["novel", "avg", "v3", "pursuit"]), (3, "dynamic"), (3, "ucb")],
)
def test_a_later_checkpoint_judges_its_waiting_children_and_carries_on(version, kind):
    saved = pickle.loads((SAMPLES / f"checkpoint-{version}/bandits.pickle").read_bytes())[kind]
    toolbox, brood = mq.make_toolbox(mq.load("mqap8-2fl-n50uni")), saved["checkpoint"].pop("brood")
    vars(toolbox).update(saved["checkpoint"])
    for child in brood:
        child.fitness.values = toolbox.evaluate(child)
    bandits = toolbox.mate, toolbox.mutate
    assert [bandit.summary().to_numpy().tolist() for bandit in bandits] == saved["summaries"]
    algorithms.eaMuPlusLambda(brood, toolbox, 12, 12, 0.5, 0.5, 3, verbose=False)
    assert [len(bandit.history().uses.unstack()) for bandit in bandits] == [8, 8]


@pytest.mark.parametrize(("version", "contender"), [(2, "nsga2"), (3, "selective")])
def test_the_other_pickled_objects_still_work(version, contender):
    saved = pickle.loads((SAMPLES / f"checkpoint-{version}/objects.pickle").read_bytes())
    result, ruled = saved["result"], saved["instance"]
    assert "Mutations: swap" in result.summary()
    assert len(result.pick().table) == 8
    assert repr(saved["ruled_result"].pick()) == repr(saved["layout"])
    old, new = (mq.solve(ruled, saved["unnamed"], tb, 400) for tb in (saved["toolbox"], None))
    assert np.array_equal(old.objectives, new.objectives)
    assert mq.solve(saved["problem"], saved["algorithm"], evaluations=100).evaluations == 100
    assert saved["study"].ranking().equals(saved["judgement"].ranking)
    assert contender in repr(saved["study"])
    assert len(saved["study"].progress())


def test_a_pickled_tuning_of_release_3():
    tuned = pickle.loads((SAMPLES / "checkpoint-3/objects.pickle").read_bytes())["tuned"]
    assert tuned.contender.mutation_rate == tuned.settings["mutation_rate"]
    assert "start" in repr(tuned.study)


def test_a_result_of_version_3_can_be_searched_on():
    layout = read_front(SAMPLES / "result-3", with_instance=True).pick(seconds=0.01)
    costs = mq.load(ROOT / "data/district-hospital").evaluate(layout.permutation)
    assert tuple(layout.costs.cost) == costs


def in_todays_words(stored_verdict):
    """Up to release 0.4, a verdict did not say which way is better, or how it pools the gaps."""
    verdict = stored_verdict.replace("(best value;", "(best value, less is better;")
    return verdict.replace("% better.", "% better (the median of that gap over the 2 instances).")


def test_a_tuned_race_of_version_3_opens_with_its_scores_and_its_verdict(tmp_path, inline_workers):
    study = mq.load_study(shutil.copytree(SAMPLES / "study-3", tmp_path / "study"))
    assert study.ranking()["mean"].round(2).tolist() == [913.33, 932.67]
    assert study.ranking()["p_holm"].round(4)["blind"] == 0.8202
    findings = (SAMPLES / "study-3/verdict.txt").read_text().partition(" To settle it")[0]
    assert study.verdict().startswith(in_todays_words(findings))
    assert "mutpb=0.261" in repr(study)


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="a function's key holds its bytecode")
def test_a_study_of_version_3_keeps_the_runs_of_its_first_instance(
    tmp_path, inline_workers, capsys
):
    folder = shutil.copytree(SAMPLES / "study-3", tmp_path / "study")
    options = {"runs": 6, "evaluations": 150, "out": folder}
    scripts = {name: import_named(f"{folder}/ops.py:{name}") for name in ("selective", "blind")}
    tuned = {name: mq.Script(x.function, **x.settings, mutpb=0.261) for name, x in scripts.items()}
    mq.compare(tuned, f"{folder}/ops.py:linear", **options)
    assert "12 of 12 runs are already" in capsys.readouterr().err


def test_a_race_of_version_4_opens_with_its_scores_and_its_verdict(tmp_path, inline_workers):
    study = mq.load_study(shutil.copytree(SAMPLES / "study-4", tmp_path / "study"))
    assert study.ranking()["mean"].tolist() == [817.25, 926.5]
    assert study.verdict() == in_todays_words((SAMPLES / "study-4/verdict.txt").read_text().strip())


@pytest.mark.skipif(sys.version_info >= (3, 12), reason="a function's key holds its bytecode")
def test_a_race_of_version_4_is_carried_on(tmp_path, inline_workers):
    folder = shutil.copytree(SAMPLES / "study-4", tmp_path / "study")
    stored = set(folder.glob("runs/*/*"))
    scripts = {name: f"{folder}/ops.py:{name}" for name in ("selective", "blind")}
    problems = [f"{folder}/ops.py:{name}" for name in ("linear", "square")]
    study = mq.compare(scripts, problems, runs=5, evaluations=100, race=True, out=folder)
    assert study.plan.race.looks == [3, 4, 5]
    assert len(set(folder.glob("runs/*/*")) - stored) == 4


def test_the_pickled_objects_of_release_4_still_work():
    saved = pickle.loads((SAMPLES / "checkpoint-4/objects.pickle").read_bytes())
    toolbox, population = saved["toolbox"], saved["population"]
    assert toolbox.mate.summary().to_numpy().tolist() == saved["summary"]
    algorithms.eaMuPlusLambda(population, toolbox, 12, 12, 1, 0, 1, verbose=False)
    assert toolbox.mate.summary()["uses"].sum() == 6 * 12
    assert len(toolbox.parents(population, 4)) == 4
    results = [mq.solve(saved["instance"], x, evaluations=120) for x in saved["algorithms"]]
    assert np.array_equal(results[-1].objectives, saved["result"].objectives)
    assert saved["study"].ranking()["mean"].tolist() == [817.25, 926.5]


def test_a_study_and_a_result_that_release_1_pickled():
    saved = pickle.loads((SAMPLES / "checkpoint-1/study.pickle").read_bytes())
    study = saved["study"]
    assert "moead" in repr(study)
    assert study.shares().pmx.tolist() == [1, 1]
    assert study.progress().empty
    assert len(study.tests()) == 1
    assert saved["result"].pick().table.equals(saved["layout"].table)


def test_every_forwarded_name_leads_somewhere_and_no_other_is_served():
    for module, names in moved._MOVED.items():
        former = importlib.import_module(f"maqap_deap.{module}")
        assert former.__spec__.origin is None
        assert all(getattr(former, name) for name in names)
    importlib.import_module("maqap_deap.qap.generator")
    with pytest.raises(ImportError):
        from maqap_deap.problem import generator  # noqa: F401


@pytest.mark.filterwarnings("ignore:The result of broken")
def test_a_study_of_version_5_opens_with_its_times_and_its_faults(tmp_path, inline_workers):
    study = mq.load_study(shutil.copytree(SAMPLES / "study-5", tmp_path / "study"))
    assert study.verdict() == (SAMPLES / "study-5/verdict.txt").read_text().strip()
    assert study.scores["best_at"].between(1, 200).all()
    assert set(study.scores.dropna(subset="no_permutation")["algorithm"]) == {"broken"}


def test_the_pickled_objects_of_release_5_still_work():
    saved = pickle.loads((SAMPLES / "checkpoint-5/objects.pickle").read_bytes())
    toolbox, brood, result = saved["toolbox"], saved["brood"], saved["result"]
    for child in brood:
        child.fitness.values = toolbox.evaluate(child)
    bandits = toolbox.mate, toolbox.mutate
    assert [bandit.summary().to_numpy().tolist() for bandit in bandits] == saved["summaries"]
    algorithms.eaSimple(brood, toolbox, 0.8, 0.3, 3, verbose=False)
    assert {tour[0] for tour in brood} == {0}
    again = mq.solve(saved["problem"], "ga-order-insert", evaluations=200)
    assert (again.individuals, again.best_at) == (result.individuals, result.best_at)
    assert "no permutation" in saved["judgement"].sentence
