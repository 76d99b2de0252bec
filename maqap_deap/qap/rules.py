"""Where facilities may stand, where they stand today, and how many may move."""

import copy
from collections.abc import Sequence
from functools import cached_property
from random import getrandbits

import numpy as np

from .._compat.instances import keep_former_names
from .._support.checks import whole_number
from .._support.compiled import Array, pack
from .._support.deap_types import DeapIndividual
from .._support.names import NameIndex
from .._support.wording import counted
from ..operators.containers import overwrite
from ..operators.random_draws import distinct_pair
from .repair import repair
from .site import Allowed, ByName, InvalidValue, Label, Site, areas_of, by_place

_LISTED = 8  # names in one message


@keep_former_names
class Rules:
    """The rules of an instance, as arrays for the kernels.

    `legal[i, f]` says whether facility f may stand at location i. `away[i, f]` is 1 if that is a
    move. The numbers after the last facility stand for empty locations, and may stand anywhere.
    `anchor` is a layout that keeps the rules with the fewest moves.
    """

    def __init__(
        self, site: Site, facilities: Sequence[str], areas: Array, allowed: Array, present: Array
    ) -> None:
        """Each facility has an entry in `areas` and in `present`, and a column in `allowed`.

        An area is NaN if the facility needs none. A present location is -1 if the facility is new.
        """
        self._site, self._facilities = site, facilities
        self._areas, self._allowed, self.present = areas, allowed, present
        n, count = len(site.names), len(facilities)
        self.legal = np.ones((n, n), bool)
        self.legal[:, :count] = allowed & ~(site.areas[:, None] < areas)
        self.away = np.zeros((n, n), np.int8)
        self.away[:, :count] = (np.arange(n)[:, None] != self.present) & (self.present >= 0)
        self.max_moves = n
        self.anchor = self._least_moves()
        self._unpinned = np.flatnonzero(self.legal.sum(axis=0)[self.anchor] > 1).tolist()

    @classmethod
    def of(
        cls,
        site: Site,
        facilities: Sequence[str],
        areas: ByName[float],
        allowed: ByName[Allowed],
        present: ByName[Label],
    ) -> "Rules":
        """Make the rules from the arguments of an `Instance`."""
        lists = by_place(allowed, facilities, "facility", "allowed")
        return cls(
            site,
            facilities,
            areas_of(areas, facilities, "facility"),
            np.array(list(map(site.places, lists, facilities))).T,
            _places(site, facilities, by_place(present, facilities, "facility", "present")),
        )

    def arrays(self) -> dict[str, Array | int]:
        """The arrays that the rules were made from, and the limit on moves, for storing."""
        tables = {"facility_areas": self._areas, "allowed": self._allowed, "present": self.present}
        return tables | {"max_moves": self.max_moves}

    @property
    def has_present(self) -> bool:
        return bool((self.present >= 0).any())

    @cached_property
    def bind(self) -> bool:
        """Whether any layout is ruled out."""
        return self.max_moves < len(self.legal) or not self.legal.all()

    def new_facilities(self) -> list[str]:
        return [
            name for name, place in zip(self._facilities, self.present, strict=True) if place < 0
        ]

    def pins(self) -> dict[str, str]:
        """Each facility that the rules allow in only one location, with that location."""
        legal = self.legal[:, : len(self._facilities)]
        pinned = np.flatnonzero(legal.sum(axis=0) == 1).tolist()
        return {self._facilities[f]: self._site.names[legal[:, f].argmax()] for f in pinned}

    def limited(self, max_moves: int) -> "Rules":
        if not self.has_present:
            raise ValueError(
                "a limit on the moves needs the present layout, in the column 'present'"
            )
        rules = copy.copy(self)
        rules.max_moves = min(whole_number("max_moves", max_moves, 0), len(self.legal))
        vars(rules).pop("bind", None)
        least = int(self.away[np.arange(len(self.anchor)), self.anchor].sum())
        if least > max_moves:
            raise ValueError(
                f"the rules take at least {counted(least, 'move')}, not {max_moves}. "
                f"Today: {'; '.join(self.broken_today()) or 'new facilities need the room'}"
            )
        return rules

    def repair(self, individual: DeapIndividual) -> tuple[DeapIndividual]:
        """Make a permutation keep the rules, in place and with few changes."""
        genes, seed = pack(individual), getrandbits(62)
        if repair(genes, self.legal, self.away, self.anchor, self.max_moves, seed):
            overwrite(individual, genes.tolist())
        return (individual,)

    def swap(self, individual: DeapIndividual) -> tuple[DeapIndividual]:
        """A mutation: swap two facilities that are not pinned, and then repair any broken rule."""
        if len(self._unpinned) > 1:
            i, j = (self._unpinned[place] for place in distinct_pair(len(self._unpinned)))
            individual[i], individual[j] = individual[j], individual[i]
        return self.repair(individual)

    def broken(self, permutation: Sequence[int]) -> list[str]:
        faults = self._broken(np.argsort(permutation)[: len(self._facilities)])
        moves = int(self.away[np.arange(len(permutation)), permutation].sum())
        if moves > self.max_moves:
            faults.append(f"it takes {moves} moves, but the limit is {self.max_moves}")
        return faults

    def broken_today(self) -> list[str]:
        return self._broken(self.present)

    def _broken(self, places: Array) -> list[str]:
        faults, site = [], self._site
        for f, i in ((f, i) for f, i in enumerate(places) if i >= 0):
            facility, location = self._facilities[f], site.names[i]
            if not self._allowed[i, f]:
                options = _listed(site.names, np.flatnonzero(self._allowed[:, f]))
                faults.append(f"{facility} is in {location}, but is allowed only in {options}")
            if site.areas[i] < self._areas[f]:
                faults.append(
                    f"{facility} needs an area of {self._areas[f]:g}, "
                    f"but {location} has {site.areas[i]:g}"
                )
        return faults

    def _least_moves(self) -> Array:
        """A layout that keeps the rules and moves the fewest facilities."""
        from scipy.optimize import linear_sum_assignment

        n = len(self.legal)
        _, layout = linear_sum_assignment(np.where(self.legal, self.away, n + 1.0))
        illegal = ~self.legal[np.arange(n), layout]
        if illegal.any():
            raise ValueError(self._conflict(layout, illegal))
        return layout

    def _conflict(self, layout: Array, illegal: Array) -> str:
        """Explain why the rules cannot all hold.

        Start with a facility that has no place, and add every facility that it could displace, and
        so on. By Hall's theorem, this group has fewer allowed locations than members.
        """
        rivals = np.array([layout[illegal][0]])
        while len(places := np.flatnonzero(self.legal[:, rivals].any(axis=1))) >= len(rivals):
            rivals = np.union1d(rivals, layout[places])
        if not len(places):
            largest = np.nanmax(self._site.areas[self._allowed[:, rivals[0]]])
            return (
                f"{self._facilities[rivals[0]]} fits nowhere: it needs an area of "
                f"{self._areas[rivals[0]]:g}, and its largest allowed place has {largest:g}"
            )
        return (
            f"the rules cannot all hold: {len(rivals)} facilities "
            f"({_listed(self._facilities, rivals, 30)}) compete for "
            f"{counted(len(places), 'place')} ({_listed(self._site.names, places, 30)})"
        )


def _places(site: Site, facilities: Sequence[str], names: list[Label | None]) -> Array:
    """Each facility's present location, or -1 for a new one."""
    index, places = NameIndex(site.names), np.full(len(names), -1)
    for f, (facility, name) in enumerate(zip(facilities, names, strict=True)):
        if name is None or name == "":
            continue
        place = index.find(name)
        if place is None or place in places:
            cause = f"which is no location{index.hint(name)}"
            if place is not None:
                cause = f"and so is {facilities[list(places).index(place)]!r}"
            message = f"{facility!r} is at present in {name!r}, {cause}"
            raise InvalidValue(message, "facility", facility, "present")
        places[f] = place
    return places


def _listed(names: Sequence[str], chosen: Array, most: int = _LISTED) -> str:
    more = f" and {len(chosen) - most} more" if len(chosen) > most else ""
    return ", ".join(names[i] for i in chosen[:most]) + more
