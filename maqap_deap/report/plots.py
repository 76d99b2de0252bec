"""Every figure. They use no global state, so a user's own plots are unaffected."""

import io
import textwrap
import warnings
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from ..qap.layout import Front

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
def _style() -> Iterator[None]:
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@_style()
def render(figure: Figure, kind: str) -> bytes:
    stream = io.BytesIO()
    figure.savefig(stream, format=kind, dpi=110, bbox_inches="tight", metadata={"Date": None})
    return stream.getvalue()


@_style()
def front_plot(front: Front, title: str) -> Figure:
    """Parallel coordinates, each axis from the front's best cost to its worst."""
    regrets, m = front.regrets(), len(front.objectives)
    figure = Figure((max(6, 1.15 * m + 1), 4.2))
    axes = figure.add_subplot()
    lines = [np.column_stack([np.arange(m), row]) for row in regrets]
    alpha = min(0.8, 2.5 / np.sqrt(len(lines)))
    axes.add_collection(LineCollection(lines, colors=_COLOURS[0], linewidths=0.8, alpha=alpha))
    balanced = (front.permutations == front.pick().permutation).all(axis=1).argmax()
    axes.plot(regrets[balanced], "o-", color=_COLOURS[1], linewidth=2, label="balanced layout")
    for k, costs in enumerate(front.costs.T):
        axes.plot([k, k], [0, 1], color="#333333", linewidth=0.8)
        for cost, height in ((costs.min(), -0.07), (costs.max(), 1.03)):
            label = f"{cost:,.0f}" if abs(cost) >= 1000 else f"{cost:.4g}"
            axes.text(k, height, label, ha="center", fontsize=8)
    axes.set_xticks(range(m), [textwrap.fill(name, 13) for name in front.objectives])
    axes.set_yticks([0, 1], ["best", "worst"])
    axes.set(xlim=(-0.45, m - 0.55), ylim=(-0.09, 1.1))
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(title, loc="left", pad=20)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.97), frameon=False)
    return figure


@_style()
def usage_plot(panels: Mapping[str, pd.DataFrame], columns: int = 3) -> Figure:
    """A panel for each table of matings, by time (rows) and operator (columns)."""
    columns = min(columns, len(panels))
    rows = -(-len(panels) // columns)
    figure = Figure((max(7, 3.6 * columns), 2.5 * rows + 0.9), layout="constrained")
    operators = list(dict.fromkeys(name for usage in panels.values() for name in usage))
    colours = {name: _COLOURS[i % len(_COLOURS)] for i, name in enumerate(operators)}
    handles: dict[str, Any] = {}
    for place, (title, usage) in enumerate(panels.items(), 1):
        axes = figure.add_subplot(rows, columns, place)
        handles |= _draw_usage(axes, usage, colours)
        axes.set_title(textwrap.fill(title, 36 if columns > 1 else 80), fontsize=10)
        axes.set_ylabel("share of matings" if (place - 1) % columns == 0 else "")
    figure.legend(
        handles.values(), handles.keys(), loc="outside upper center", ncols=5, frameon=False
    )
    return figure


def _draw_usage(axes: Axes, usage: pd.DataFrame, colours: dict[str, str]) -> dict[str, Any]:
    shares = usage.div(usage.sum(axis=1), axis=0)
    handles: dict[str, Any] = {}
    for name in shares:
        width, marker = 1.4 if len(shares) <= 200 else 0.5, "o" if len(shares) < 3 else ""
        axes.plot(shares[name], color=colours[name], linewidth=width, marker=marker)
        handles[name] = mpl.lines.Line2D([], [], color=colours[name], linewidth=3)
    axes.set(ylim=(-0.02, 1.02), xlabel=usage.index.name)
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    return handles


@_style()
def critical_difference_plot(ranks: pd.Series, difference: float) -> Figure:
    """Mean ranks, best first, with a bar across each group that lies within `difference`."""
    k, values = len(ranks), ranks.to_numpy()
    ends = np.searchsorted(values, values + difference, side="right") - 1
    groups = [(i, end) for i, end in enumerate(ends) if end > max(i, ends[i - 1] if i else 0)]
    first_label, half = 0.45 * len(groups) + 1, (k + 1) // 2
    depth = first_label + half
    figure = Figure((6, 0.26 * depth + 0.9))
    axes = figure.add_subplot()
    for i, (name, rank) in enumerate(ranks.items()):
        left = i < half
        edge, y = 1 if left else k, first_label + (i if left else k - 1 - i)
        edge_x = edge + (k - 1) * (-0.03 if left else 0.03)
        axes.plot([rank, rank, edge_x], [0, y, y], color="#555555", linewidth=0.9, clip_on=False)
        label = f"{name} ({rank:.2f}) " if left else f" ({rank:.2f}) {name}"
        axes.text(edge_x, y, label, ha="right" if left else "left", va="center")
    for place, (start, end) in enumerate(groups):
        bar = values[[start, end]] + (k - 1) * np.array([-0.006, 0.006])
        axes.plot(bar, [0.5 + 0.45 * place] * 2, color=_COLOURS[1], linewidth=3, clip_on=False)
    axes.set(xlim=(1, k), ylim=(depth, 0), yticks=[], xticks=range(1, k + 1))
    axes.xaxis.tick_top()
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.set_title(f"mean rank (critical difference {difference:.2f})", fontsize=10)
    return figure
