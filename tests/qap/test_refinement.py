"""Searching on from a picked layout, and the instance that a result keeps for that."""

import shutil
from itertools import permutations

import numpy as np
import pytest
from helpers import ROOT

import maqap_deap as mq
from maqap_deap.cli import main
from maqap_deap.formats.result_folder import read_front
from maqap_deap.qap.instance_differences import differences

HOSPITAL = ROOT / "data/district-hospital"


@pytest.mark.parametrize("weights", [[1, 1, 1], [3, 1, 0], [0, 0, 1]])
def test_it_improves_by_picks_own_rule_and_scale(weights):
    instance = mq.load("mqap7-3fl-p00uni")
    result = mq.solve(instance, mq.Algorithm("nsga2", population=20), evaluations=20)

    def value(costs):
        regrets = (costs - result.objectives.min(axis=0)) / np.ptp(result.objectives, axis=0)
        return np.sort((regrets * weights)[np.nonzero(weights)])[-1]

    picked, layout = result.pick(weights), result.pick(weights, seconds=0.1)
    best = min(value(instance.evaluate(p)) for p in permutations(range(7)))
    assert tuple(layout.costs.cost) == instance.evaluate(layout.permutation)
    assert value(layout.costs.cost.to_numpy()) < (value(picked.costs.cost.to_numpy()) + best) / 2
    assert result.pick(weights, seconds=1e-9).table.equals(picked.table)


def test_a_stored_result_searches_on_within_the_rules_and_both_limits(tmp_path):
    hospital = mq.load(HOSPITAL)
    mq.save_result(mq.solve(hospital, "nsga2", evaluations=120, max_moves=6), tmp_path)
    front, weights = read_front(tmp_path, with_instance=True), {"moves": 0}
    assert not differences(front.instance, hospital)
    assert front.instance.site.floors == hospital.site.floors
    for limit, moves in ((None, 6), (9, 6), (4, 4)):
        layout = front.pick(weights, limit, seconds=0.1)
        assert len(layout.moves) == moves
        assert not hospital.broken_rules(layout.permutation)
        assert tuple(layout.costs.cost) == hospital.evaluate(layout.permutation)


def test_it_is_refused_without_the_instance_or_with_other_costs(small):
    with pytest.raises(ValueError, match="stored without its instance"):
        read_front(ROOT / "tests/stored/result-2", with_instance=True).pick(seconds=1)
    toolbox = mq.make_toolbox(small)
    toolbox.register("evaluate", lambda x: (x[0], x[1], x[2]))
    with pytest.raises(ValueError, match="not its instance's"):
        mq.solve(small, toolbox=toolbox, evaluations=100).pick(seconds=1)


@pytest.mark.filterwarnings("default")
def test_evaluate_warns_if_the_tables_are_read_differently(tmp_path, capsys):
    tables = shutil.copytree(HOSPITAL, tmp_path / "tables")
    mq.save_result(mq.solve(mq.load(tables), evaluations=200), tmp_path / "run")

    def notes(*flags):
        with pytest.raises(SystemExit, match="0"):
            main(["evaluate", str(tables), "--against", str(tmp_path / "run"), *flags])
        return capsys.readouterr().err

    header, *lines = (tables / "facilities.csv").read_text().splitlines()
    (tables / "facilities.csv").write_text("\n".join([header, *reversed(lines)]))
    assert notes() == ""
    told = notes("--flow", "patients=staff", "--flow", "staff=staff", "--flow", "supplies=supplies")
    assert "read differently, in the objective 'patients'." in told
