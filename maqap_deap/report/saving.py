"""Saving one run: its tables, and its plots."""

import os
from collections.abc import Iterator
from pathlib import Path

from .. import __version__
from .._support.files import write_atomically
from .._support.wording import counted
from ..engine.problem import Problem
from ..formats.result_folder import (
    INSTANCE,
    check_vacant,
    holds_result,
    write_layouts,
    write_solutions,
    write_usage,
)
from ..solver.result import Result


def save_result(result: Result, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write a result to a folder: the front, the settings, the operators' usage, and their plots.

    For an `Instance`, the folder also gets the instance and the page plan.html. `maqap pick` can
    read the folder.

    Args:
        result: What `solve` returned.
        folder: Where to write. It is made if it does not exist.
        overwrite: Whether to replace an earlier result in the folder. Other files there are kept.

    Raises:
        ValueError: If the folder holds a result and `overwrite` is not set, or if it is not a
            folder that can be written to.
        OSError: If a file cannot be written.

    Example:
        >>> import os, tempfile
        >>> import maqap_deap as mq
        >>> result = mq.solve(mq.load("mqap12-2fl-p00uni"), evaluations=500)
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     mq.save_result(result, folder)
        ...     "plan.html" in os.listdir(folder)
        True
    """
    from .plan_page import plan_page
    from .plots import front_plot, render, usage_plot

    folder, usage = Path(folder), result.usage
    check_vacant(folder, overwrite)
    replacing = holds_result(folder)
    settings = {
        "release": __version__,
        "instance": result.instance.name,
        **result.settings,
        "spent": {"evaluations": result.evaluations, "seconds": round(result.seconds, 3)},
    }
    title, names = (
        f"{result.settings['algorithm']} on {result.instance.name}",
        result.instance.objectives,
    )
    if isinstance(result.instance, Problem):
        write_solutions(folder, names, result.objectives, result.individuals, settings)
        noun, balanced = "solution", None
    else:
        write_layouts(folder, front := result.front(drawn=True), settings)
        write_atomically(folder / "plan.html", plan_page(front, result.instance.name))
        noun, balanced = "layout", front.best_row()
    write_usage(folder / "usage.csv", usage)
    heading = f"{title}: {counted(len(result.objectives), noun)}"
    plot = front_plot(result.objectives, result.signs, names, balanced, heading)
    write_atomically(folder / "front.png", render(plot, "png"))
    if len(usage.columns):  # a script without a bandit has none
        write_atomically(folder / "usage.png", render(usage_plot({title: usage}), "png"))
    if result.mutation_history is not None:
        write_usage(folder / "mutations.csv", result.mutation_usage)
        plot = usage_plot({title: result.mutation_usage}, uses="mutations")
        write_atomically(folder / "mutations.png", render(plot, "png"))
    if replacing:  # last, so that a failed write has removed nothing
        for name in _absent_files(result):
            (folder / name).unlink(missing_ok=True)


def _absent_files(result: Result) -> Iterator[str]:
    """The names of the files that other results have, and that this one does not have."""
    if isinstance(result.instance, Problem):
        yield from ("plan.html", INSTANCE)
    if not len(result.usage.columns):
        yield "usage.png"
    if result.mutation_history is None:
        yield from ("mutations.csv", "mutations.png")
