"""The commands about many runs: compare and report."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option, echo

import maqap_deap as mq

from .options import INSTANCE_HELP, Encoding, Evaluations, Indicator, Jobs, Scheduler, Seconds


def compare(
    contenders: Annotated[list[str], Argument(help="Algorithm names, or my_ops.py:my_crossover.")],
    instance: Annotated[list[str], Option(help=f"{INSTANCE_HELP} Repeat for more.")],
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
    encoding: Encoding = None,
) -> None:
    """Run the contenders on the same instances and seeds, and say which is better."""
    if front and len(front) != len(instance):
        raise ValueError("give one --front for each --instance, in the same order")
    problems = [mq.load(source, encoding=encoding) for source in instance]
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
            fronts={
                problem.name: path for problem, path in zip(problems, front or (), strict=False)
            },
        )
    except (KeyboardInterrupt, OSError):
        echo(f"Stopped. Finished runs are in {out}, and the same command carries on.", err=True)
        raise
    print(f"{study}\n\nReport: {out / 'report.html'}")


def report(
    folder: Annotated[Path, Argument(help="The --out of `maqap compare`.")],
    indicator: Indicator = "igd_plus",
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Judge a study's stored runs, and write the page and the tables."""
    from ..report.tables import as_text

    study = mq.load_study(folder, jobs=jobs, scheduler=scheduler)
    print(f"{as_text(study, indicator)}\n\nReport: {study.report(indicator=indicator)}")
