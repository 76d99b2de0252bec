"""Find good settings for a script or an algorithm, and say how much they gain."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from shutil import rmtree
from typing import Any

import pandas as pd

from .analysis.verdict_text import broken_results
from .comparison import Study, opened, run_study
from .formats.python_file import running_files_once
from .report.tuning_page import as_code, notes_on, write_tuning
from .solver.algorithm import Algorithm
from .solver.script import Script
from .study.contenders import as_contender
from .study.execution.executor import Executor
from .study.execution.workers import Scheduler, start_workers
from .study.planning import Testbed, seeds_from
from .study.targets import Source
from .study.tuning.tuner import Tuner

_FINAL_RUNS, _LEAST_FINAL_RUNS = 20, 5  # over all instances, and on each


@dataclass(frozen=True, eq=False, repr=False)
class Tuned:
    """What `tune` returns. Printed, it shows the code to paste and the verdict.

    Attributes:
        settings: The settings to use. They are the start's own if nothing better was found, or if
            the start came first in the final study.
        contender: The `Script` or `Algorithm` with those settings.
        trials: A row for each run of the search, with its settings and its score.
        study: The final study, which sets the winner of the search against the start. It is None
            if one of the two cannot run.
    """

    settings: dict[str, Any]
    contender: Script | Algorithm
    trials: pd.DataFrame
    study: Study | None
    _text: str

    def __repr__(self) -> str:
        return self._text


def tune(
    contender: Script | Algorithm | str,
    space: Mapping[str, object] | None = None,
    instances: Iterable[Source] | Source | None = None,
    *,
    runs: int = 100,
    evaluations: int | None = None,
    seconds: float | None = None,
    seed: int = 1,
    out: str | os.PathLike[str] | None = None,
    jobs: int | None = None,
    scheduler: Scheduler = None,
    maximise: bool | None = None,
    final_runs: int | None = None,
) -> Tuned:
    """Search for good settings, and then test the winner against the start on fresh seeds.

    Args:
        contender: A `Script`, an `Algorithm`, an algorithm's name or "file.py:name". Its own
            settings are the start.
        space: What to try for each setting. `(10, 200)` is a range of whole numbers, and
            `(0.1, 1.0)` one of reals. A list holds choices, and a dictionary holds named choices.
            For an algorithm, the default is its population and its two rates.
        instances: As for `compare`. Without them, the script is a whole program.
        runs: How many runs the search may make, over all instances.
        evaluations: Each run stops after this many. With no limit at all, it makes 300,000.
        seconds: Each run stops after this long.
        seed: Without `seconds`, one seed gives one result, for any number of workers.
        out: A folder that keeps the runs and the pages. The same call again carries on.
        jobs: Worker processes; by default one for each core.
        scheduler: A Dask address or client to use instead.
        maximise: For a whole program: whether a larger score is better. By default it is not.
        final_runs: The runs of the winner and of the start, on each instance. By default they make
            20 over all instances, and at least 5 on each.

    Returns:
        The settings to use, the trials, and the final study.

    Raises:
        ValueError: If an argument is wrong, a problem has other values in a worker than here, or
            every setting fails.
        ConnectionError: If the Dask scheduler is lost. The finished runs are kept.

    Example:
        >>> import random
        >>> def error(size=1):
        ...     return abs(size - 3) + random.random() / 10
        >>> mq.tune(mq.Script(error), {"size": (1, 4)}, runs=15, final_runs=5).settings
        {'size': 3}
    """
    with running_files_once():
        start = as_contender(contender, programs=instances is None)
        testbed = Testbed(instances, evaluations, seconds, maximise)
    tuner = Tuner(start, space, testbed, runs, seed)
    if not tuner.space:
        raise ValueError("the space is empty, so there is nothing to tune")
    usual = max(_LEAST_FINAL_RUNS, _FINAL_RUNS // len(testbed.targets))
    seeds = seeds_from(seed, usual if final_runs is None else final_runs)
    with start_workers(jobs, scheduler) as workers, opened(out, workers) as executor:
        testbed.check_problems(workers)
        tuner.search(executor)
        study, verdict = _test_the_winner(tuner, seeds, executor)
        if out is not None:
            write_tuning(tuner, executor.folder / "tuning", verdict)
    notes = [*notes_on(tuner), *(study.notes("tuned") if study else [])]
    parts = as_code(tuner), "\n".join(f"Note: {note}" for note in notes), verdict
    if out is None and study is None:
        rmtree(executor.folder, ignore_errors=True)
    return Tuned(
        dict(tuner.winner.settings),
        tuner.contender(tuner.winner).runs,
        tuner.trials(),
        study,
        "\n\n".join(filter(None, parts)),
    )


def _test_the_winner(tuner: Tuner, seeds: range, executor: Executor) -> tuple[Study | None, str]:
    """The final study, and its verdict. If the start comes first there, it becomes the winner."""
    pair = {"tuned": tuner.winner, "start": tuner.candidates[0]}
    if pair["start"].error:
        return None, "The start cannot run, so there is nothing to set the winner against."
    contenders = {name: tuner.contender(candidate) for name, candidate in pair.items()}
    plan, jobs = tuner.testbed.prepare(contenders, seeds)
    plan = replace(plan, tuned={name: tuner.labels(each) for name, each in pair.items()})
    try:
        study = run_study(plan, jobs, executor)
    except ValueError as error:
        return None, f"The winner could not be set against the start. {error}"
    judgement, broken = study.judgement(), broken_results(study.scores)
    verdict = f"On fresh seeds: {judgement.sentence.removeprefix(broken).lstrip()}"
    if tuner.winner is pair["start"]:
        verdict = "No other settings did better than the start, so keep the start."
    elif judgement.ranking.index[0] != "tuned" or judgement.ranking["effect"]["start"] == 0.5:
        tuner.winner = pair["start"]
        verdict += " Tuning gained nothing, so keep the start."
    return study, f"{broken} {verdict}".lstrip()
