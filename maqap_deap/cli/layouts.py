"""The commands about one instance: solve, pick, evaluate and generate."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

import maqap_deap as mq

from .options import (
    INSTANCE_HELP,
    PROBLEM_HELP,
    Encoding,
    Evaluations,
    Overwrite,
    Population,
    Seconds,
    Weights,
)


def solve(
    instance: Annotated[str, Argument(help=PROBLEM_HELP)] = "mqap50-5fl-n25uni",
    algorithm: Annotated[
        str | None,
        Option(help="nsga3-ts by default; memetic for the best layouts; or nsga3-cx, moead, ..."),
    ] = None,
    population: Population = None,
    evaluations: Evaluations = None,
    seconds: Seconds = None,
    seed: Annotated[int, Option(help="One seed gives one result.")] = 1,
    out: Annotated[Path | None, Option(help="By default a new folder in results/.")] = None,
    overwrite: Overwrite = False,
    encoding: Encoding = None,
) -> None:
    """Find the trade-offs between an instance's costs. Ctrl-C keeps the front so far."""
    from ..formats.load import load_problem
    from ..formats.result_folder import check_vacant, first_vacant
    from ..terminal import announcing_compilation, progress_bar, quoted

    with announcing_compilation():
        problem = load_problem(instance, encoding=encoding)
        own = isinstance(problem, mq.Problem)
        algorithm = algorithm or ("nsga3" if own else "nsga3-ts")
        configured = mq.Algorithm(algorithm, population=population)
        folder = out or first_vacant(Path("results", f"{problem.name}-{algorithm}"))
        check_vacant(folder, overwrite)
        with progress_bar() as bar:
            task = bar.add_task("Solving", total=1)
            try:
                result = mq.solve(
                    problem, configured, None, evaluations, seconds, seed,
                    callback=lambda done: bar.update(task, completed=done),
                )  # fmt: skip
            except mq.Interrupted as interruption:
                result = interruption.result
    folder = folder if overwrite else first_vacant(folder)  # another run may have ended meanwhile
    try:
        mq.save_result(result, folder, overwrite=overwrite)
    except PermissionError:  # on Windows, Excel locks the file that it has open
        folder = first_vacant(folder)
        mq.save_result(result, folder)
    print(result.summary(), end="\n\n")
    print(f"Saved in {folder}." + ("" if own else f" For one layout: maqap pick {quoted(folder)}"))
    if result.settings["interrupted"]:
        raise Exit(130)


def pick(
    folder: Annotated[Path, Argument(help="A result of `maqap solve`.")],
    weights: Weights = None,
    out: Annotated[Path | None, Option(help="Also write the layout to this CSV file.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Choose one layout from a front; by default the balanced compromise."""
    from ..formats.result_folder import read_front

    layout = read_front(folder).pick(_parse_weights(weights))
    if out:
        _check_new(out, overwrite)
        layout.save(out)
    print(layout)


def evaluate(
    instance: Annotated[str, Argument(help=INSTANCE_HELP)],
    layout: Annotated[
        str, Argument(help="A facility,location table; or a permutation, in a file or like 2,0,1.")
    ],
    against: Annotated[
        Path | None, Option(help="A result of `maqap solve`: show what its pick would save.")
    ] = None,
    weights: Weights = None,
    encoding: Encoding = None,
) -> None:
    """Score a layout that you already have."""
    from ..formats.layout_file import read_layout
    from ..formats.result_folder import read_front
    from ..qap.layout import cost_table
    from ..terminal import format_table

    if weights and not against:
        raise ValueError("--weights chooses a layout from --against, so give that too")
    problem = mq.load(instance, encoding=encoding)
    rival = read_front(against).pick(_parse_weights(weights)) if against else None
    print(format_table(cost_table(problem, read_layout(layout, problem, encoding), rival)))


def generate(
    name: Annotated[str, Argument(help="Like mqap50-7fl-n25uni or mqap30-3fl-p50rl.")],
    seed: Annotated[int | None, Option(help="By default the name's own.")] = None,
    out: Annotated[Path | None, Option(help="By default NAME.dat.")] = None,
    overwrite: Overwrite = False,
) -> None:
    """Write a benchmark instance, made by the generator of Knowles and Corne."""
    from ..formats.matrix_file import write_matrices
    from ..problem import generator

    path = out / f"{name}.dat" if out and out.is_dir() else out or Path(f"{name}.dat")
    _check_new(path, overwrite)
    write_matrices(generator.generate(name, seed), path)
    print(f"Wrote {path}")


def _parse_weights(text: str | None) -> dict[str, float]:
    weights = {}
    for part in text.split(",") if text else ():
        name, _, number = part.rpartition("=")
        try:
            if not name or name in weights:
                raise ValueError
            weights[name] = float(number)
        except ValueError:
            raise ValueError(f"--weights takes name=number, once a name, not {part!r}") from None
    return weights


def _check_new(path: Path, overwrite: bool) -> None:
    if path.exists() and not overwrite:
        raise ValueError(f"{path} exists; choose another --out, or add --overwrite")
