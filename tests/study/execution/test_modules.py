"""In a study's worker, the user's modules behave as they do in the user's own process."""

import gc
import importlib
import sys
import warnings

import numpy as np
import pytest
from deap import algorithms, base, creator

import maqap_deap as mq
from maqap_deap.study.execution.shipping import ship

SEARCH = "SIZE, OFFSET = 100, 0\ndef main(): return SIZE + OFFSET\n"


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes modules, and imports the last. They are forgotten after the test."""
    monkeypatch.syspath_prepend(tmp_path)
    names = []

    def write(**sources):
        for name, source in sources.items():
            names.append(name.replace("__", "."))
            file = tmp_path / f"{name.replace('__', '/')}.py"
            file.parent.mkdir(exist_ok=True)
            file.write_text(source)
        importlib.invalidate_caches()
        return importlib.import_module(names[-1])

    yield write
    for name in [*names, "kit"]:
        sys.modules.pop(name, None)


def scores(run):
    study = mq.compare([mq.Script(run, size=size) for size in (5, 9)], runs=1)
    return study.scores.best.tolist()


DRIVERS = {
    "early": "import search\ndef run(): search.SIZE = 5; return search.main()",
    "late": "def run(): import search; search.SIZE = 6; return search.main()",
    "by_name": "import search\nfrom search import main\ndef run(): search.SIZE = 7; return main()",
    "untouched": "from search import main\ndef run(): return main()",
}


@pytest.mark.parametrize("can_be_pickled", [True, False])
def test_what_the_script_or_the_run_sets_in_a_module_takes_effect(write, can_be_pickled, recwarn):
    write(search=SEARCH + ("" if can_be_pickled else "STREAM = (x for x in [])")).OFFSET = 1000
    programs = {name: write(**{name: source}).run for name, source in DRIVERS.items()}
    assert mq.compare(programs, runs=1, jobs=1).scores.best.tolist() == [1005, 1006, 1007, 1100]
    assert any("cannot be sent" in str(each.message) for each in recwarn) != can_be_pickled


def test_a_run_sees_what_a_modules_function_has_set(write, inline_workers):
    driver = write(
        search="BEST = None\ndef main(size):\n global BEST\n BEST = size",
        driver="import search\ndef run(size): search.main(size); return search.BEST",
    )
    assert scores(driver.run) == [5, 9]


def test_a_package_may_import_itself(write, inline_workers):
    driver = write(
        kit__numbers="import kit.search\nBASE = 3",
        kit__search="import kit.numbers\nfrom . import numbers\n"
        "def score(k): return kit.numbers.BASE * numbers.BASE * k",
        driver="import kit.search\ndef run(size): return kit.search.score(size)",
    )
    assert scores(driver.run) == [45, 81]


def test_locks_and_logs_do_not_keep_a_class_attribute_from_arriving(
    write, tmp_path, inline_workers
):
    search = write(
        search="import logging, threading\nLOCK, HANDLER = threading.Lock(), logging.Handler()\n"
        f"LOG = open({str(tmp_path / 'log')!r}, 'w', buffering=1)\n"
        "class Config: offset = 0\n"
        "def main(size):\n with LOCK: print('run', file=LOG)\n return size + Config.offset"
    )
    search.Config.offset = 1000
    print("script", file=search.LOG)
    with warnings.catch_warnings(action="error", category=UserWarning):
        assert scores(lambda size: search.main(size)) == [1005, 1009]
    assert (tmp_path / "log").read_text().split() == ["script", "run", "run"]
    search.LOG.close()
    with warnings.catch_warnings(action="ignore", category=ResourceWarning):
        gc.collect()  # the runs' copies of the log, which would warn in a later test


def test_a_function_can_pickle_its_neighbours_and_find_them_by_name(write, inline_workers):
    search = write(
        search="import pickle\nclass State: size = 1\ndef double(x): return 2 * x\n"
        "def run(size): return size + pickle.loads(pickle.dumps(State())).size\n"
        "def by_name(size): return globals()['dou' + 'ble'](size)"
    )
    assert scores(search.run) == [6, 10]
    assert scores(search.by_name) == [10, 18]


def test_a_module_that_is_imported_by_an_unforeseen_name_is_warned_of(write):
    write(search=SEARCH)
    identity = write(other="def run(size): return size\nLATE = 3").run

    def look_up(module, part):
        return identity(getattr(importlib.import_module(module), part))

    parts = {"search": "SIZE", "other": "LATE"}
    programs = {name: mq.Script(look_up, module=name, part=part) for name, part in parts.items()}
    with pytest.warns(UserWarning, match="did not arrive") as heard:
        assert mq.compare(programs, runs=1, jobs=1).scores.best.tolist() == [100, 3]
    assert [each.category for each in heard].count(UserWarning) == 2


def test_nothing_that_a_run_sets_in_a_class_or_in_deap_reaches_the_next(inline_workers):
    class Singleton:
        pass

    def run(size):
        Singleton.size = getattr(Singleton, "size", size)
        if not hasattr(creator, "MadeInARun"):
            creator.create("MadeInARun", list, size=size)
        algorithms.size = getattr(algorithms, "size", size)
        return Singleton.size + creator.MadeInARun.size + algorithms.size

    assert scores(run) == [15, 27]


def test_what_the_script_has_changed_in_deap_arrives(monkeypatch):
    creator.create("ChangedLater", base.Fitness, weights=(-1.0,))
    creator.ChangedLater.weights = (100.0,)
    monkeypatch.setattr(algorithms, "varAnd", lambda size: size)
    monkeypatch.setattr("loky.cpu_count", lambda: 1)
    assert scores(lambda size: creator.ChangedLater.weights[0] + algorithms.varAnd(size)) == [
        105,
        109,
    ]


def test_spawned_generators_differ_between_runs_and_repeat_for_a_seed(inline_workers):
    generator = np.random.default_rng()
    programs = {name: lambda: generator.spawn(2)[1].random() for name in "ab"}
    best = mq.compare(programs, runs=3).scores.best.tolist()
    assert len(set(best)) == 3
    assert best[:3] == best[3:]


CITY = """
import collections, dataclasses
@dataclasses.dataclass(frozen=True)
class City:
    name: str
    def toll(self): return {use}
