"""Let a study's runs happen in this process, for benchmarks and tests that make many small studies.

A worker process takes over a second to start. The results are the same without one.
"""

import threading
from collections.abc import Callable

from maqap_deap.study.execution import child_process, workers

_one_at_a_time = threading.Lock()  # the runs share the global random generators


def in_this_process(task: Callable[[], object]) -> child_process.TaskResult:
    with _one_at_a_time:
        return child_process.TaskResult(child_process.attempt(task))


def run_studies_inline() -> None:
    workers._in_child = in_this_process
