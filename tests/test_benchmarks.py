"""The benchmarks and the paper's experiment, from end to end on tiny budgets."""

import os
import runpy
import sys
from itertools import product

import pandas as pd
import pytest
from helpers import ROOT

SCRIPTS = {
    "benchmarks/speed.py": ("--evaluations 600 --repeats 1", "geatpy-rs / ts", "speed-up"),
    "benchmarks/rivals.py": ("--runs 1 --evaluations 110", "rank-sum p", "dtlz5"),
    "benchmarks/sde.py": (
        "--runs 1 --evaluations 300 --instances mqap6-3fl-p75uni --generations 1"
        " --problems zdt3 wfg9 flow-shop max-sat ordering --individuals 10 --survivors 4",
        "a run of sde",
        "sort_nondominated",
        "sde / nsga3-ts",
        "share of its time",
        "no bandit",
        "geometric mean",
    ),
    "benchmarks/verdicts.py": ("--studies 1 --jobs 1", "beats all %", "race drops"),
    "benchmarks/false_verdicts.py": ("--studies 1 --only tune", "tuned contenders"),
    "benchmarks/bandit.py": (
        "--seeds 1 --generations 1 --instances 1 --runs 2 --evaluations 200 --jobs 1"
        " --also avg useless",
        "parity, eaSimple",
        "keep best",
        "cx alone",
        "integers",
    ),
    "benchmarks/permutations.py": (
        "--seeds 2 --share 0.002 --problems 1 --sizes 300 --jobs 1 --parts held-out ablation time",
        "clearly worse than",
        "gain on 'with order'",
        "300 in an array.array",
    ),
    "benchmarks/two_tours.py": ("--generations 1 --seeds 1", "the median length"),
    "benchmarks/metering.py": ("--evaluations 200 --seconds 0", "added", "speed-up"),
    "benchmarks/small_study.py": ("--repeats 1 --only programs", "all runs stored"),
    "benchmarks/reading.py": ("--size 30 --decimals 2", "workbook", "ratio"),
    "benchmarks/tuning.py": (
        "--problems tour --runs 4 --repeats 1 --fresh 2 --evaluations 100 --seconds 0",
        "plain Optuna",
        "overhead",
    ),
    "benchmarks/layouts.py": (
        ". --seconds 0.01 --evaluations 200 --sizes 30"
        " --only tiny dre56 mqap50-5fl-n25uni mqap30-8fl-p00uni",
        "exact points",
        "matched %",
        "SciPy gap",
        "mean gap",
        "above FAQ",
        "ratio: median",
        "work",
        "searched on",
    ),
    "scripts/reproduce_paper.py": (
        "--instances 1 --runs 1 --evaluations 220 --jobs 1",
        "Stage sde",
        "Friedman's test",
    ),
}


@pytest.mark.parametrize("script", SCRIPTS)
@pytest.mark.filterwarnings("ignore::RuntimeWarning")  # from the peers
def test_it_runs_to_the_end(script, tmp_path, monkeypatch, capsys, inline_workers):
    tiny = "3\n0 1 2\n1 0 1\n2 1 0\n0 4 1\n4 0 3\n1 3 0\n"
    files = {"tiny.dat": tiny, "tiny.PO": "1 2 3 18", "tiny.sln": "3 18", "tiny.dat.front": "18"}
    for name, content in (files | {"dre56.qap": tiny}).items():
        (tmp_path / name).write_text(content)
    arguments, *expected = SCRIPTS[script]
    # The paper's seven stages would draw this picture twice each. The manual's examples draw it.
    monkeypatch.setattr("maqap_deap.report.study_page._usage", lambda *_: None)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", os.environ.copy())
    monkeypatch.setattr(sys, "argv", [script, *arguments.split()])
    runpy.run_path(ROOT / script, run_name="__main__")
    printed = capsys.readouterr().out
    assert [text for text in expected if text not in printed] == []


def test_the_papers_record_gives_back_each_score(tmp_path):
    write_scores = runpy.run_path(ROOT / "scripts/reproduce_paper.py")["write_scores"]
    read_stages = runpy.run_path(ROOT / "scripts/paper_tables.py")["read_stages"]
    labels = {"stage": ["4", "2"], "instance": "ba", "algorithm": "yx", "run": range(1, 12)}
    scores = pd.DataFrame(product(*labels.values()), columns=list(labels))
    scores = scores.assign(igd_plus=range(88), hypervolume=range(100, 188), epsilon=range(200, 288))
    write_scores(scores, tmp_path)
    stages = read_stages(tmp_path / "paper-scores.csv")
    assert list(stages) == ["4", "2"]
    assert pd.concat(stages.values()).to_numpy().tolist() == scores.to_numpy().tolist()


HEADINGS = "stage,instance,algorithm,igd_plus_1,hypervolume_1,epsilon_1\n"


def test_the_papers_record_may_be_saved_by_a_spreadsheet(tmp_path):
    read_stages = runpy.run_path(ROOT / "scripts/paper_tables.py")["read_stages"]
    saved = "note;" + HEADINGS.replace(",", ";") + "checked;3;a;x;0,5;0,25;2\n"
    (tmp_path / "saved.csv").write_text(saved, "utf-16")
    scores = read_stages(tmp_path / "saved.csv")["3"]
    assert scores.to_numpy().tolist() == [["3", "a", "x", 1, 0.5, 0.25, 2]]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADINGS, "other.csv is not a paper-scores.csv"),
        ("stage,instance,algorithm,run,igd_plus\n3,a,x,1,0.5\n", "not a paper-scores.csv"),
        (HEADINGS + "3,a,x,1,1,1\n3,a,y,,1,1\n", "cell D3: the igd_plus_1 is missing"),
        (HEADINGS + "3,5fl,x,1,1,1\n3,5fl,y,2,1,1\n", "lacks the scores of nsga3-ts"),
    ],
)
def test_the_papers_tables_refuse_another_file(content, cause, tmp_path, monkeypatch):
    (tmp_path / "other.csv").write_text(content)
    monkeypatch.setattr(sys, "argv", ["paper_tables.py", str(tmp_path / "other.csv")])
    with pytest.raises(SystemExit, match=cause):
        runpy.run_path(ROOT / "scripts/paper_tables.py", run_name="__main__")
