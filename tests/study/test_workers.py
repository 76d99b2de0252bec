"""What only real worker processes show."""

import multiprocessing
import subprocess
import sys
import warnings

import pytest

import maqap_deap as mq
from maqap_deap._support.files import safe_name


def talkative(fail=False):
    for generation in range(50):
        print("generation", generation)
    subprocess.run([sys.executable, "-c", "print('from a child')"], check=True)
    warnings.warn(f"only {multiprocessing.current_process().pid} matings", stacklevel=1)
    return 1 / (not fail)


def spawning():
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return sum(pool.map(abs, [2, -1]))


def test_output_goes_to_files_and_each_warning_comes_once(tmp_path, capfd):
    scripts = {"a/b": talkative, "failing": mq.Script(talkative, fail=True), "pool": spawning}
    with (
        pytest.warns(UserWarning, match="matings") as heard,
        pytest.raises(ValueError, match="(?s)2 of 6 runs.*generation 49.*ZeroDivision") as caught,
    ):
        mq.compare(scripts, runs=2, jobs=1, out=tmp_path)
    printed = capfd.readouterr()
    assert "generation" not in printed.out + printed.err
    assert f"goes to {tmp_path / 'output'}" in printed.err
    assert len(heard) == 1
    assert "generation 30" not in str(caught.value)
    kept = (tmp_path / f"output/{safe_name('a/b')}-score-2.txt").read_text().splitlines()
    assert kept[::50] == ["generation 0", "from a child"]


@pytest.mark.parametrize("name", ["a/b", "n=5: x?", "CON", "nul.txt", "dot.", "", "..", "é" * 300])
def test_a_name_becomes_one_that_windows_takes(name):
    safe = safe_name(name)
    assert not set(safe) & set('<>:"/\\|?*')
    assert safe.partition(".")[0].upper() not in ("CON", "NUL", "")
    assert not safe.endswith((".", " "))
    assert len(safe.encode()) < 100
    assert safe != safe_name(name + "?")


def test_an_ordinary_name_stays():
    assert safe_name("Hôpital 2.1") == "Hôpital 2.1"