TOLLS = {tolls}
def run(size): return size + City("Bern").toll()
"""
METACLASS = """
KINDS = []
class Kind(type):
    def __new__(mcs, extra):
        KINDS.append(kind := super().__new__(mcs, "Route", (list,), {"extra": extra}))
        return kind
    def __init__(cls, extra): pass
Route = Kind(3)
def run(size): return size + Route().extra + Kind(2).extra + len(KINDS)
"""
REGISTRY = """
WEIGHTS = []
class Operator:
    def __init_subclass__(cls, weight): WEIGHTS.append(weight); cls.weight = weight
class Swap(Operator, weight=2): pass
def run(size):
    class Flip(Operator, weight=3): pass
    return size + Swap.weight + sum(WEIGHTS)
"""
ENUM = """
import enum
class Truck(enum.Enum):
    BIG = LARGE = 9, 3
    SMALL = 1, 4
    def __init__(self, capacity, cost): self.capacity, self.cost = capacity, cost
def run(size): return size + Truck.LARGE.cost + Truck((1, 4)).cost
"""
SEVEN_MORE = {
    "dict": CITY.format(use="TOLLS.get(self, 0)", tolls="{City('Bern'): 7, City('Graz'): 5}"),
    "pairs": CITY.format(
        use="TOLLS[0][self, 1]", tolls="[collections.Counter({(City('Bern'), 1): 7})]"
    ),
    "ordered": CITY.format(use="TOLLS[self]", tolls="collections.OrderedDict({City('Bern'): 7})"),
    "set": CITY.format(use="7 * (self in TOLLS)", tolls="{City('Bern')}"),
    "metaclass": METACLASS,
    "registry": REGISTRY,
    "enum": ENUM,
}


@pytest.mark.parametrize("case", SEVEN_MORE)
def test_classes_arrive_as_they_are(write, inline_workers, case):
    assert scores(write(model=SEVEN_MORE[case]).run) == [12, 16]


def test_a_dictionary_arrives_whole_wherever_its_keys_fall(write):
    model = write(model=SEVEN_MORE["pairs"])
    payload = ship(model.run)
    copies = [payload.unpack(seed)[0] for seed in range(100)]
    assert {run(0) for run in copies} == {7}


def test_what_cannot_be_rebuilt_is_named(write, inline_workers):
    model = write(model=CITY.format(use="self in TOLLS", tolls="frozenset({City('Bern')})"))
    with pytest.raises(ValueError, match="could not be sent to the workers.*frozenset of City"):
        scores(model.run)


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("module", ["model", "kit__model"])
def test_a_run_can_pickle_what_it_has_imported_by_name(write, inline_workers, module):
    write(**{module: "class Tour: extra = 1\ndef double(x): return 2 * x"})
    driver = write(
        driver=f"import pickle\nfrom {module.replace('__', '.')} import Tour, double\n"
        "def run(size):\n tour, function = pickle.loads(pickle.dumps([Tour(), double]))\n"
        " return function(size) + tour.extra"
    )
    assert scores(driver.run) == [11, 19]
