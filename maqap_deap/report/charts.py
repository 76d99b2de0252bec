"""Charts that the page draws itself: matplotlib would need a minute for a large study."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator

from .._support.compiled import Array

_WIDTH, _HEIGHT = 300, 180  # of the area inside the axes
_MOST_DOTS = 150  # of one front


class _Axis:
    def __init__(self, values: Array, length: int, *, upward: bool, may_log: bool = False) -> None:
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
        self._log = may_log and 0 < 100 * low < high
        self._length, self._upward = length, upward
        if self._log:
            low, high = np.log10([low, high])
        margin = 0.03 * (high - low) or 0.05 * abs(high) or 1
        self._low, self._high = low - margin, high + margin
        ticks = MaxNLocator(4, integer=self._log).tick_values(self._low, self._high)
        ticks = [10.0**t if self._log else t for t in ticks if self._low <= t <= self._high]
        self.ticks = list(zip(self.place(np.array(ticks)), _labels(ticks), strict=True))

    def place(self, values: Array) -> Array:
        values = np.log10(values) if self._log else values
        share = np.clip(np.nan_to_num((values - self._low) / (self._high - self._low)), 0, 1)
        return (self._length * (1 - share if self._upward else share)).round(1)


def _labels(ticks: list[float]) -> list[str]:
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if ticks and np.median(np.abs(ticks)) >= 2 * size:
            return [f"{tick / size:.5g}{suffix}" if tick else "0" for tick in ticks]
    return [f"{tick:.5g}" for tick in ticks]


def _points(x: Array, y: Array) -> str:
    return " ".join(f"{a:g},{b:g}" for a, b in zip(x, y, strict=True))


def curves(progress: pd.DataFrame, column: str, order: list[str]) -> dict[str, Any]:
    """For one instance: each contender's median against evaluations, and its quartiles."""
    lines = {}
    for name, snapshots in progress.groupby("algorithm"):
        runs = [run for _, run in snapshots.groupby("run")]
        # Under a time limit the runs differ, so each is read off at the median run's snapshots.
        grid = sorted((run["evaluations"].to_numpy() for run in runs), key=max)[len(runs) // 2]
        heights = [np.interp(grid, run["evaluations"], run[column]) for run in runs]
        with np.errstate(invalid="ignore"):
            lines[name] = np.vstack([grid, np.percentile(heights, [25, 50, 75], axis=0)])
    everything = np.hstack(list(lines.values()))
    x = _Axis(np.r_[0, everything[0]], _WIDTH, upward=False)
    y = _Axis(everything[1:].ravel(), _HEIGHT, upward=True, may_log=True)
    series = []
    for place, name in reversed(list(enumerate(order))):  # the best is drawn on top
        if name in lines:
            across, (low, median, high) = x.place(lines[name][0]), y.place(lines[name][1:])
            band = _points(np.r_[across, across[::-1]], np.r_[low, high[::-1]])
            series.append(
                {"place": place, "name": name, "line": _points(across, median), "band": band}
            )
    return {"x": x.ticks, "y": y.ticks, "series": series}


def fronts(by_contender: Mapping[str, Array]) -> dict[str, Any]:
    """Fronts of two objectives, in the order given."""
    everything = np.concatenate(list(by_contender.values())).astype(float)
    x, y = (
        _Axis(everything[:, 0], _WIDTH, upward=False),
        _Axis(everything[:, 1], _HEIGHT, upward=True),
    )
    series = []
    for place, (name, front) in reversed(list(enumerate(by_contender.items()))):
        shown = front[np.unique(np.linspace(0, len(front) - 1, _MOST_DOTS).astype(int))]
        dots = zip(x.place(shown[:, 0]), y.place(shown[:, 1]), strict=True)
        series.append(
            {"place": place, "name": name, "dots": "".join(f"M{a:g},{b:g}h0" for a, b in dots)}
        )
    return {"x": x.ticks, "y": y.ticks, "series": series}


def boxes(runs: pd.DataFrame, column: str, order: list[str]) -> dict[str, Any]:
    finite = runs[column][np.isfinite(runs[column])]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    samples = dict(iter(runs[column].clip(low, high).groupby(runs["algorithm"])))
    rows = []
    for name in order:
        five = np.percentile(samples[name], [0, 25, 50, 75, 100])
        rows.append((name, five[2], (100 * (five - low) / (high - low or 1)).round(1)))
    return {"low": low, "high": high, "rows": rows}
