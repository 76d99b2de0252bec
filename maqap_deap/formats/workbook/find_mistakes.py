"""Warnings for what is allowed but probably not meant, and the summary for `maqap check`."""

from collections import Counter
from difflib import SequenceMatcher

from ..._support.names import NameIndex, is_slip, name_key
from ..._support.wording import counted
from ...qap.instance import Instance
from ..cells import Cell
from ..reading_report import Reading
from .read_records import Records
from .table import Table

_LISTED = 8  # names in one warning


def find_mistakes(
    instance: Instance,
    flows: list[Table],
    rooms: Records | None,
    needs: Records | None,
    reading: Reading,
) -> None:
    if rooms:
        for column, labels in (("floor", instance.site.floors), ("zone", instance.site.zones)):
            _warn_of_rare_labels(
                rooms, column, dict(zip(instance.locations, labels, strict=True)), reading
            )
        _warn_of_shared_spots(instance, rooms, reading)
    if needs:
        # A table of a few pins need not list every facility. Any other table probably means to.
        has_details = bool(needs.cells.keys() & {"area", "present"})
        lists_most = 2 * len(needs.names) > len(instance.facilities)
        warn_of_unlisted(flows, needs, reading, complete=has_details or lists_most)
    _warn_of_areas(rooms, needs, reading)
    for table in flows:
        _warn_of_edges(table, reading)
    reading.understood += _understood(instance, needs)


def _warn_of_rare_labels(
    rooms: Records, column: str, labels: dict[str, str], reading: Reading
) -> None:
    counts = Counter(filter(None, labels.values()))
    first = {label: location for location, label in reversed(labels.items())}
    order = [label for label, _ in counts.most_common()]
    for place, label in enumerate(order):
        twins = [other for other in order[:place] if _resemble(label, other, counts[label] == 1)]
        if twins and (cell := rooms.cell(column, first[label])):
            reading.warn(
                f"{rooms.sheet.source}, cell {cell.address}: {label!r} is taken for a {column} of "
                f"its own; is it {twins[0]!r}?"
            )


def _resemble(one: str, other: str, loosely: bool) -> bool:
    """Whether one label may be a misspelling of the other. "Level 1" and "Level 2" are not."""
    one, other = name_key(one), name_key(other)
    if [*filter(str.isdigit, one)] != [*filter(str.isdigit, other)]:
        return False
    words = set(one.split()) ^ set(other.split())
    close = loosely and max(map(len, words), default=0) > 3
    return is_slip(one, other) or (close and SequenceMatcher(None, one, other).ratio() > 0.82)


def _warn_of_shared_spots(instance: Instance, rooms: Records, reading: Reading) -> None:
    site = instance.site
    if site.coordinates is None:
        return
    spots: dict[tuple[object, ...], list[str]] = {}
    for name, floor, point in zip(site.names, site.floors, site.coordinates.tolist(), strict=True):
        spots.setdefault((floor, *point), []).append(name)
    if shared := [" and ".join(names) for names in spots.values() if len(names) > 1]:
        reading.warn(
            f"{rooms.sheet.source}: {_listed(shared, '; ')} lie on one spot, with the same "
            "coordinates and floor"
        )


def warn_of_unlisted(
    flows: list[Table], needs: Records, reading: Reading, *, complete: bool
) -> None:
    """Warn of names in the flows that the table of facilities lacks.

    Unless that table should be `complete`, only names that look misspelt get a warning.
    """
    unlisted: dict[str, tuple[Table, Cell]] = {}
    for table in flows:
        for key, cell in table.names().items():
            if key not in needs.names:
                unlisted.setdefault(key, (table, cell))
    index = NameIndex(cell.text for cell in needs.names.values())
    for table, cell in list(unlisted.values())[:_LISTED]:
        if (hint := index.hint(cell.text)) or complete:
            reading.warn(
                f"{table.sheet.source}, cell {cell.address}: {cell.text!r} is not in "
                f"{needs.sheet.name!r}, and so is one more facility, with no rules{hint}"
            )
    if complete and len(unlisted) > _LISTED:
        reading.warn(f"{len(unlisted) - _LISTED} more are not in {needs.sheet.name!r} either")


def _warn_of_areas(rooms: Records | None, needs: Records | None, reading: Reading) -> None:
    offered, needed = (
        records if records and records.cells.get("area") else None for records in (rooms, needs)
    )
    if needed and not offered:
        reading.warn(
            f"{needed.sheet.source} gives areas, but no location has one, so they rule nothing out"
        )
    elif offered and not needed:
        reading.warn(
            f"{offered.sheet.source} gives areas, but no facility has one, so they rule nothing out"
        )
    elif offered and needed and len(units := {offered.area_unit, needed.area_unit} - {""}) > 1:
        reading.warn(
            f"The areas in {offered.sheet.source} and {needed.sheet.source} are in "
            f"{' and '.join(sorted(units))}, but are compared as they stand; give both in one unit"
        )


def _warn_of_edges(table: Table, reading: Reading) -> None:
    sources, targets = table.edges()
    if table.headed or set(sources) & set(targets):
        return
    names = table.names()
    start, end = (_listed([names[key].text for key in keys[:3]]) for keys in (sources, targets))
    routes = "For routes such as A-C-B in one cell, give TABLE:ROUTE,AMOUNT and --route-separator. "
    if table.top or "--route-separator" in table.advice:
        routes = ""
    reading.warn(
        f"{table.sheet.source} is read as flows from {start}, ... to {end}, ... But no name "
        f"is on both sides, so all {len(names):,} become facilities. "
        f"{routes}If this reading is wrong, {table.advice}"
    )


def _understood(instance: Instance, needs: Records | None) -> list[str]:
    site, rules, lines = instance.site, instance.rules, []
    kinds = {
        "Floors, from the lowest": site.floors_in_order(),
        "Zones": list(dict.fromkeys(site.zones)),
    }
    for (title, labels), each in zip(kinds.items(), (site.floors, site.zones), strict=True):
        counts = Counter(each)
        rooms = [f"{x or 'none'} ({counted(counts[x], 'room')})" for x in labels]
        lines += [f"{title}: {', '.join(rooms)}"] * any(labels)
    if rules and (pins := rules.pins()):
        lines.append(f"Pinned: {', '.join(f'{name} in {place}' for name, place in pins.items())}")
    if needs and (
        others := [name for name in instance.facilities if name_key(name) not in needs.names]
    ):
        lines.append(f"Not in {needs.sheet.name!r}, and so without rules: {', '.join(others)}")
    return lines


def _listed(names: list[str], separator: str = ", ") -> str:
    more = f" and {len(names) - _LISTED} more" if len(names) > _LISTED else ""
    return separator.join(names[:_LISTED]) + more
