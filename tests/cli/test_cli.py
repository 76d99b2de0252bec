import json
import re
import shutil
import signal
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from helpers import ROOT

import maqap_deap as mq
from maqap_deap.cli import main
from maqap_deap.engine.run import Run
from maqap_deap.formats.front_file import known_front
from maqap_deap.formats.result_folder import read_front
from maqap_deap.qap.layout import Front

HOSPITAL = ROOT / "data" / "hospital"


@pytest.fixture
def maqap(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(*arguments, code=0):
        with pytest.raises(SystemExit) as stop:
            main(list(map(str, arguments)))
        captured = capsys.readouterr()
        assert stop.value.code == code, captured.err
        return captured.err if code == 2 else captured.out

    return run


def test_help_imports_nothing_heavy():
    check = "import sys, maqap_deap.cli; sys.exit(bool({'numpy', 'numba'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", check]).returncode == 0


def test_solve_never_overwrites_silently(maqap, tmp_path):
    for _ in range(2):
        assert "Crossovers: pmx" in maqap("solve", "--evaluations", 300)
    first, second = sorted((tmp_path / "results").iterdir())
    assert second.name == "mqap50-5fl-n25uni-nsga3-ts-2"
    assert len(list(first.iterdir())) == 7
    assert "earlier result" in maqap("solve", "--out", first, code=2)
    maqap("solve", "--evaluations", 106, "--out", first, "--overwrite")
    row = pd.read_csv(first / "front.csv").to_numpy()[0]
    assert mq.load("mqap50-5fl-n25uni").evaluate(row[5:]) == tuple(row[:5])


def test_ctrl_c_saves_the_front(maqap, tmp_path, monkeypatch, small):
    mq.solve(small, evaluations=92)  # warm, so that the signal reaches the real run
    monkeypatch.setattr(Run, "progress", lambda run: signal.raise_signal(signal.SIGINT) or 0)
    assert "Interrupted" in maqap("solve", "--out", "run", code=130)
    assert json.loads((tmp_path / "run/settings.json").read_text())["interrupted"]


def test_solve_pick_and_evaluate_agree(maqap, tmp_path):
    maqap("solve", HOSPITAL, "--evaluations", 2000, "--out", "run")
    printed = maqap("pick", "run", "--weights", "Patients=3, nurses=0", "--out", "layout.csv")
    layout = mq.solve(mq.load(HOSPITAL), evaluations=2000).pick({"patients": 3, "nurses": 0})
    assert printed == f"{layout}\n"
    (tmp_path / "printed.txt").write_text(printed)
    (tmp_path / "from1.txt").write_text(" ".join(map(str, layout.permutation + 1)))
    layout.table.iloc[::-1, ::-1].to_csv("bare.csv", sep=";", header=False, index=False)
    layout.table.to_excel("layout.xlsx")
    sources = ["layout.csv", "printed.txt", "from1.txt", "bare.csv", "layout.xlsx"]
    (scored,) = {maqap("evaluate", HOSPITAL, x) for x in [*sources, layout.permutation.tolist()]}
    assert all(f"{cost:,}" in scored for cost in layout.costs.cost)
    assert "saving %" in maqap("evaluate", HOSPITAL, "layout.csv", "--against", "run")


def test_check_and_solve_say_what_was_read(maqap, tmp_path):
    shutil.copytree(HOSPITAL, "tables")
    (tmp_path / "tables/mine.csv").write_text("facility,location\nKitchen,Ground east 1\n")
    told = maqap("check", "tables", "--flow", "food=supplies")
    assert re.search(r"supplies as food +flows +list +18 rows +\d+", told)
    assert "nurses.csv is left out" in told
    assert "it is a title or a note" in told
    told = maqap("solve", "tables", "--evaluations", 106)
    assert told.startswith("Read distances from distances; flows from doctors, nurses")
    assert "mine.csv is left out: it is a layout" in told
    assert "--algorithm memetic" in told


def test_moves_rules_rows_and_plots(maqap, tmp_path):
    tables = ROOT / "data/district-hospital"
    assert "keeps every rule" in maqap("evaluate", tables)
    (tmp_path / "wrong.txt").write_text(" ".join(map(str, range(18))))
    assert "Reception is in G.1, but is allowed only in G.2" in maqap(
        "evaluate", tables, "wrong.txt"
    )
    maqap(
        "solve",
        tables,
        "--algorithm",
        "memetic",
        "--evaluations",
        20_000,
        "--max-moves",
        4,
        "--out",
        "run",
    )
    front = pd.read_csv("run/front.csv")
    assert set(front.moves) == {0, 1, 2, 3, 4}
    assert "Nothing moves" in maqap("pick", "run", "--max-moves", 0)
    printed = maqap("pick", "run", "--max-moves", 2, "--weights", "moves=0")
    _, costs, moves, empty = printed.strip().split("\n\n")
    assert "saving %" in costs
    assert len(moves.splitlines()) == 1 + 2
    assert empty.count(",") == 2
    for kind, start in (("png", b"\x89PNG"), ("pdf", b"%PDF"), ("svg", b"<?xml")):
        printed = maqap("pick", "run", "--row", 3, "--plot", f"plan.{kind}")
        assert (tmp_path / f"plan.{kind}").read_bytes().startswith(start)
    assert f"{front.patients[2]:,}" in printed
    assert "no row 999" in maqap("pick", "run", "--row", 999, code=2)


