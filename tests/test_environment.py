"""Where people run it, and the internals of libraries that we rely on."""

import importlib
import os
import shutil
import subprocess
import sys
import time
import warnings
from types import SimpleNamespace

import numba
import numpy as np
import pytest
from deap import base, creator
from deap.tools.emo import find_intercepts
from helpers import ROOT

import maqap_deap as mq
from maqap_deap._support import terminal

DRAW = "from tiny.draws import draw\nprint(draw(), sum(draw.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    """A package with the kernels' decorator and one kernel."""
    folder = tmp_path / "tiny"
    folder.mkdir()
    for name in ("compiled", "files", "functions", "kernel_cache"):
        shutil.copy(ROOT / f"maqap_deap/_support/{name}.py", folder)
    write(folder / "draws.py", "@kernel\ndef draw(): return 7")
    return folder


def write(file, text):
    file.write_text(f"from .compiled import kernel\n{text}")


@pytest.fixture
def imported(package, monkeypatch):
    """Imports a kernel afresh, as a new process would."""

    def forget():
        for name in [name for name in sys.modules if name.partition(".")[0] == "tiny"]:
            del sys.modules[name]

    def imported(module="draws", name="draw"):
        forget()
        importlib.invalidate_caches()
        return getattr(importlib.import_module(f"tiny.{module}"), name)

    monkeypatch.syspath_prepend(package.parent)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(numba.config, "CACHE_DIR", "")
    yield imported
    forget()


def result_and_hits(kernel):
    return kernel(), sum(kernel.stats.cache_hits.values())


def in_a_new_process(package, before="", **environment):
    plain = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    done = subprocess.run(
        [sys.executable, "-B", "-c", before + DRAW], cwd=package.parent, env=plain | environment,
        capture_output=True, text=True, check=True,
    )  # fmt: skip
    return *map(int, done.stdout.split()), done.stderr


def test_the_cache_is_used_and_rebuilt_when_damaged(package, imported):
    assert result_and_hits(imported()) == (7, 0)
    assert in_a_new_process(package) == (7, 1, "")
    (path,) = package.glob("__pycache__/*.nbc")
    path.write_bytes(path.read_bytes()[:-50])
    with warnings.catch_warnings(action="error"):
        assert result_and_hits(imported()) == (7, 0)


def test_an_edit_compiles_only_the_kernels_that_depend_on_it(package, imported):
    write(package / "constants.py", "STEP = 1")
    write(package / "inner.py", "from .constants import STEP\n@kernel\ndef inner(): return STEP")
    write(package / "outer.py", "from .inner import inner\n@kernel\ndef outer(): return inner()")
    assert result_and_hits(imported("outer", "outer")) == (1, 0)
    write(package / "constants.py", "STEP = 1\nUNUSED = 5")
    write(package / "draws.py", "")
    assert result_and_hits(imported("outer", "outer")) == (1, 1)
    write(package / "constants.py", "STEP = 2")
    assert result_and_hits(imported("outer", "outer")) == (2, 0)
    assert len(list(package.glob("__pycache__/outer.*.nbc"))) == 1


@pytest.mark.parametrize(
    ("file", "old", "new", "result"),
    [("draws.py", "7", "8", 8), ("compiled.py", 'model="numpy"', 'model="python"', 7)],
)
def test_an_upgrade_after_the_import_leaves_no_old_kernel(
    package, imported, file, old, new, result
):
    earlier = imported()
    (package / file).write_text((package / file).read_text().replace(old, new))
    assert earlier() == 7
    assert result_and_hits(imported()) == (result, 0)


def test_without_a_writable_folder_it_runs_uncached_and_says_so_once(package):
    (package / "__pycache__").touch()  # unwritable even for root
    number, hits, said = in_a_new_process(package, HOME=os.devnull)
    assert (number, hits) == (7, 0)
    assert said.count("NUMBA_CACHE_DIR") == 1


def test_without_numbas_private_parts_it_uses_the_public_cache(package, imported, monkeypatch):
    # Numba's own modules must have their names first, as they would after a renaming.
    importlib.import_module("numba.experimental.function_type")
    monkeypatch.delattr("numba.core.caching.FunctionCache")
    with warnings.catch_warnings(action="error"):
        assert result_and_hits(imported()) == (7, 0)
    assert list(package.rglob("*.nbi"))


def test_without_numbas_events_a_run_still_works(small, monkeypatch):
    # Numba itself needs the function to compile, so only our import finds it gone.
    monkeypatch.setattr(numba.core, "event", SimpleNamespace(Listener=numba.core.event.Listener))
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
