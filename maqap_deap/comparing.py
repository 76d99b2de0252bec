"""`compare`: run every contender on every instance with every seed, judge them, and report.

It imports little until it is called. A worker can then start while this process imports the rest.
"""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import maqap_deap as mq

from . import study
from ._support.collector import collecting_rarely
from ._support.files import PLAN_FILE
from .study.execution.child_process import start_numba
from .study.execution.workers import Scheduler, starting_early


def compare(
    contenders: Mapping[str, study.Given] | Iterable[study.Given],
    instances: Iterable[study.Source] | study.Source | None = None,
    *,
    runs: int = 10,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Scheduler = None,
    fronts: Mapping[str, study.KnownFront] | None = None,
    population: int | None = None,
    maximise: bool | None = None,
    tune: Mapping[str, object] | bool | None = None,
    tuning_runs: int = 100,
    race: bool = False,
) -> mq.Study:
    """Run every contender on every instance, on all cores, and say which is best.

    Args:
        contenders: A list, or a dictionary by the names to show. Each is an algorithm's name, a
            crossover, a bandit, an `Algorithm` or a `Script`, or "file.py:name" for one of those.
        instances: Each is an `Instance`, a `Problem`, what `load` takes, or "file.py:name". Without
            instances, each contender is a whole program that returns its score.
        runs: How many runs each contender makes on each instance.
        evaluations: Each run stops after this many. With no limit at all, it makes 300,000.
        seconds: Each run stops after this long.
        seed: The seed of the first run on the first instance. The further runs count up from it.
            Each further instance has other seeds, and all contenders have the same.
        out: A folder for the runs and the report. A later call with the same folder makes only the
            runs that are missing or stale. Without a folder nothing is kept.
        jobs: Worker processes; by default one for each core.
        scheduler: A Dask address or client to use instead.
        fronts: Known fronts to judge against, as arrays or files, by the instances' names.
        population: The size for every algorithm that does not set its own.
        maximise: For whole programs: whether a larger score is better. By default it is not.
        tune: Tune each contender first, as `tune` does, and judge the winners on fresh seeds. Give
            one space for all, or a space for each contender by name. True tunes an algorithm's
            population and its two rates.
        tuning_runs: How many runs the tuning of each contender may make.
        race: Run in rounds, and drop a contender once it is shown to be worse. `runs` is then the
            most that any contender gets.

    Returns:
        The study. Print it for the verdict.

    Raises:
        ValueError: If an argument is wrong, if a problem has other values in a worker than here,
            or if runs fail. The other runs are then stored.
        ConnectionError: If the Dask scheduler is lost. The finished runs are kept.

    Example:
        >>> import random
        >>> programs = {"near": lambda: random.gauss(0, 1), "far": lambda: random.gauss(5, 1)}
        >>> mq.compare(programs, maximise=False).ranking()["decision"].to_dict()
        {'near': 'best', 'far': 'worse'}
    """
    warm_up = int if instances is None else start_numba
    first_task = None if _may_be_stored(contenders, out) else warm_up
    with starting_early(jobs, scheduler, first_task) as workers, collecting_rarely():
        from .comparison import opened, run_study, tune_all, tuners_for
        from .formats.python_file import running_files_once
        from .study.contenders import resolve
        from .study.planning import Testbed, seeds_from

        with running_files_once():
            resolved = resolve(contenders, population, programs=instances is None)
            testbed = Testbed(instances, evaluations, seconds, maximise, fronts)
        seeds = seeds_from(seed, runs)
        tuners = tuners_for(resolved, tune, testbed, tuning_runs, seed)
        for name, contender in resolved.items():
            if not (tuners and tuners[name].space):  # tuning may mend settings that cannot run
                testbed.check(contender)
        plan, work = testbed.prepare(resolved, seeds)
        with opened(out, workers()) as executor:
            testbed.check_problems(executor.workers)
            if tuners:
                tune_all(tuners, executor)
                winners = {name: tuner.contender(tuner.winner) for name, tuner in tuners.items()}
                plan, work = testbed.prepare(winners, seeds)
                plan = replace(plan, tuned={name: x.labels(x.winner) for name, x in tuners.items()})
            return run_study(plan, work, executor, race=race)


def _may_be_stored(contenders: object, out: str | os.PathLike[str] | None) -> bool:
    """Whether `out` holds a study of these very names on `Instance`s. Such runs have no code of the
    user's to check, so we may need no worker. A wrong answer costs only time."""
    if out is not None and isinstance(contenders, list | tuple):
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            plan = json.loads((Path(out).expanduser() / PLAN_FILE).read_bytes())
            kinds = {instance["kind"] for instance in plan["instances"].values()}
            return kinds == {"instance"} and list(plan["contenders"]) == list(contenders)
    return False
