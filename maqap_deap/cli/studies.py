"""The commands about many runs: compare, report and judge."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, echo

import maqap_deap as mq

from .options import (
    PROBLEM_HELP,
    Encoding,
    Evaluations,
    Indicator,
    Jobs,
    Method,
    Population,
    Scheduler,
    Seconds,
    reads_instances,
)


@reads_instances
def compare(
    contenders: Annotated[list[str], Argument(help="Algorithm names, or my_ops.py:my_crossover.")],
    instance: Annotated[list[str], Option(help=f"{PROBLEM_HELP} Repeat for more.")],
    runs: Annotated[int, Option(help="For each contender and instance.")] = 10,
    evaluations: Evaluations = None,
    seconds: Seconds = None,
    seed: Annotated[int, Option(help="Of the first run; the others count up.")] = 1,
    front: Annotated[
        list[Path] | None, Option(help="A known front to judge against; one for each --instance.")
    ] = None,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    out: Annotated[Path, Option(help="Runs are kept here, and reused.")] = Path("results/study"),
    population: Population = None,
    *,
    reading: dict[str, Any],
) -> None:
    """Run the contenders on the same instances and seeds, and say which is better."""
    from ..formats.load import load_problem

    if front and len(front) != len(instance):
        raise ValueError("give one --front for each --instance, in the same order")
    problems = [load_problem(source, **reading) for source in instance]
    try:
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
            fronts={
                problem.name: path for problem, path in zip(problems, front or (), strict=False)
            },
        )
    except ConnectionError:  # which says the same itself
        raise
    except (KeyboardInterrupt, OSError):
        echo(f"Stopped. Finished runs are in {out}, and the same command carries on.", err=True)
        raise
    print(f"{study}\n\nReport: {out / 'report.html'}")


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
    maximise: Annotated[bool, Option("--maximise", "--maximize", help="Larger is better.")] = False,
    method: Method = "rank-sum",
    encoding: Encoding = None,
) -> None:
    """Give a verdict on scores from anywhere."""
    from .._support.terminal import format_table
    from ..formats.scores_file import read_scores
    from ..report.tables import rounded, verdict_table

    table, column = read_scores(scores, column, encoding)
    judgement = mq.judge(table, column, maximise or None, method=method)
    print(f"{format_table(rounded(verdict_table(judgement, column)))}\n\n{judgement.sentence}")
