"""In a study's worker, the user's modules behave as they do in the user's own process."""

import importlib
import sys

import pytest

import maqap_deap as mq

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


@pytest.mark.parametrize("more", ["", "import threading\nLOCK = threading.Lock()\ndef f(): LOCK"])
def test_what_the_script_or_the_run_sets_in_a_module_takes_effect(write, more):
    write(search=SEARCH + more).OFFSET = 1000
    programs = {name: write(**{name: source}).run for name, source in DRIVERS.items()}
    assert mq.compare(programs, runs=1, jobs=1).scores.best.tolist() == [1005, 1006, 1007, 1100]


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
