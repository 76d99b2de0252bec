"""Charts that the page draws itself: matplotlib would need a minute for a large study."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from .._support.compiled import Array
from .._support.digits import format_apart

_WIDTH, _HEIGHT = 300, 180  # of the area inside the axes
_MOST_DOTS = 150  # of one front
GROUPS = ("others", "winner", "start")  # of the dots on a page of tuning


class _Axis:
    def __init__(self, values: Array, length: int, *, upward: bool, log: bool = False) -> None:
        values = values[np.isfinite(values)]
        low, high = (values.min(), values.max()) if len(values) else (0.0, 1.0)
        self._log = log and low > 0
        self._length, self._upward = length, upward
        if self._log:
            low, high = np.log10([low, high])
        margin = 0.03 * (high - low) or 0.05 * abs(high) or 1
        self._low, self._high = low - margin, high + margin
        ticks = (_ratio_ticks if self._log else _round_ticks)(self._low, self._high)
        self.ticks = list(zip(self.place(np.array(ticks)), _labels(ticks), strict=True))

    def place(self, values: Array) -> Array:
        values = np.log10(values) if self._log else values
        share = np.clip(np.nan_to_num((values - self._low) / (self._high - self._low)), 0, 1)
        return (self._length * (1 - share if self._upward else share)).round(1)


def _round_ticks(low: float, high: float, least_step: float = 0) -> list[float]:
    """At most five multiples of a round number."""
    unit = 10.0 ** math.floor(math.log10((high - low) / 4))
    step = max(
        next(size * unit for size in (1, 2, 2.5, 5, 10) if size * unit * 4.5 >= high - low),
        least_step,
    )
    return [step * i for i in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _ratio_ticks(low: float, high: float) -> list[float]:
    """For an axis between these powers of ten."""
    if high - low > 2.5:
        return [10.0**power for power in _round_ticks(low, high, 1) if power % 1 == 0]
    powers = range(math.floor(low), math.ceil(high) + 1)
    ticks = [size * 10.0**power for power in powers for size in (1, 2, 5)]
    return [tick for tick in ticks if low <= math.log10(tick) <= high]


def _labels(ticks: list[float]) -> list[str]:
    """Ticks are round numbers, so each needs only the digits that it has."""
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if ticks and np.median(np.abs(ticks)) >= 2 * size:
            return [f"{tick / size:.12g}{suffix}" if tick else "0" for tick in ticks]
    return [f"{tick:.12g}" for tick in ticks]


def _height_axis(values: Array) -> _Axis:
    """By ratios, if the values span more than a factor of a hundred."""
    finite = values[np.isfinite(values)]
    wide = len(finite) > 0 and 0 < 100 * finite.min() < finite.max()
    return _Axis(values, _HEIGHT, upward=True, log=wide)


def _dots(x: Array, y: Array) -> str:
    return "".join(f"M{a:g},{b:g}h0" for a, b in zip(x, y, strict=True))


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
    y = _height_axis(everything[1:].ravel())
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
        dots = _dots(x.place(shown[:, 0]), y.place(shown[:, 1]))
        series.append({"place": place, "name": name, "dots": dots})
    return {"x": x.ticks, "y": y.ticks, "series": series}


def scatter(settings: list[Any], scores: Array, groups: list[str], kind: str) -> dict[str, Any]:
    """A dot for each trial, in one of the `GROUPS`. The `kind` of its setting is "numbers",
    "ratios" or "choices"."""
    if kind == "choices":
        names = list(dict.fromkeys(map(str, settings)))
        width = _WIDTH / len(names)
        ticks = [(round((place + 0.5) * width, 1), name) for place, name in enumerate(names)]
        spread = np.arange(len(settings)) * 0.618 % 1 - 0.5  # so that dots do not hide each other
        across = np.array([ticks[names.index(str(value))][0] for value in settings])
        across = (across + spread * min(width / 2, 30)).round(1)
    else:
        values = np.array([x if isinstance(x, int | float) else np.nan for x in settings], float)
        x = _Axis(values, _WIDTH, upward=False, log=kind == "ratios")
        across, ticks = np.where(np.isnan(values), np.nan, x.place(values)), x.ticks
    y, series = _height_axis(scores), []
    for place, group in enumerate(GROUPS):
        shown = (np.array(groups) == group) & ~np.isnan(across)
        if shown.any():
            series.append(
                {
                    "place": place,
                    "name": group,
                    "dots": _dots(across[shown], y.place(scores[shown])),
                }
            )
    return {"x": ticks, "y": y.ticks, "series": series}


def boxes(runs: pd.DataFrame, column: str, order: list[str]) -> dict[str, Any]:
    finite = runs[column][np.isfinite(runs[column])]
    low, high = (finite.min(), finite.max()) if len(finite) else (0.0, 0.0)
    samples = dict(iter(runs[column].clip(low, high).groupby(runs["algorithm"])))
    fives = np.array([np.percentile(samples[name], [0, 25, 50, 75, 100]) for name in order])
    places = (100 * (fives - low) / (high - low or 1)).round(1)
    rows = list(zip(order, format_apart(fives[:, 2]), places, strict=True))
    left, right = format_apart([low, high])
    return {"low": left, "high": right, "rows": rows}
