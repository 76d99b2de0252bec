"""One layout as a picture."""

import math
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

from .._support.files import write_atomically
from ..qap.layout import Front, Layout
from .drawing import draw
from .plots import render, style

_KINDS = ("png", "svg", "pdf")
_LINES = 8
_PIXELS = 96  # of the drawing, to an inch
_LARGEST = 60  # inches


def save_plan(front: Front, layout: Layout, path: Path) -> None:
    kind = path.suffix.lower().removeprefix(".")
    if kind not in _KINDS:
        raise ValueError(f"{path}: a plan can be written as .png, .svg or .pdf")
    if front.scene is None:
        raise ValueError("this result was stored without a plan; solve the instance again for one")
    write_atomically(path, render(_plan(front, layout), kind))


@style()
def _plan(front: Front, layout: Layout) -> Figure:
    scene = front.scene
    assert scene
    drawing = draw(front)
    (width, height), (across, down) = drawing.box, drawing.size
    shrink = min(1, _LARGEST * _PIXELS / max(across, down))
    figure = Figure((shrink * across / _PIXELS, shrink * down / _PIXELS))
    axes = figure.add_axes((0, 0, 1, 1), xlim=(0, across), ylim=(down, 0))
    axes.set_axis_off()
    for name, x, y, *size in drawing.floors:
        axes.add_artist(Rectangle((x, y), *size, facecolor="#fafafa", edgecolor="#bbbbbb"))  # type: ignore[misc]
        axes.text(x + 12, y + 22, name, weight="bold", size=10 * shrink)
    for i, ((x, y), f) in enumerate(zip(drawing.centres, layout.permutation, strict=True)):
        empty = f >= len(front.facilities)
        moved = not empty and scene.present and scene.present[f] != i
        axes.add_artist(
            Rectangle(
                (x - width / 2, y - height / 2),
                width,
                height,
                facecolor="white" if empty else "#dff0e7",
                edgecolor="#b84a00" if moved else "#7b8794",
                linewidth=2.2 if moved else 0.8,
                linestyle="--" if empty else "-",
            )
        )
        name, place = "" if empty else "\n".join(drawing.facilities[f]), drawing.locations[i]
        axes.text(
            x, y - 6, name, ha="center", va="center", size=8.5 * shrink, weight="bold", zorder=4
        )
        axes.text(
            x, y + height / 2 - 6, place, ha="center", size=7.5 * shrink, color="#444444", zorder=4
        )

    weights = layout.costs["weight"]
    flow = max(
        scene.links, key=lambda name: (weights[name], sum(link[2] for link in scene.links[name]))
    )
    links, at = scene.links[flow][:_LINES], np.argsort(layout.permutation)
    for f, g, amount in links:
        bow = min(1 / 6, 80 / math.dist(drawing.centres[at[f]], drawing.centres[at[g]]))
        axes.add_artist(
            FancyArrowPatch(
                drawing.centres[at[f]],
                drawing.centres[at[g]],
                arrowstyle="-",
                color="#0072b2",
                connectionstyle=f"arc3,rad={bow}",
                linewidth=1 + 7 * amount / links[0][2],
                alpha=0.35,
                zorder=3,
            )
        )
    notes = [f"Lines: the heaviest flows of {flow}."]
    notes += ["Orange: moves here."] if scene.present else []
    notes += ["A schematic from the distances, not a floor plan."] if scene.schematic else []
    notes += [] if drawing.to_scale else ["Close rooms are moved apart, so it is not to scale."]
    axes.text(0, down + 8, " ".join(notes), va="top", size=9, color="#444444")
    return figure
