"""Where people run it, and the internals of libraries that we rely on."""

import os
import shutil
import subprocess
import sys
import time

import numba
import numpy as np
import pytest
from deap import base, creator
from deap.tools.emo import find_intercepts
from helpers import ROOT

import maqap_deap as mq
from maqap_deap._support import terminal

DRAW = (
    "from maqap_deap._support.compiled import below, stream\n"
    "print(below(stream(1), 10**9), sum(below.stats.cache_hits.values()))"
)


@pytest.fixture
def package(tmp_path):
    ignore = shutil.ignore_patterns("__pycache__")
    return shutil.copytree(ROOT / "maqap_deap", tmp_path / "maqap_deap", ignore=ignore)


def draw(package, before="", **environment):
    plain = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    done = subprocess.run(
        [sys.executable, "-B", "-c", before + DRAW], cwd=package.parent, env=plain | environment,
        capture_output=True, text=True, check=True,
    )  # fmt: skip
    return *done.stdout.split(), done.stderr


def test_the_cache_is_used_and_rebuilt_when_damaged(package):
    number, hits, _ = draw(package)
    assert hits == "0"
    assert draw(package) == (number, "1", "")
    files = list(package.glob("_support/__pycache__/*.nbc"))
    for path in files:
        path.write_bytes(path.read_bytes()[:-50])
    assert draw(package) == (number, "0", "")


def test_an_edit_compiles_only_the_kernels_that_depend_on_it(package):
    def write(name, text):
        (package / name).write_text(f"from ._support.compiled import kernel\n{text}")

    def result_and_hits():
        code = "from maqap_deap.outer import outer\nprint(outer(), len(outer.stats.cache_hits))"
        output = subprocess.check_output([sys.executable, "-B", "-c", code], cwd=package.parent)
        return tuple(map(int, output.split()))

    write("constants.py", "STEP = 1")
    write("inner.py", "from .constants import STEP\n@kernel\ndef inner(): return STEP")
    write("outer.py", "from .inner import inner\n@kernel\ndef outer(): return inner()")
    assert result_and_hits() == (1, 0)
    write("constants.py", "STEP = 1\nUNUSED = 5")
    write("cli/options.py", "")
    assert result_and_hits() == (1, 1)
    write("constants.py", "STEP = 2")
    assert result_and_hits() == (2, 0)
    assert len(list(package.glob("__pycache__/outer.*.nbc"))) == 1


def test_without_a_writable_folder_it_runs_uncached_and_says_so_once(package):
    (package / "_support/__pycache__").touch()  # unwritable even for root
    _, hits, said = draw(package, HOME=os.devnull)
    assert hits == "0"
    assert said.count("NUMBA_CACHE_DIR") == 1


def test_without_numbas_private_parts_it_uses_the_public_cache(package):
    # Numba's own modules must have their names first, as they would after a renaming.
    renamed = "import numba.experimental.function_type\ndel numba.core.caching.FunctionCache\n"
    number, hits, said = draw(package, renamed)
    assert number.isdigit()
    assert (hits, said) == ("0", "")
    assert list(package.rglob("*.nbi"))


def test_without_numbas_events_a_run_still_works(small, monkeypatch):
    monkeypatch.delattr(numba.core.event, "install_listener")
    assert mq.solve(small, evaluations=100).evaluations == 100


def test_compiling_a_users_operator_is_not_on_the_clock(small):
    @numba.njit
    def reverse(genes):
        return genes[::-1].copy()

    mutate = mq.Algorithm(mutate=lambda x: (reverse(np.array(x)).tolist(),), mutation_rate=1)
    start = time.perf_counter()
    result = mq.solve(small, mutate, evaluations=94)
    assert (
        result.seconds
        <= time.perf_counter()
        - start
        - reverse.get_metadata(reverse.signatures[0])["timers"]["compiler_lock"]
    )


@pytest.mark.parametrize(
    ("platform", "path", "expected"),
    [
        ("win32", r"results\run-2", r"results\run-2"),
        ("win32", r"my results\a&b", r'"my results\a&b"'),
        ("darwin", "my results/a", "'my results/a'"),
    ],
)
def test_suggested_commands_are_quoted_for_the_shell(monkeypatch, platform, path, expected):
    monkeypatch.setattr(terminal.sys, "platform", platform)
    assert terminal.quoted(path) == expected


def test_deaps_creator_keeps_the_recipe_of_a_class():
    creator.create("Recipe", list, size=3)
    assert type(creator.Recipe) is creator.MetaCreator
    assert creator.meta_create(*creator.Recipe.reduce_args).size == 3


def test_deaps_intercepts_and_fallback():
    zero, far = np.zeros(2), np.full(2, np.inf)
    assert find_intercepts(np.diag([2.0, 4.0]), zero, far, far).tolist() == [2, 4]
    assert np.isinf(find_intercepts(np.ones((2, 2)), zero, far, far)).all()


def test_deaps_fitness_and_toolbox():
    fitness = type("Bounded", (base.ConstrainedFitness,), {"weights": (-2.0,)})((3,), [False])
    fitness.bred_by = "mark"
    assert fitness.wvalues == (-6,)
    assert not hasattr(fitness.__deepcopy__({}), "bred_by")
    del fitness.values
    assert (fitness.wvalues, fitness.constraint_violation) == ((), None)
    assert {"getValues", "delValues"} <= vars(base.Fitness).keys()

    def entry():
        pass

    toolbox, entry.lent = base.Toolbox(), 1
    toolbox.register("entry", entry)
    assert toolbox.entry.lent == 1
    assert toolbox.entry.func is entry
