"""The commands about many runs: compare, tune, report and judge."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, echo

import maqap_deap as mq

from .options import (
    Encoding,
    Evaluations,
    Indicator,
    Instances,
    Jobs,
    Maximise,
    Method,
    Population,
    Scheduler,
    Seconds,
    named_values,
    reads_instances,
)
from .spaces import Space, read_space


@reads_instances
def compare(
    contenders: Annotated[list[str], Argument(help="Algorithm names, or my_file.py:name.")],
    instance: Instances = None,
    runs: Annotated[int, Option(help="How many runs each contender makes on each instance.")] = 10,
    evaluations: Evaluations = None,
    seconds: Seconds = None,
    seed: Annotated[int, Option(help="The seed of the first run. The others count up.")] = 1,
    front: Annotated[
        list[Path] | None, Option(help="A known front to judge against; one for each --instance.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Annotated[Path, Option(help="Runs are kept here, and reused.")] = Path("results/study"),
    population: Population = None,
    maximise: Maximise = False,
    tune: Annotated[
        bool, Option("--tune", help="Tune each first: by default its population and rates.")
    ] = False,
    space: Space = None,
    tuning_runs: Annotated[int, Option(help="How many runs to spend on tuning each.")] = 100,
    race: Annotated[
        bool, Option("--race", help="Drop a contender once it is shown to be worse.")
    ] = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Run the contenders on the same instances and seeds, and say which is better."""
    if front and len(front) != len(instance or ()):
        raise ValueError("give one --front for each --instance, in the same order")
    with _resumable(out):
        problems = _load_all(instance, reading)
        names = [problem.name for problem in problems or ()]
        study = mq.compare(
            contenders,
            problems,
            runs=runs,
            evaluations=evaluations,
            seconds=seconds,
            seed=seed,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            population=population,
            fronts=dict(zip(names, front or (), strict=False)),
            maximise=maximise or None,
            tune=read_space(space) or tune,
            tuning_runs=tuning_runs,
            race=race,
        )
    print(f"{study}\n\nReport: {out / 'report.html'}")


@reads_instances
def tune(
    contender: Annotated[str, Argument(help="An algorithm's name, or my_file.py:name.")],
    space: Space = None,
    instance: Instances = None,
    runs: Annotated[int, Option(help="How many runs the search makes, over all instances.")] = 100,
    final_runs: Annotated[
        int | None,
        Option(help="Runs of the winner and the start; by default 20 over all instances."),
    ] = None,
    evaluations: Evaluations = None,
    seconds: Seconds = None,
    seed: Annotated[int, Option(help="One seed gives one result.")] = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Annotated[Path, Option(help="Runs are kept here, and reused.")] = Path("results/tuning"),
    maximise: Maximise = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Find good settings, and say how much they gain."""
    with _resumable(out):
        tuned = mq.tune(
            contender,
            read_space(space),
            _load_all(instance, reading),
            runs=runs,
            final_runs=final_runs,
            evaluations=evaluations,
            seconds=seconds,
            seed=seed,
            out=out,
            jobs=jobs,
            scheduler=scheduler,
            maximise=maximise or None,
        )
    print(f"{tuned}\n\nThe score against each setting: {out / 'tuning.html'}")


def report(
    folder: Annotated[Path, Argument(help="The --out of `maqap compare`.")],
    indicator: Indicator = None,
    method: Method = "rank-sum",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Judge a study's stored runs, and write the page and the tables."""
    from ..report.tables import as_text

    study = mq.load_study(folder, jobs=jobs, scheduler=scheduler)
    page = study.report(indicator=indicator, method=method)
    print(f"{as_text(study, indicator, method)}\n\nReport: {page}")


def judge(
    scores: Annotated[Path, Argument(help="A table with instance, algorithm, run and a score.")],
    column: Annotated[str | None, Option(help="The score, if there are several.")] = None,
    instance_column: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="The column of the problems. Repeat to join several."),
    ] = None,
    where: Annotated[
        list[str] | None,
        Option(metavar="COLUMN=VALUE", help="Judge only these rows. Repeat for more columns."),
    ] = None,
    ignore_column: Annotated[
        list[str] | None,
        Option(metavar="COLUMN", help="A column whose groups do not matter. Repeat for more."),
    ] = None,
    maximise: Maximise = False,
    method: Method = "rank-sum",
    encoding: Encoding = None,
) -> None:
    """Give a verdict on scores from anywhere."""
    from ..formats.scores_file import read_scores
    from ..report.tables import judgement_as_text, verdict_table

    table, column = read_scores(
        scores,
        column,
        encoding,
        instance_columns=instance_column or (),
        where=named_values("--where", where or [], str, "COLUMN=VALUE"),
        ignore=ignore_column or (),
    )
    judgement = mq.judge(table, column, maximise or None, method=method)
    print(judgement_as_text(judgement, column, verdict_table(judgement, column)))


def _load_all(
    sources: list[str] | None, reading: dict[str, Any]
) -> "list[mq.Instance | mq.Problem] | None":
    from ..formats.load import load_problem

    return [load_problem(source, **reading) for source in sources] if sources else None


@contextmanager
def _resumable(out: Path) -> Iterator[None]:
    from ..formats.python_file import running_files_once

    try:
        with running_files_once():
            yield
    except ConnectionError:  # its own message says that already
        raise
    except (KeyboardInterrupt, OSError):
        echo(f"Stopped. Finished runs are in {out}, and the same command carries on.", err=True)
        raise
