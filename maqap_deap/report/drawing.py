"""Where each room goes in a picture of the site. The page and the image files share this."""

from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from .._support.compiled import Array
from ..qap.scene import Scene

_ROOM = 7500  # the area of a room's box, in pixels
_ASPECTS = (2.0, 1.6, 2.5, 1.2)  # of that box, as we prefer them for a name
_MARGIN, _TITLE = 12, 26
_LONGEST = 60  # boxes along a floor; beyond that a few close rooms may overlap


@dataclass(frozen=True)
class Drawing:
    """In pixels, from the top left."""

    centres: list[tuple[float, float]]  # by location
    box: tuple[float, float]
    floors: list[tuple[str, float, float, float, float]]  # name, left, top, width, height
    size: tuple[float, float]


def draw(scene: Scene) -> Drawing:
    """Every floor has the same scale and frame, so what lies above each other shows so."""
    points, floor_of = np.array(scene.points) * [1, -1], np.array(scene.floors)
    names = _from_the_top(list(dict.fromkeys(scene.floors)))
    members = [np.flatnonzero(floor_of == name) for name in names]
    heights = [_height(points, members, aspect) for aspect in _ASPECTS]
    height, aspect = max(zip(heights, _ASPECTS, strict=True), key=lambda x: x[0] ** 2 * x[1] ** 1.2)
    box = np.sqrt(_ROOM / aspect) * np.array([aspect, 1])
    centres = (points - points.min(axis=0)) * box[1] / height / 0.9
    for own in members:  # rooms with the very same coordinates stand side by side
        seen: dict[bytes, int] = {}
        for i in own:
            count = seen[points[i].tobytes()] = seen.get(points[i].tobytes(), -1) + 1
            centres[i, 0] += count * box[0] / 0.9
    title = _TITLE if any(names) else 0
    frame = centres.max(axis=0) + box + [2 * _MARGIN, 2 * _MARGIN + title]
    across = max(1, min(len(names), round(np.sqrt(1.3 * len(names) * frame[1] / frame[0]))))
    floors = []
    for place, (name, own) in enumerate(zip(names, members, strict=True)):
        corner = (frame + _MARGIN) * [place % across, place // across] + 1
        centres[own] += corner + box / 2 + [_MARGIN, _MARGIN + title]
        label = f"Floor {name}" if name.lstrip("-").isdigit() else name
        floors.append((label, *_pair(corner), *_pair(frame)))
    size = (frame + _MARGIN) * [across, -(-len(names) // across)] - _MARGIN + 2
    return Drawing(list(map(_pair, centres)), _pair(box), floors, _pair(size))


def _pair(point: np.ndarray) -> tuple[float, float]:
    x, y = point.round(1).tolist()
    return x, y


def _from_the_top(names: list[str]) -> list[str]:
    try:
        return sorted(names, key=float, reverse=True)
    except ValueError:
        return names[::-1]


def _height(points: Array, members: list[Array], aspect: float) -> float:
    """Of the largest boxes of this shape that do not overlap, in the site's units."""
    gaps = []
    for own in members:
        squeezed = np.unique(points[own] / [aspect, 1], axis=0)
        gaps.append(KDTree(squeezed).query(squeezed, 2, p=np.inf)[0][:, 1].min())
    extent = np.ptp(points / [aspect, 1], axis=0).max() or 1
    return max(min(*gaps, extent), extent / max(_LONGEST, len(points)))
