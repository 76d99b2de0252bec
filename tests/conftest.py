import gc
import multiprocessing
import random
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from hypothesis import settings
from inline_workers import in_this_process

import maqap_deap as mq
from maqap_deap.study.execution import workers

settings.register_profile("quick", derandomize=True, max_examples=60, deadline=None, database=None)
settings.load_profile("quick")


def pytest_addoption(parser):
    parser.addoption("--start-method", help="of multiprocessing; Windows and macOS use spawn")


def pytest_configure(config):
    multiprocessing.set_start_method(config.getoption("start_method"), force=True)
    # A shell ignores Ctrl-C for a command in the background, and for all that it starts.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    gc.set_threshold(20_000)  # looking for cycles would take a tenth of the time


def pytest_collection_modifyitems(items):
    """Each worker starts on its own share of this list. The first then compiles the searches while
    the others compile the rest, and the longest tests do not come last."""
    first = ("tests/qap/", "tests/test_docs.py", "tests/test_benchmarks.py")
    items.sort(key=lambda item: not item.nodeid.startswith(first))
    gc.freeze()  # all that is imported stays, so the collector need not look at it again


@pytest.fixture(autouse=True)
def _seed():
    random.seed(0)


@pytest.fixture(scope="session")
def small():
    return mq.load("mqap12-3fl-n25uni")


@pytest.fixture(scope="session")
def public_data():
    """The public benchmark files, which we may not ship."""
    folder = Path(__file__).parents[2] / "shared" / "data"
    if not folder.is_dir():
        pytest.skip("the public instances are not beside the checkout")
    return folder


@pytest.fixture(scope="session", autouse=True)
def in_own_child():
    """All studies share two real workers, since one takes seconds to start. Yields the function
    that this replaces."""
    usual = workers._in_child
    with ThreadPoolExecutor(2) as threads, pytest.MonkeyPatch.context() as patch:
        patch.setattr(workers, "_in_child", lambda task: threads.submit(usual, task).result())
        yield usual


@pytest.fixture
def own_workers(monkeypatch, in_own_child):
    """Each study starts and ends its workers, as outside the tests."""
    monkeypatch.setattr(workers, "_in_child", in_own_child)


@pytest.fixture
def inline_workers(monkeypatch):
    """A study's runs in this process, where they see what a test has patched."""
    monkeypatch.setattr(workers, "_in_child", in_this_process)
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
