import pickle
import shutil
import sys

import pytest

import maqap_deap as mq
from maqap_deap.study.contenders import identify, resolve
from maqap_deap.study.user_code import ship

OPERATOR = """
import functools, numba, numpy as np
import neighbour
from dataclasses import dataclass
RATE, TABLE = 0.25, np.arange(3)

@numba.njit
def compiled(): return 11
@functools.cache
def cached(): return 22
@dataclass
class Helper:
    size: int = 33
    def method(self): return 44

def crossover(a, b, bias=55):
    return [RATE, TABLE[0], bias, cached(), Helper().method(), neighbour.value(),
            {"x", "y"}, compiled]
"""


def load(folder, source=OPERATOR, neighbour="def value(): return 66"):
    folder.mkdir()
    (folder / "ops.py").write_text(source)
    (folder / "neighbour.py").write_text(neighbour)
    try:
        algorithm = resolve(["nsga3", f"{folder}/ops.py:crossover"])["crossover"]
        return identify(algorithm)["key"], ship(algorithm)
    finally:
        sys.path.remove(str(folder))
        del sys.modules["neighbour"]


@pytest.mark.parametrize("old", ["0.25", "arange(3", "11", "22", "33", "44", "55", "66"])
def test_any_change_that_the_operator_can_reach_is_noticed(tmp_path, old):
    edited = (text.replace(old, old + "1") for text in (OPERATOR, "def value(): return 66"))
    assert load(tmp_path / "a")[0] != load(tmp_path / "b", *edited)[0]


def test_comments_moves_and_unrelated_code_are_no_change(tmp_path):
    assert load(tmp_path / "a")[0] == load(tmp_path / "b", f"# hm\n{OPERATOR}\ndef other(): 1")[0]


def test_code_travels_to_a_worker_without_the_files(tmp_path):
    _, shipped = load(tmp_path / "a")
    shutil.rmtree(tmp_path / "a")
    assert pickle.loads(shipped).mate(0, 0)[:6] == [0.25, 0, 55, 22, 44, 66]


def test_what_a_bandit_has_learnt_is_no_change(small):
    algorithm = mq.Algorithm(mate=mq.BanditMate({"cx": mq.cx_cycle, "pmx": mq.cx_pmx}))
    before = identify(algorithm)
    mq.solve(small, algorithm, evaluations=200)
    assert identify(algorithm) == before


def test_names_of_one_algorithm_share_their_runs():
    keys = [identify(mq.Algorithm(n))["key"] for n in ("nsga3", "nsga3-ts-avg-v1", "nsga3-ts-v2")]
    assert keys[0] == keys[1] != keys[2]
