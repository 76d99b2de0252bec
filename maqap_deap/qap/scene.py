"""The data for drawing a layout and comparing it with today's. A result stores them."""

from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from .._support.compiled import Array
from .instance import Instance

Link: TypeAlias = tuple[int, int, float]  # two facilities, and the sum of their flows both ways
_LINKS = 60  # for each kind of flow, this many of the heaviest pairs are kept


@dataclass(frozen=True)
class Scene:
    """The positions, the present layout and the heaviest flows, as plain values for JSON."""

    points: list[list[float]]  # by location
    schematic: bool  # whether the points are made up from the distances
    floors: list[str]
    areas: list[float | None]
    pinned: list[bool]  # by facility
    present: list[int] | None  # by facility: its location today, or -1
    today: list[float] | None  # the costs, if every facility has a location today
    links: dict[str, list[Link]]  # the heaviest pairs of each kind of flow

    @classmethod
    def of(cls, instance: Instance, *, drawn: bool = True) -> "Scene":
        """The scene of an instance. Only a `drawn` one gets a schematic, which can take seconds."""
        site, rules, count = instance.site, instance.rules, len(instance.facilities)
        points = site.coordinates
        if points is None:
            points = _schematic(instance.distances, site.floors) if drawn else np.empty((0, 2))
        present = rules.present.tolist() if rules and rules.has_present else None
        today = None
        if present and min(present) >= 0:
            today = list(
                instance.evaluate(
                    complete({i: f for f, i in enumerate(present)}, instance.n_locations)
                )
            )
        return cls(
            points=points.tolist(),
            schematic=site.coordinates is None,
            floors=list(site.floors),
            areas=[None if np.isnan(area) else area for area in site.areas.tolist()],
            pinned=(rules.legal.sum(axis=0)[:count] == 1).tolist() if rules else [False] * count,
            present=present,
            today=today,
            links=dict(zip(instance.objectives, map(_heaviest, instance.flows), strict=False)),
        )


def complete(facility_at: dict[int, int], n: int) -> list[int]:
    """Make a permutation from the facility at each location. Empty ones get the spare numbers."""
    spare = iter(range(len(facility_at), n))
    return [facility_at[i] if i in facility_at else next(spare) for i in range(n)]


def _heaviest(flow: Array) -> list[Link]:
    both = np.triu(flow + flow.T, 1)
    ones, others = np.nonzero(both > 0)
    amounts = both[ones, others]
    chosen = np.argsort(-amounts, kind="stable")[:_LINKS]
    return list(
        zip(ones[chosen].tolist(), others[chosen].tolist(), amounts[chosen].tolist(), strict=True)
    )


def _schematic(distances: Array, floors: tuple[str, ...]) -> Array:
    """Invent positions: classical multidimensional scaling of each floor, rounded to a grid."""
    from scipy.linalg import eigh
    from scipy.optimize import linear_sum_assignment

    points = np.zeros((len(floors), 2))
    for floor in set(floors):
        own = np.flatnonzero(np.array(floors) == floor)
        if (n := len(own)) < 2:
            continue
        among = distances[np.ix_(own, own)].astype(float)
        squared = (among + among.T) ** 2
        centred = squared.mean(axis=0) + squared.mean(axis=1)[:, None] - squared - squared.mean()
        strengths, axes = eigh(centred, subset_by_index=(n - 2, n - 1))
        flat = (axes * np.sqrt(np.maximum(strengths, 0)))[:, ::-1]
        extent = np.ptp(flat, axis=0)
        cells = n + n // 4
        rows = int(np.clip(round(np.sqrt(cells * extent[1] / (extent[0] or 1))), 1, n))
        columns = -(-cells // rows)
        grid = np.array(list(np.ndindex(columns, rows)), float)
        wanted = (
            (flat - flat.min(axis=0)) / np.where(extent > 0, extent, 1) * [columns - 1, rows - 1]
        )
        chosen = linear_sum_assignment(((wanted[:, None] - grid) ** 2).sum(axis=2))[1]
        points[own] = grid[chosen] * [2, 1]
    return points
