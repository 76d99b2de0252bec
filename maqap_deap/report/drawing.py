"""Where each room is drawn in a plan. The HTML page and the image files share this."""

from dataclasses import dataclass

import numpy as np

from .._support.compiled import Array
from ..qap.layout import Front
from .labels import FONT, distinct_lines, size_for

_MARGIN, _TITLE = 12, 26
_SPACING = 1.1  # the distance between the centres of neighbouring boxes, in box sizes
# A floor is drawn to scale if it then covers at most max(4 * rooms, 80) boxes. Without this limit,
# two rooms that are very close would make every name tiny.
_SPACE_PER_ROOM, _LEAST_SPACE = 4, 80
_LONGEST = 14  # the most boxes in a row whose names can still be read on a page
_SPACE_ON_A_GRID = 2.5  # cells of the grid for each room, if the rooms must be moved apart


@dataclass(frozen=True)
class Drawing:
    """The positions and labels of a plan. Lengths are in pixels, from the top left."""

    centres: list[tuple[float, float]]  # by location
    box: tuple[float, float]
    floors: list[tuple[str, float, float, float, float]]  # name, left, top, width, height
    size: tuple[float, float]
    facilities: list[list[str]]  # each facility's name, in lines that fit a box
    locations: list[str]  # each location's name, in one line
    to_scale: bool
    font: int = FONT


def draw(front: Front) -> Drawing:
    """Arrange the plan. All floors share one scale, so rooms above each other are drawn alike."""
    scene = front.scene
    assert scene
    points, floor_of = np.array(scene.points) * [1, -1], np.array(scene.floors)
    names = _from_the_top(list(dict.fromkeys(scene.floors)))
    members = [np.flatnonzero(floor_of == name) for name in names]
    letters, lines = size_for(front.facilities, front.locations)
    box = np.array([0.62 * FONT * letters + 10, (FONT + 1) * lines + 28])
    cells, to_scale = _cells((points - points.min(axis=0)) / box, members, scene.schematic)
    centres, title = cells * box * _SPACING, _TITLE if any(names) else 0
    frame = centres.max(axis=0) + box + [2 * _MARGIN, 2 * _MARGIN + title]
    across = max(1, min(len(names), round(np.sqrt(1.3 * len(names) * frame[1] / frame[0]))))
    floors = []
    for place, (name, own) in enumerate(zip(names, members, strict=True)):
        corner = (frame + _MARGIN) * [place % across, place // across] + 1
        centres[own] += corner + box / 2 + [_MARGIN, _MARGIN + title]
        label = f"Floor {name}" if name.lstrip("-").isdigit() else name
        floors.append((label, *_pair(corner), *_pair(frame)))
    size = (frame + _MARGIN) * [across, -(-len(names) // across)] - _MARGIN + 2
    return Drawing(
        centres=list(map(_pair, centres)),
        box=_pair(box),
        floors=floors,
        size=_pair(size),
        facilities=distinct_lines(front.facilities, letters, lines),
        locations=["".join(name) for name in distinct_lines(front.locations, letters, 1)],
        to_scale=to_scale,
    )


def _cells(points: Array, members: list[Array], schematic: bool) -> tuple[Array, bool]:
    """Positions in box sizes at which no boxes overlap, and whether they are to scale."""
    from scipy.optimize import linear_sum_assignment
    from scipy.spatial import KDTree

    if schematic:  # a schematic is a grid, whose cells may be stretched to fit the boxes
        points = points / [np.diff(np.unique(x)).min(initial=1) for x in points.T]
    gap = min(KDTree(points[own]).query(points[own], 2, p=np.inf)[0][:, 1].min() for own in members)
    rooms, extent = max(map(len, members)), points.max(axis=0)
    if gap > 0:
        spread = points / min(gap, extent.max() or 1)
        compact = spread.max() + 1 <= max(_LONGEST, 2 * np.sqrt(rooms))
        if compact and np.prod(spread.max(axis=0) + 1) <= max(
            _SPACE_PER_ROOM * rooms, _LEAST_SPACE
        ):
            return spread, True
    # A full grid keeps its rows and columns, even where it cannot be drawn to scale.
    ranks = np.column_stack([np.unique(x, return_inverse=True)[1] for x in points.T])
    is_grid = gap > 0 and np.prod(ranks.max(axis=0) + 1) == rooms
    if is_grid and not schematic and ranks.max() < 2 * max(_LONGEST, np.sqrt(rooms)):
        return ranks.astype(float), False
    # Each room takes the free cell of a grid that lies nearest to its place. A box is about twice
    # as wide as high, so with no more columns than rows the grid fits a screen and a page.
    shape = np.clip(extent[0] / (extent[1] or 1e-9), 0.25, 1)
    space = _SPACE_ON_A_GRID * rooms if rooms < 20 else max(50, 1.3 * rooms)
    columns = int(np.ceil(np.sqrt(space * shape)))
    sides = np.array([columns, np.ceil(space / columns)], int)
    grid, cells = np.array(list(np.ndindex(*sides)), float), np.zeros(points.shape)
    wanted = points / np.where(extent > 0, extent, 1) * (sides - 1)
    for own in members:
        cells[own] = grid[linear_sum_assignment(((wanted[own, None] - grid) ** 2).sum(axis=2))[1]]
    return cells - cells.min(axis=0), False


def _pair(point: Array) -> tuple[float, float]:
    x, y = point.round(1).tolist()
    return x, y


def _from_the_top(names: list[str]) -> list[str]:
    try:
        return sorted(names, key=float, reverse=True)
    except ValueError:
        return names[::-1]
