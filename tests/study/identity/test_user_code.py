import functools
import pickle
import random
import re
import shutil
import subprocess
import sys
import time
from importlib.metadata import requires
from types import MappingProxyType, SimpleNamespace

import numpy as np
import pytest
from deap import base, tools
from helpers import Point
from hypothesis import given
from hypothesis import strategies as st

import maqap_deap as mq
from maqap_deap._support.user_files import DEPENDENCIES, is_users_file
from maqap_deap.study import planning
from maqap_deap.study.contenders import AlgorithmContender, resolve
from maqap_deap.study.execution.shipping import ship
from maqap_deap.study.identity.fingerprint import fingerprint
from maqap_deap.study.identity.loaded_files import digest, watching


def identify(algorithm):
    return AlgorithmContender(algorithm).entry(on_problems=False)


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
        algorithm = resolve(["nsga3", f"{folder}/ops.py:crossover"])["crossover"].runs
        return identify(algorithm).key, ship(algorithm).pickled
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
    keys = [identify(mq.Algorithm(n)).key for n in ("nsga3", "nsga3-ts-avg-v1", "nsga3-ts-v2")]
    assert keys[0] == keys[1] != keys[2]


def logged(function):
    @functools.wraps(function)
    def wrapper(*arguments, **keywords):
        return function(*arguments, **keywords)

    return wrapper


class Decorator:
    def __init__(self, function, setting=None):
        functools.update_wrapper(self, function)
        self.setting = setting

    def __call__(self, *arguments):
        return self.__wrapped__(*arguments)


@logged
def tunable(a, b, setting):
    return a, b


def registered(function, **keywords):
    toolbox = base.Toolbox()
    toolbox.register("mate", function, **keywords)
    return toolbox.mate


def disguised(setting):
    return functools.wraps(tools.cxUniform)(lambda a, b, setting=setting: (a, b))


BOXES = [
    lambda x: [x],
    lambda x: {"k": x},
    lambda x: MappingProxyType({"k": x}),
    lambda x: SimpleNamespace(k=x),
    lambda x: np.array([x, None], object),
    lambda x: lambda: x,
]
HOLDERS = [
    lambda x: lambda a, b: x,
    lambda x: functools.partial(tunable, setting=x),
    lambda x: functools.update_wrapper(functools.partial(tunable, setting=x), tunable),
    lambda x: registered(tunable, setting=x),
    lambda x: Decorator(tools.cxUniform, x),
    disguised,
]
WRAPPERS = [logged, Decorator, registered, functools.cache, lambda f: mq.BanditMate({"f": f})]


@given(
    st.lists(st.sampled_from(BOXES), max_size=2),
    st.sampled_from(HOLDERS),
    st.lists(st.sampled_from(WRAPPERS), max_size=3),
    st.sampled_from([(0.1, 0.2), (1, 1.0), ("a", "b"), (None, False)]),
)
def test_contenders_that_differ_in_one_place_get_different_keys(boxes, holder, wrappers, values):
    def key(value):
        mate = functools.reduce(lambda x, wrap: wrap(x), [*boxes, holder, *wrappers], value)
        return identify(mq.Algorithm(mate=mate)).key

    assert key(values[0]) == key(values[0]) != key(values[1])


HELPERS = {
    "folder": ("import lib.h\ndef mine(a, b): return lib.h.f(a, b)", "lib/h.py"),
    "inside": ("def mine(a, b):\n from lib.h import f\n return f(a, b)", "lib/h.py"),
    "deeper": ("def mine(a, b):\n import relay\n return relay.f(a, b)", "g.py"),
    "by name": (
        "import importlib\nNAME = 'g'\n"
        "def mine(a, b): return importlib.import_module(NAME).f(a, b)",
        "g.py",
    ),
    "data": (
        "def mine(a, b):\n with open('g.txt') as g: exec(g.read(), ns := {})\n"
        " return ns['f'](a, b)",
        "g.txt",
    ),
}


