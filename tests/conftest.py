import multiprocessing
import random
import signal
import sys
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


@pytest.fixture
def inline_workers(monkeypatch):
    """A study's runs in this process, which spares each study the seconds that a worker takes to
    start. tests/study has real workers."""
    monkeypatch.setattr(workers, "_in_child", in_this_process)
    monkeypatch.setattr(sys, "dont_write_bytecode", sys.dont_write_bytecode)
