"""Saving one run: its tables, and its plots."""

import os
from pathlib import Path

from .. import __version__
from ..files import write_atomically
from ..formats.result_folder import check_vacant, write_result
from ..solver.result import Result


def save_result(result: Result, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
    """Write the front, the settings, the operator usage and their plots, as `maqap solve` does.

    Args:
        result: What `solve` returned.
        folder: Where to write. It is made if need be.
        overwrite: Whether to replace an earlier result there.
    """
    from .plots import front_plot, render, usage_plot

    folder, front, usage = Path(folder), result.front, result.usage
    check_vacant(folder, overwrite)
    settings = {
        "release": __version__,
        "instance": result.instance.name,
        **result.settings,
        "spent": {"evaluations": result.evaluations, "seconds": round(result.seconds, 3)},
    }
    write_result(folder, front, settings, usage)

    title, count = f"{result.settings['algorithm']} on {result.instance.name}", len(front.costs)
    plot = front_plot(front, f"{title}: {count} layout{'s' * (count > 1)}")
    write_atomically(folder / "front.png", render(plot, "png"))
    write_atomically(folder / "usage.png", render(usage_plot({title: usage}), "png"))
