"""The plots of a run. They use no global state, so they do not affect a user's own plots."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import PercentFormatter

from .._support.compiled import Array
from ..qap.regret import Regret

_MOST_LINES = 1000  # more would only fill the same area
_UNDATED: dict[str, dict[str, None]] = {
    "png": {},
    "svg": {"Date": None},
    "pdf": {"CreationDate": None},
}
_COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"]
_STYLE: Any = {
    "text.parse_math": False,  # a $ in a name is a dollar
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "maqap",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "font.size": 10,
}


@contextmanager
def style() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@style()
def render(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=110, bbox_inches="tight", metadata=_UNDATED[kind])
    return stream.getvalue()


@style()
def front_plot(
    objectives: Array, signs: Array, names: Sequence[str], marked: int | None, title: str
) -> Figure:
    """Plot a front in parallel coordinates. Each axis goes from its best value to its worst.

    `objectives` times `signs` are costs. `marked` is the row of the balanced layout, if any.
    """
    costs, m = np.nan_to_num(objectives * signs), len(names)
    heights = Regret.of(costs).plain(costs)
    figure = Figure((max(6, 1.15 * m + 1), 4.2))
    axes = figure.add_subplot()
    shown = heights[:: -(-len(heights) // _MOST_LINES)]
    lines = [np.column_stack([np.arange(m), row]) for row in shown]
    alpha = min(0.8, 2.5 / np.sqrt(len(lines)))
    axes.add_collection(LineCollection(lines, colors=_COLOURS[0], linewidths=0.8, alpha=alpha))
    if marked is not None:
        axes.plot(heights[marked], "o-", color=_COLOURS[1], linewidth=2, label="balanced layout")
        axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), frameon=False)
    for k, column in enumerate(costs.T):
        axes.plot([k, k], [0, 1], color="#333333", linewidth=0.8)
        for value, height in ((column.min() * signs[k], -0.07), (column.max() * signs[k], 1.03)):
            label = f"{value:,.0f}" if 1000 <= abs(value) < 1e16 else f"{value:.4g}"
            axes.text(k, height, label, ha="center", fontsize=8)
    axes.set_xticks(range(m), [textwrap.fill(name, 13) for name in names])
    axes.set_yticks([0, 1], ["best", "worst"])
    axes.set(xlim=(-0.45, m - 0.55), ylim=(-0.09, 1.1))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(title, loc="left", pad=20)
    return figure


@style()
def usage_plot(
    panels: Mapping[str, pd.DataFrame], columns: int = 3, uses: str = "matings"
) -> Figure:
    """Plot each operator's share over time. Each table has a row for a time, and gets a panel."""
    columns = min(columns, len(panels))
    rows = -(-len(panels) // columns)
    figure = Figure((max(7, 3.6 * columns), 2.5 * rows + 0.9), layout="constrained")
    operators = list(dict.fromkeys(name for usage in panels.values() for name in usage))
    colours = {name: _COLOURS[i % len(_COLOURS)] for i, name in enumerate(operators)}
    handles: dict[str, Line2D] = {}
    for place, (title, usage) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        handles |= _draw_usage(axes, usage, colours)
        axes.set_title(textwrap.fill(title, 36 if columns > 1 else 80), fontsize=10)
        axes.set_ylabel(f"share of {uses}" if (place - 1) % columns == 0 else "")
    figure.legend(
        handles.values(), handles.keys(), loc="outside upper center", ncols=5, frameon=False
    )
    return figure


def _draw_usage(axes: Axes, usage: pd.DataFrame, colours: dict[str, str]) -> dict[str, Line2D]:
    shares = usage.div(usage.sum(axis=1), axis=0)
    handles: dict[str, Line2D] = {}
    for name in shares:
        width, marker = 1.4 if len(shares) <= 200 else 0.5, "o" if len(shares) < 3 else ""
        axes.plot(shares[name], color=colours[name], linewidth=width, marker=marker)
        handles[name] = Line2D([], [], color=colours[name], linewidth=3)
    axes.set(ylim=(-0.02, 1.02), xlabel=usage.index.name)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return handles
