"""Where people run it, and the internals of libraries that we rely on."""

import enum
import importlib.metadata
import io
import os
import pickle
import shutil
import subprocess
import sys
import time
import warnings
from contextlib import contextmanager
from types import SimpleNamespace

import cloudpickle
import numba
import numpy as np
import pytest
from deap import base, creator
from deap.tools.emo import find_intercepts
from helpers import ROOT

import maqap_deap as mq
from maqap_deap._support import terminal
from maqap_deap._support.compilation_events import listening
from maqap_deap.study.execution import recipes
from maqap_deap.study.identity import generators

DRAW = "from tiny.draws import draw\nprint(draw(), sum(draw.stats.cache_hits.values()))"


@pytest.fixture
def package(tmp_path):
    """A package with the kernels' decorator and one kernel."""
    folder = tmp_path / "tiny"
    folder.mkdir()
    for name in ("compiled", "digests", "files", "functions", "kernel_cache"):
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


@contextmanager
def relying_on(library, what, file):
    try:
        yield
    except Exception as error:
        version = importlib.metadata.version(library)
        pytest.fail(f"{library} {version} has changed {what}. Adapt maqap_deap/{file}.\n{error!r}")


@pytest.mark.parametrize("kind", [type("Plain", (), {"size": 3}), enum.Enum("Sizes", "small")])
def test_cloudpickles_recipe_for_a_class(kind):
    with relying_on("cloudpickle", "its recipe for a class", "study/execution/recipes.py"):
        recipe = cloudpickle.Pickler(io.BytesIO()).reducer_override(kind)
        assert recipes.is_class_by_value(recipe)
        make, (*arguments, tracking_id, extra), (members, _), *_ = recipe
        assert make(*arguments, tracking_id, extra) is kind
        assert make(*arguments, None, extra) is not kind
        assert members["__doc__"] == kind.__doc__


def test_cloudpickle_takes_a_functions_globals_from_its_pickler():
    with relying_on("cloudpickle", "Pickler.globals_ref", "study/execution/shipping.py"):
        function = eval("lambda: 1", space := {})
        pickler = cloudpickle.Pickler(stream := io.BytesIO())
        pickler.globals_ref[id(space)] = recipes.Call(dict, {"mark": 7})
        pickler.dump(function)
        assert pickle.loads(stream.getvalue()).__globals__["mark"] == 7


def test_an_unpickler_remembers_each_dictionary_and_set():
    built = [{1: 2}, {3}, frozenset({4})]
    unpickler = pickle.Unpickler(io.BytesIO(pickle.dumps(built)))
    unpickler.load()
    message = "Python has changed Unpickler.memo. Adapt maqap_deap/study/execution/shipping.py."
    assert all(each in unpickler.memo.copy().values() for each in built), message


def test_numba_keeps_its_kernels_in_our_files(package, imported):
    with relying_on("numba", "its cache", "_support/kernel_cache.py"):
        assert result_and_hits(imported()) == (7, 0)
        assert [path.suffix for path in package.glob("__pycache__/*")] == [".nbc"]
        assert result_and_hits(imported()) == (7, 1)


@pytest.mark.parametrize("kind", ["numba:compiler_lock", "numba:compile"])
def test_numba_tells_us_when_it_compiles(kind):
    with relying_on("numba", f"the event {kind}", "_support/compilation_events.py"):
        heard = []
        with listening(kind, lambda: heard.append(1), lambda: heard.append(-1)):
            numba.njit(lambda: 1)()
        assert (heard[0], sum(heard)) == (1, 0)


def test_numpys_global_generator():
    with relying_on("numpy", "numpy.random.mtrand._rand", "study/identity/generators.py"):
        assert generators.global_generators()[1] is np.random.rand.__self__


@pytest.mark.parametrize("kind", [np.random.PCG64, np.random.MT19937, np.random.Philox])
def test_numpys_generators_pickle_the_seed_that_they_spawn_from(kind):
    with relying_on("numpy", "the state of a BitGenerator", "study/identity/generators.py"):
        seeded, made = np.random.Generator(kind()), np.random.Generator(kind(5))
        generators.seed_generator(seeded, np.random.SeedSequence(5))
        assert seeded.random() == made.random()
        assert seeded.spawn(1)[0].random() == made.spawn(1)[0].random()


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
