"""What is known of the locations, and where each facility may stand."""

import math
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any, TypeAlias, TypeVar

import numpy as np

from .._support.checks import look_up
from .._support.compiled import Array
from .._support.names import NameIndex, name_key

Value = TypeVar("Value")
# A value for each location or each facility: by its name, or in order. None means "not given".
ByName: TypeAlias = Mapping[Any, Value | None] | Sequence[Value | None] | Array | None
Label: TypeAlias = str | float  # a name; a number counts as its text
Point: TypeAlias = Sequence[float]
Allowed: TypeAlias = Label | Iterable[Label]

_METRICS = {"rectilinear": 1, "straight": 2, "euclidean": 2}  # the order of each one's norm


class InvalidValue(ValueError):
    """A fault in one value. A reader of tables finds its cell from `kind`, `name` and `column`."""

    def __init__(self, message: str, kind: str = "", name: str = "", column: str = "") -> None:
        super().__init__(message)
        self.kind, self.name, self.column = kind, name, column


def by_place(
    given: ByName[Value], names: Sequence[str], kind: str, column: str
) -> list[Value | None]:
    """A value for each name, or None, from a mapping by name or from a sequence in their order."""
    if given is None or (isinstance(given, Mapping) and not given):
        return [None] * len(names)
    items = getattr(given, "items", None)  # a pandas Series has them too
    if items is None:
        if isinstance(given, str) or not hasattr(given, "__len__") or len(given) != len(names):
            raise ValueError(f"give each {kind}'s {column} by name, or {len(names)} in order")
        return list(given)
    index = NameIndex(names)
    values: list[Value | None] = [None] * len(names)
    for name, value in items():
        if (place := index.find(name)) is None:
            raise InvalidValue(f"there is no {kind} {name!r}{index.hint(name)}", kind, name, column)
        values[place] = value
    return values


def areas_of(given: ByName[float], names: Sequence[str], kind: str) -> Array:
    """The area of each name, or NaN where none is given."""
    areas = by_place(given, names, kind, "area")
    for name, area in zip(names, areas, strict=True):
        if area is not None and not (isinstance(area, Real) and 0 <= float(area) < math.inf):
            raise InvalidValue(
                f"the area of {name!r} must be 0 or more, not {area!r}", kind, name, "area"
            )
    return np.array(areas, float)


@dataclass(frozen=True, eq=False)
class Site:
    """Each location's data. A floor or a zone that is not given is "", and such an area is NaN."""

    names: tuple[str, ...]
    coordinates: Array | None
    floors: tuple[str, ...]
    zones: tuple[str, ...]
    areas: Array

    @classmethod
    def of(
        cls,
        names: tuple[str, ...],
        coordinates: ByName[Point] = None,
        floors: ByName[Label] = None,
        zones: ByName[Label] = None,
        areas: ByName[float] = None,
    ) -> "Site":
        return cls(
            names,
            _points(by_place(coordinates, names, "location", "x"), names),
            _labels(by_place(floors, names, "location", "floor")),
            _labels(by_place(zones, names, "location", "zone")),
            areas_of(areas, names, "location"),
        )

    def distances(self, metric: str | None, floor_distance: float | None) -> Array:
        if self.coordinates is None:
            raise ValueError("an instance needs distances, or coordinates")
        steps = self.coordinates[:, None] - self.coordinates
        flat = np.linalg.norm(steps, look_up("metric", metric or "rectilinear", _METRICS), axis=2)
        if len(set(self.floors)) == 1:
            return flat
        if not isinstance(floor_distance, Real) or not 0 <= floor_distance < math.inf:
            raise ValueError(
                "the distances come from positions on several floors, so say what one floor up or "
                "down counts as, 0 or more: --floor-distance, or floor_distance="
            )
        levels = self._levels()
        return flat + floor_distance * np.abs(levels[:, None] - levels)

    def floors_in_order(self) -> list[str]:
        """The floors from the lowest. Named floors keep the order of the list."""
        floors = list(dict.fromkeys(self.floors))
        try:
            return sorted(floors, key=float)
        except ValueError:
            return floors

    def _levels(self) -> Array:
        if "" in self.floors:
            name = self.names[self.floors.index("")]
            raise InvalidValue(
                f"{name!r} needs a floor, as the others have", "location", name, "floor"
            )
        try:
            return np.array(self.floors, float)
        except ValueError:
            return np.array(list(map(self.floors_in_order().index, self.floors)))

    def places(self, allowed: Allowed | None, facility: str) -> Array:
        """A mask of the locations that a list of locations, zones and floors allows.

        An empty list allows every location. An item "not X" takes X away.
        """
        if isinstance(allowed, str) or not isinstance(allowed, Iterable):
            allowed = str("" if allowed is None else allowed).split(";")
        included, excluded = [], [np.zeros(len(self.names), bool)]
        for text in filter(str.strip, map(str, allowed)):
            key = name_key(text)
            if key.startswith("not ") and not any(key in labels for labels in self._keys.values()):
                excluded.append(self._meant_by(text.strip()[4:], facility))
            else:
                included.append(self._meant_by(text, facility))
        places = np.any(included or [~excluded[0]], axis=0) & ~np.any(excluded, axis=0)
        if not places.any():
            raise InvalidValue(f"{facility!r} is allowed nowhere", "facility", facility, "allowed")
        return places

    def _meant_by(self, text: str, facility: str) -> Array:
        key, meanings = name_key(text), {}
        for kind, labels in self._keys.items():
            for wanted in (_without_decimals(key.removeprefix(f"{kind} ")), key):
                if (labels == wanted).any():
                    meanings[kind] = labels == wanted
        if len({mask.tobytes() for mask in meanings.values()}) == 1:
            return next(iter(meanings.values()))
        if meanings:
            choices = " or ".join(repr(f"{kind} {text.strip()}") for kind in meanings)
            cause = f"is more than one thing; write {choices}"
        else:
            hint = NameIndex(filter(None, {*self.names, *self.zones, *self.floors})).hint(text)
            advice = "separate several with semicolons, and write 'not X' to rule one out"
            cause = f"is no location, zone or floor{hint} ({advice})"
        raise InvalidValue(
            f"{facility!r} is allowed in {text.strip()!r}, which {cause}",
            "facility",
            facility,
            "allowed",
        )

    @cached_property
    def _keys(self) -> dict[str, Array]:
        kinds = {"location": self.names, "zone": self.zones, "floor": self.floors}
        return {kind: np.array(list(map(name_key, labels))) for kind, labels in kinds.items()}


def _points(pairs: list[Point | None], names: Sequence[str]) -> Array | None:
    if all(pair is None for pair in pairs):
        return None
    for name, pair in zip(names, pairs, strict=True):
        values = pair if isinstance(pair, Collection) else ()
        if len(values) != 2 or not all(isinstance(x, Real) and math.isfinite(x) for x in values):
            raise InvalidValue(f"{name!r} needs both coordinates, x and y", "location", name, "")
    return np.array(pairs, float)


def _labels(values: list[Label | None]) -> tuple[str, ...]:
    """The labels as text.

    Labels that differ only in case or spacing get the first one's spelling.
    """
    texts = ["" if value is None else _without_decimals(str(value)) for value in values]
    first: dict[str, str] = {}
    return tuple(first.setdefault(name_key(text), text) for text in texts)


def _without_decimals(text: str) -> str:
    """Turn "1.0" into "1". A column of whole numbers with a blank is often exported so."""
    return re.sub(r"^(-?\d+)[.,]0$", r"\1", text.strip())