def test_judge_reads_scores_as_people_save_them(maqap, tmp_path):
    rows = [
        f"tour;{name};{run};{run + shift},5"
        for name, shift in [("a", 0), ("b", 20)]
        for run in range(6)
    ]
    (tmp_path / "s.csv").write_text(
        "\n".join(["May", "Instance;Algorithm;Run;Profit", *rows]), "utf-16"
    )
    assert "a beats b" in maqap("judge", "s.csv")
    assert "median Profit is 23 against 3" in maqap(
        "judge", "s.csv", "--maximise", "--column", "profit"
    )


def test_names_stay_text_and_read_back(tmp_path):
    names = {
        "locations": ["=A1", "'b", "c,d"],
        "facilities": ["-x", "病棟"],
        "objectives": ["$a_$", "@"],
    }
    instance = mq.Instance(np.arange(9).reshape(3, 3), np.arange(8).reshape(2, 2, 2) / 8, **names)
    result = mq.solve(instance, evaluations=100)
    mq.save_result(result, tmp_path)
    assert "'-x" in (tmp_path / "front.csv").read_text(encoding="utf-8")
    assert repr(read_front(tmp_path).pick()) == repr(result.pick())
    assert np.array_equal(known_front(tmp_path / "front.csv", instance), result.objectives)


def test_pick_balances_ranges_not_units():
    costs = np.array([[10, 9000], [14, 5000], [20, 1000]])
    front = Front(np.array([[0, 1, 2], [1, 2, 0], [2, 1, 0]]), costs, [*"xyz"], [*"abc"], [*"pq"])
    assert front.pick().table.location.tolist() == ["z", "x", "y"]
    assert front.pick().costs["gap %"].tolist() == [40, 400]
    assert (
        front.pick({"p": 3}).costs.cost.tolist()
        == front.pick([1, 0]).costs.cost.tolist()
        == [10, 9000]
    )
    for weights in ({"r": 1}, {"p": -1}, [0, 0], [1]):
        with pytest.raises(ValueError, match="objective|weight"):
            front.pick(weights)


def test_generate(maqap):
    maqap("generate", "mqap8-2fl-p50rl")
    assert np.array_equal(mq.load("mqap8-2fl-p50rl.dat").flows, mq.load("mqap8-2fl-p50rl").flows)
    assert "exists" in maqap("generate", "mqap8-2fl-p50rl", code=2)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["solve", "missing.dat"], "no such file"),
        (["solve", "--algorithm", "best"], "memetic"),
        (["solve", "--evaluations", "5"], "at least 106"),
        (["solve", "--out", "twice.csv/run"], "no folder"),
        (["check", HOSPITAL, "--flow", "patients"], "NAME=TABLE"),
        (["solve", "--max-moves", "2"], "needs the present layout"),
        (["solve", "--jobs", "2"], "only memetic"),
        (["evaluate", HOSPITAL], "give a layout"),
        (["judge", "short.csv"], "'algorithm'"),
        (["pick", "."], "no result"),
        (["report", "."], "no study"),
        (["evaluate", HOSPITAL, "0,1,2"], "3 values"),
        (
            ["evaluate", HOSPITAL, "twice.csv"],
            "cell B3: the location 'Ground east 1' stands here a second",
        ),
        (["evaluate", HOSPITAL, "short.csv"], "no location for Reception"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(maqap, tmp_path, arguments, message):
    (tmp_path / "short.csv").write_text("facility,location\nKitchen,Ground east 1\n")
    (tmp_path / "twice.csv").write_text(
        "facility,location\nKitchen,Ground east 1\nStores,Ground east 1"
    )
    error = maqap(*arguments, code=2)
    assert message in error
    assert error.count("\n") == 1
    assert not (tmp_path / "results").exists()


def test_a_standard_problems_name_works_in_each_command(maqap, inline_workers):
    assert "the labels 0 to 5. Objective: clashes" in maqap("check", "queens6")
    assert maqap("evaluate", "queens6", "0,1,2,3,4,5") == "clashes: 15\n"
    assert "only a permutation" in maqap("evaluate", "queens6", code=2)
    for _ in range(2):  # the second time, a folder has the problem's name
        arguments = "queens6", "--evaluations", 300, "--out", "queens6", "--overwrite"
        assert "Crossovers: cx_pmx" in maqap("solve", *arguments)
    instances = "--instance", "tsp9", "--instance", "flowshop9"
    text = maqap("compare", "ga-edge", "ga-order", *instances, "--runs", 2, "--evaluations", 110)
    assert "flowshop9" in text
