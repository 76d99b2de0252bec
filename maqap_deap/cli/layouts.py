"""The commands about one instance: check, solve, pick, evaluate and generate."""

import os
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option

import maqap_deap as mq

from .._support.wording import counted
from .options import (
    INSTANCE_HELP,
    PROBLEM_HELP,
    Evaluations,
    MaxMoves,
    Overwrite,
    Population,
    ReadingOptions,
    Seconds,
    Weights,
    named_numbers,
    reads_instances,
)


@reads_instances
def check(
    instance: Annotated[str, Argument(help=INSTANCE_HELP)], *, reading: ReadingOptions
) -> None:
    """Show how an instance is read: each table's role, and all that is left out."""
    from ..formats.load import names_standard_problem, read_instance

    if names_standard_problem(instance):
        problem = mq.load(instance, **reading)
        labels = f"the labels 0 to {len(problem.sample()) - 1}"
        print(f"{instance}: a standard problem on {labels}. Objective: {problem.objectives[0]}")
        return
    loaded, account = read_instance(instance, **reading)
    print(
        f"{loaded.name}: {len(loaded.facilities)} facilities on {loaded.n_locations} locations. "
        f"Objectives: {', '.join(loaded.objectives)}\n\n{account.in_full()}"
    )
    if loaded.rules and loaded.rules.has_present:
        if new := loaded.rules.new_facilities():
            print(f"\nNew, with no location today: {', '.join(new)}")
        _print_rules("The present layout", loaded.rules.broken_today())


@reads_instances
def solve(
    instance: Annotated[str, Argument(help=PROBLEM_HELP)] = "mqap50-5fl-n25uni",
    algorithm: Annotated[
        str | None,
        Option(
            help="nsga3-ts by default; sde for many objectives; memetic for the best layouts; "
            "or my_file.py:name."
        ),
    ] = None,
    evaluations: Evaluations = None,
    seconds: Seconds = None,
    seed: Annotated[int, Option(help="One seed gives one result.")] = 1,
    population: Population = None,
    max_moves: MaxMoves = None,
    archive: Annotated[
        int | None, Option(help="Return up to this many of the best solutions ever evaluated.")
    ] = None,
    jobs: Annotated[int, Option(help="Threads for memetic's searches.")] = 1,
    out: Annotated[Path | None, Option(help="By default a new folder in results/.")] = None,
    overwrite: Overwrite = False,
    *,
    reading: ReadingOptions,
) -> None:
    """Find the trade-offs between an instance's costs. Ctrl-C keeps the front so far."""
    from .._support.files import safe_name
    from .._support.terminal import announcing_compilation, progress_bar, quoted
    from ..formats.python_file import running_files_once
    from ..formats.result_folder import check_vacant, first_vacant

    with announcing_compilation(), running_files_once():
        problem, from_tables = _load_aloud(instance, reading)
        own = isinstance(problem, mq.Problem)
        name = algorithm or ("nsga3" if own else "nsga3-ts")
        configured = _configured(name, population=population, archive=archive)
        folder = out or first_vacant(
            Path("results", safe_name(f"{problem.name}-{name.rpartition(':')[2]}"))
        )
        check_vacant(folder, overwrite)
        with progress_bar() as bar:
            task = bar.add_task("Solving", total=1)
            try:
                result = mq.solve(
                    problem,
                    configured,
                    None,
                    evaluations,
                    seconds,
                    seed,
                    jobs=jobs,
                    max_moves=max_moves,
                    callback=lambda done: bar.update(task, completed=done),
                )
            except mq.Interrupted as interruption:
                result = interruption.result
    folder = folder if overwrite else first_vacant(folder)  # another run may have ended meanwhile
    try:
        mq.save_result(result, folder, overwrite=overwrite)
    except PermissionError:  # on Windows, Excel locks the file that it has open
        folder = first_vacant(folder)
        mq.save_result(result, folder)
    print(f"{result.summary()}\n\nSaved in {folder}.")
    if not own:
        print(f"Open {folder / 'plan.html'}, or for one layout: maqap pick {quoted(folder)}")
    if from_tables and not algorithm:
        print(
            "nsga3-ts is for studying crossovers. For far better layouts, add --algorithm memetic."
        )
    if result.settings["interrupted"]:
        raise Exit(130)