@pytest.fixture
def project(tmp_path, monkeypatch):
    """A folder of the user's. What it imports is forgotten, as between two commands."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path[:])
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    (tmp_path / "lib").mkdir()
    (tmp_path / "relay.py").write_text("from g import f")

    def forget():
        for name in ("lib", "lib.h", "relay", "g"):
            sys.modules.pop(name, None)

    yield forget
    forget()


def test_runs_are_reused_until_a_helper_is_edited_however_it_is_loaded(tmp_path, project, capsys):
    names = {kind: f"ops{i}.py:mine" for i, kind in enumerate(HELPERS)}

    def compare(body):
        for i, (source, helper) in enumerate(HELPERS.values()):
            (tmp_path / f"ops{i}.py").write_text(source)
            (tmp_path / helper).write_text(f"def f(a, b): {body}")
        project()
        return mq.compare(names, ["mqap6-2fl-p00uni"], runs=1, evaluations=120, jobs=1, out="s")

    compare("return a, b")
    compare("return a, b")
    assert "5 of 5 runs are already" in capsys.readouterr().err
    with pytest.raises(ValueError, match="(?s)5 of 5 runs failed.*ZeroDivisionError"):
        compare("return 1 / 0")


@pytest.mark.parametrize("kind", ["folder", "inside", "deeper"])
def test_modules_that_are_imported_late_travel_too(tmp_path, project, kind):
    source, helper = HELPERS[kind]
    (tmp_path / "ops.py").write_text(source)
    (tmp_path / helper).write_text("def f(a, b): return b, a")
    payload = ship(resolve(["nsga3", "ops.py:mine"])["mine"].runs)
    project()
    (tmp_path / helper).unlink()
    with watching(payload.sources):
        assert pickle.loads(payload.pickled).mate(1, 2) == (2, 1)


class Node:
    def __init__(self, label):
        self.label, self.neighbours = label, []


def grid(side, kind, last=0):
    nodes = {place: Node(sum(place) + side * place[0]) for place in np.ndindex(side, side)}
    for (x, y), node in nodes.items():
        around = [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)]
        node.neighbours = kind(nodes[place] for place in around if place in nodes)
    nodes[side - 1, side - 1].extra = last
    return nodes[0, 0]


@pytest.mark.parametrize("kind", [list, set])
def test_linked_objects_are_walked_once_each(kind):
    assert (
        fingerprint(grid(12, kind)) == fingerprint(grid(12, kind)) != fingerprint(grid(12, kind, 1))
    )


def test_shared_parts_are_walked_once_each():
    def tower(base):
        return functools.reduce(lambda below, _: [below, below], range(200), base)

    assert fingerprint(tower(1)) == fingerprint(tower(1)) != fingerprint(tower(2))


def test_a_deep_chain_gets_a_key_and_travels():
    def chain(end):
        return functools.reduce(lambda rest, _: SimpleNamespace(rest=rest), range(2000), end)

    assert fingerprint(chain(1)) == fingerprint(chain(1)) != fingerprint(chain(2))
    if sys.version_info < (3, 12):  # later ones set pickle a depth that nobody can raise
        assert pickle.loads(ship(chain(1)).pickled).rest.rest


def test_what_an_installer_put_on_the_path_is_a_library(tmp_path, monkeypatch):
    for name in ("installed/core.py", "mine/core.py", "typer/__init__.py", "work/rich/notes.py"):
        (tmp_path / name).parent.mkdir(parents=True)
        (tmp_path / name).touch()
    (tmp_path / "installed-1.dist-info").mkdir()
    (tmp_path / "installed-1.dist-info/RECORD").write_text("installed/core.py,sha256=x,0\n")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "typer", raising=False)
    users = [path.parent.name for path in tmp_path.rglob("*.py") if is_users_file(str(path))]
    assert sorted(users) == ["mine", "rich"]


def test_every_dependency_is_known_to_be_a_library():
    needed = {re.split(r"\W", line)[0] for line in requires("maqap-deap") if "extra" not in line}
    assert needed <= DEPENDENCIES


def test_what_a_simulator_writes_is_no_input(tmp_path, project):
    def simulate(file):
        subprocess.run(["sh", "-c", f"sleep 0.02; echo $$ > {file}"], check=True)

    for name in ("data", "edited", "state"):
        (tmp_path / name).write_text("1")
    time.sleep(0.02)
    with watching({}) as files:
        for step in range(3):
            simulate("answer")
            for name in ("data", "edited", "state", "answer"):
                (tmp_path / name).read_text()
            simulate("state")
            if step == 0:
                simulate("edited")
    inputs = {file: then == digest(file) for file, then in files.inputs.items()}
    assert inputs == {str(tmp_path / "data"): True, str(tmp_path / "edited"): False}


def test_a_description_names_only_what_was_changed():
    changed = mq.Algorithm("nsga2", mate=tools.cxOrdered, mutation_rate=0.5)
    assert identify(changed).description == "nsga2, mate=cxOrdered, mutation_rate=0.5"


def test_an_algorithm_has_code_of_its_own_only_with_an_operator():
    assert not AlgorithmContender(mq.Algorithm("nsga2", population=10)).has_users_code
    assert AlgorithmContender(mq.Algorithm("nsga2", mate=tools.cxOrdered)).has_users_code


def test_draws_from_the_global_generators_are_no_change():
    entries = [functools.partial(random.uniform, 0, 1), functools.partial(np.random.rand, 3)]
    before = fingerprint(entries)
    for entry in entries:
        entry()
    assert fingerprint(entries) == before


def test_only_several_unnamed_instances_are_numbered():
    unnamed = mq.Instance(np.ones((3, 3)), np.ones((3, 3)))
    assert list(planning.Testbed([unnamed], 500, None).targets) == ["instance"]
    assert list(planning.Testbed([unnamed] * 2, 500, None).targets) == ["instance 1", "instance 2"]


@pytest.mark.filterwarnings("error::DeprecationWarning")  # which 3.12 and 3.13 give for it
def test_deaps_penalty_travels_and_enters_the_key_without_pickling_a_repeat():
    def penalised(delta):
        return tools.DeltaPenalty(lambda x: False, delta)(len)

    assert fingerprint(penalised(1.0)) != fingerprint(penalised(2.0))
    assert pickle.loads(ship(penalised(7.0)).pickled)(Point([0])) == (7.0,)
