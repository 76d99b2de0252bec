"""What earlier releases stored must keep opening. Never regenerate the samples: add new ones."""

import json
import shutil

import pytest
from helpers import ROOT

import maqap_deap as mq
from maqap_deap.analysis.result_folder import read_front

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
    (tmp_path / "study.json").write_text(json.dumps({"format": "maqap-study", "version": 2}))
    with pytest.raises(ValueError, match="version 2.*upgrade"):
        mq.load_study(tmp_path)