def pick(
    folder: Annotated[Path, Argument(help="A result of `maqap solve`.")],
    weights: Weights = None,
    max_moves: MaxMoves = None,
    row: Annotated[
        int | None, Option(help="Pick this row of front.csv. The first layout is row 1.")
    ] = None,
    out: Annotated[Path | None, Option(help="Also write the layout: a .csv or .xlsx file.")] = None,
    plot: Annotated[Path | None, Option(help="Also draw it: a .png, .svg or .pdf file.")] = None,
    overwrite: Overwrite = False,
    seconds: Annotated[
        float | None, Option(help="Search this long for a better layout near it.")
    ] = None,
) -> None:
    """Choose one layout from a front; by default the balanced compromise."""
    from .._support.terminal import announcing_compilation
    from ..formats.result_folder import read_front

    front = read_front(folder, with_instance=seconds is not None)
    for path in filter(None, (out, plot)):
        _check_new(path, overwrite)
    with announcing_compilation():
        layout = front.pick(named_numbers("--weights", weights), max_moves, row, seconds)
    if plot:
        from ..report.plan_plot import save_plan

        save_plan(front, layout, plot)
    if out:
        layout.save(out)
    print(layout)


@reads_instances
def evaluate(
    instance: Annotated[str, Argument(help=INSTANCE_HELP)],
    layout: Annotated[
        str | None,
        Argument(
            help="A facility,location table; or a permutation, in a file or like 2,0,1. "
            "By default the present layout."
        ),
    ] = None,
    against: Annotated[
        Path | None, Option(help="A result of `maqap solve`: show what its pick would save.")
    ] = None,
    weights: Weights = None,
    max_moves: MaxMoves = None,
    *,
    reading: ReadingOptions,
) -> None:
    """Score a layout that you already have, and list the rules that it breaks."""
    from .._support.terminal import format_table
    from ..formats.layout_file import present_layout, read_layout, read_permutation
    from ..formats.result_folder import read_front
    from ..qap.instance_differences import differences
    from ..qap.layout import cost_table

    if (weights or max_moves is not None) and not against:
        flag = "--weights" if weights else "--max-moves"
        raise ValueError(f"{flag} chooses a layout from --against, so give that too")
    problem = mq.load(instance, **reading)
    if isinstance(problem, mq.Problem):
        if not layout or against:
            raise ValueError(f"{instance} has no layouts; give only a permutation, like 2,0,1")
        order = read_permutation(layout, len(problem.sample()), reading["encoding"])
        print(f"{problem.objectives[0]}: {problem.toolbox.evaluate(order)[0]:.0f}")
        return
    front = read_front(against, with_instance=True) if against else None
    rival = front.pick(named_numbers("--weights", weights), max_moves) if front else None
    if front and front.instance and (changed := differences(front.instance, problem)):
        warnings.warn(
            f"{against} was solved on tables that were read differently, in {', '.join(changed)}. "
            "Its layout is scored on the tables as they are read now. Give the flags that `solve` "
            "had, or solve again.",
            stacklevel=1,
        )
    permutation = (
        read_layout(layout, problem, reading["encoding"]) if layout else present_layout(problem)
    )
    print(format_table(cost_table(problem, permutation, rival)))
    if problem.rules and problem.rules.bind:
        _print_rules("This layout", problem.broken_rules(permutation))


def generate(
    name: Annotated[str, Argument(help="Like mqap50-7fl-n25uni or mqap30-3fl-p50rl.")],
    seed: Annotated[int | None, Option(help="By default it is derived from the name.")] = None,
    out: Annotated[Path | None, Option(help="By default NAME.dat.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a benchmark instance, made by the generator of Knowles and Corne."""
    from ..formats.matrix_file import write_matrices
    from ..qap import generator

    path = out / f"{name}.dat" if out and out.is_dir() else out or Path(f"{name}.dat")
    _check_new(path, overwrite)
    write_matrices(generator.generate(name, seed), path)
    print(f"Wrote {path}")


def _configured(name: str, **sizes: int | None) -> "mq.Algorithm | mq.Script":
    from ..study.contenders import as_contender

    contender = as_contender(name).runs
    given: dict[str, Any] = {size: value for size, value in sizes.items() if value is not None}
    if isinstance(contender, mq.Algorithm):
        return replace(contender, **given)
    if given:
        raise ValueError(f"--{next(iter(given))} is for the built-in algorithms, not for a Script")
    return contender


def _load_aloud(source: str, reading: ReadingOptions) -> "tuple[mq.Instance | mq.Problem, bool]":
    """Load, and print what was read. Returns the problem, and whether it came from tables."""
    from ..formats.load import load_problem, names_standard_problem, read_instance

    if names_standard_problem(source) or not os.path.exists(os.path.expanduser(source)):
        return load_problem(source, **reading), False
    instance, account = read_instance(source, **reading)
    print(account.in_short(), end="\n\n", flush=True)
    return instance, account.from_tables


def _print_rules(subject: str, broken: list[str]) -> None:
    count = f"breaks {counted(len(broken), 'rule')}:" if broken else "keeps every rule."
    print("", f"{subject} {count}", *(f"- {sentence}" for sentence in broken), sep="\n")


def _check_new(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise ValueError(f"{path} exists; choose another name, or add --overwrite")
