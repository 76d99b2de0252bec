"""What earlier releases stored must keep opening. Never regenerate the samples: add new ones."""

import hashlib
import json
import pickle
import shutil
import sys

import numpy as np
import pytest
from deap import algorithms
from helpers import ROOT

import maqap_deap as mq
from maqap_deap.formats.result_folder import read_front

SAMPLES = ROOT / "tests" / "stored"


def test_a_result_of_version_1():
    layout = read_front(SAMPLES / "result-1").pick()
    costs = mq.load("mqap6-2fl-n50uni").evaluate(layout.permutation)
    assert tuple(layout.costs.cost) == costs


def test_a_study_of_version_1_opens_and_is_reused(tmp_path, capsys):
    folder = shutil.copytree(SAMPLES / "study-1", tmp_path / "study")
    stored = mq.load_study(folder).scores
    again = mq.compare(
        ["nsga3-ts", "moead"], ["mqap6-2fl-n50uni"], runs=1, evaluations=300, out=folder
    )
    assert again.scores.equals(stored) and "2 of 2 runs" in capsys.readouterr().err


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
    assert len(history.uses.unstack()) == 8 and history.successes.dtype == "int64"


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
    result = mq.solve(mq.load(instance), name, evaluations=3001, seed=2)
    assert hashlib.sha256(result.permutations.tobytes()).hexdigest()[:12] == digest


def test_a_study_of_version_1_carries_on_with_the_runs_that_can_be_trusted(tmp_path):
    folder = shutil.copytree(SAMPLES / "study-1-own", tmp_path / "study")
    before = mq.load_study(folder)
    assert len(before.scores) == 7 and before.progress().empty and before.report().exists()
    own = [f"{folder}/ops.py:{name}" for name in ("plain", "wrapped", "papers", "default")]
    names = ["nsga3-cx", "moead-ts", "memetic", *own]
    study = mq.compare(names, ["mqap6-2fl-n50uni"], runs=1, evaluations=300, jobs=1, out=folder)
    # Only new runs have snapshots. A function's key holds its bytecode, which changes with Python.
    again = set(study.progress().algorithm) - ({"plain"} if sys.version_info >= (3, 12) else set())
    assert again == {"moead-ts", "memetic", "wrapped", "default"}
