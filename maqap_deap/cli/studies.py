"""The commands about many runs: compare, tune, report and judge."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import wraps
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
    offering,
    reads_instances,
)
from .spaces import Space, read_space

Out = Annotated[Path, Option(help="Runs are kept here, and reused.")]
_SHARED = {
    "instance": Instances,
    "evaluations": Evaluations,
    "seconds": Seconds,
    "maximise": Maximise,
    "jobs": Jobs,
    "scheduler": Scheduler,
}


def _makes_runs(command: Callable[..., str]) -> Callable[..., None]:
    """Give a command the options that `compare` and `tune` share, and print what it returns.

    It gets those options together as `shared`, with the instances loaded.
    """

    @wraps(command)
    def with_options(reading: dict[str, Any], **arguments: Any) -> None:
        shared = {name: arguments.pop(name) for name in _SHARED}
        shared["maximise"] = shared["maximise"] or None
        with _resumable(arguments["out"]):
            shared["instances"] = _load_all(shared.pop("instance"), reading)
            text = command(**arguments, shared=shared)
        print(text)

    return reads_instances(offering(with_options, _SHARED, in_place_of="shared"))


@_makes_runs
def compare(
    contenders: Annotated[list[str], Argument(help="Algorithm names, or my_file.py:name.")],
    runs: Annotated[int, Option(help="How many runs each contender makes on each instance.")] = 10,
    seed: Annotated[int, Option(help="The seed of the first run. The others count up.")] = 1,
    front: Annotated[
        list[Path] | None, Option(help="A known front to judge against; one for each --instance.")
    ] = None,
    out: Out = Path("results/study"),
    population: Population = None,
    tune: Annotated[
        bool, Option("--tune", help="Tune each first: by default its population and rates.")
    ] = False,
    space: Space = None,
    tuning_runs: Annotated[int, Option(help="How many runs to spend on tuning each.")] = 100,
    race: Annotated[
        bool, Option("--race", help="Drop a contender once it is shown to be worse.")
    ] = False,
    *,
    shared: dict[str, Any],
) -> str:
    """Run the contenders on the same instances and seeds, and say which is better."""
    names = [problem.name for problem in shared["instances"] or ()]
    if front and len(front) != len(names):
        raise ValueError("give one --front for each --instance, in the same order")
    study = mq.compare(
        contenders,
        runs=runs,
        seed=seed,
        out=out,
        population=population,
        fronts=dict(zip(names, front or (), strict=False)),
        tune=read_space(space) or tune,
        tuning_runs=tuning_runs,
        race=race,
        **shared,
    )
    return f"{study}\n\nReport: {out / 'report.html'}"


@_makes_runs
def tune(
    contender: Annotated[str, Argument(help="An algorithm's name, or my_file.py:name.")],
    space: Space = None,
    runs: Annotated[int, Option(help="How many runs the search makes, over all instances.")] = 100,
    final_runs: Annotated[
        int | None,
        Option(help="Runs of the winner and the start; by default 20 over all instances."),
    ] = None,
    seed: Annotated[int, Option(help="One seed gives one result.")] = 1,
    out: Out = Path("results/tuning"),
    *,
    shared: dict[str, Any],
) -> str:
    """Find good settings, and say how much they gain."""
    tuned = mq.tune(
        contender, read_space(space), runs=runs, final_runs=final_runs, seed=seed, out=out, **shared
    )
    return f"{tuned}\n\nThe score against each setting: {out / 'tuning.html'}"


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
