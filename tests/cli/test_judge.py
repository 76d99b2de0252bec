"""`maqap judge` and `mq.judge` on other tools' tables."""

import re
import shlex

import numpy as np
import pandas as pd
import pytest

import maqap_deap as mq
from maqap_deap.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


def summary():
    """As jMetal writes it. Oak has the larger HV and the smaller IGD."""
    levels = {"Algorithm": ["Oak", "Elm"], "Problem": ["ZDT 1", "ZDT 2"]}
    levels |= {"IndicatorName": ["HV", "IGD"], "ExecutionId": range(6)}
    table = pd.MultiIndex.from_product(levels.values(), names=list(levels)).to_frame(index=False)
    larger = (table.Algorithm == "Oak") == (table.IndicatorName == "HV")
    return table.assign(Value=10 * (table.Problem == "ZDT 2") + larger + table.ExecutionId / 10)


@pytest.fixture
def judge(tmp_path, capsys):
    def run(table, flags, code=0):
        table.to_csv(tmp_path / "runs.csv", index=False)
        with pytest.raises(SystemExit) as stop:
            main(["judge", str(tmp_path / "runs.csv"), "--column", "Value", *shlex.split(flags)])
        out, err = capsys.readouterr()
        assert stop.value.code == code, err
        return out + err

    return run


def test_the_flags_that_the_refusals_offer_lead_to_the_right_winner(judge):
    first = re.search(r"give (--instance-column .*?)\. ", judge(summary(), "", code=2))[1]
    second = re.search(r"give (--where .*?)\. ", judge(summary(), first, code=2))[1]
    assert (first, second) == ("--instance-column Problem", "--where IndicatorName=HV")
    printed = judge(summary(), f"{first} {second} --maximise")
    assert "Oak beats Elm (Value, more is better; rank-sum tests on 2 instances)" in printed
    assert re.search(r"ZDT 2 +11.25 best +10.25 worse", printed)


def test_rows_can_be_chosen_by_several_columns_and_a_column_can_be_ignored(judge):
    printed = judge(summary(), "--where indicatorname=igd --where 'Problem=ZDT 2'")
    assert "Oak wins 100% of the pairs of runs, and its median Value is 10.25 against" in printed
    assert "wins 75%" in judge(summary(), "--where IndicatorName=IGD --ignore-column Problem")


def test_several_columns_make_an_instance(judge):
    table = summary().rename(columns={"Problem": "instance", "IndicatorName": "dimension"})
    flags = re.search(r"give (--instance-column .*?)\. ", judge(table, "", code=2))[1]
    assert "\nZDT 2 IGD " in judge(table, flags)
    assert "column 'instance' splits" in judge(table, "--instance-column dimension", code=2)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--where IndicatorName=GD", "no row has 'GD' as its IndicatorName, only HV, IGD"),
        ("--where IndicatorName", "--where takes COLUMN=VALUE"),
        ("--ignore-column Task", "no column 'Task', only Algorithm, Problem"),
    ],
)
def test_bad_flags(judge, flags, message):
    assert message in judge(summary(), flags, code=2)


RUNS = pd.DataFrame({"algorithm": np.repeat(["a", "b"], 6), "Value": np.arange(12.0)})


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("task", list("uvwxyz") * 2),
        ("function", [1, 2, 3, 4, 5, 6] * 2),
        ("rate", [0.1, 0.5] * 6),
        ("evaluations", [100, 200, 300] * 4),
        ("variant", ["x", "y"] * 3 + [None] * 6),
    ],
)
def test_a_column_of_groups_is_noticed(judge, name, values):
    table = RUNS.assign(**{name: values})
    assert f"--ignore-column {name}" in judge(table, "", code=2)
    with pytest.warns(UserWarning, match=f"{name!r} splits the rows"):
        mq.judge(table, "Value")


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("Lauf", [1, 2, 3, 4, 5, 6] * 2),
        ("random seed", [42, 7, 99, 3, 1000, 5] * 2),
        ("time", [0.5, 0.5, *np.arange(10) / 7]),
        ("family", ["GA"] * 6 + ["ES"] * 6),
        ("log", [f"run{i}.txt" for i in range(12)]),
    ],
)
def test_numbers_of_runs_and_measurements_are_no_groups(judge, name, values):
    table = RUNS.assign(**{name: values})
    assert mq.judge(table, "Value").sentence in judge(table, "")
