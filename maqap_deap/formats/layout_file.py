"""Read a layout that someone already has: a facility-to-location table, or a permutation."""

import os
import re
from pathlib import Path

from .._support.files import read_text
from .._support.names import NameIndex
from ..qap.costs import permutation_fault
from ..qap.instance import Instance
from ..qap.scene import complete
from .cells import Cell
from .csv_file import read_csv
from .rows import Row
from .sheets import Sheet
from .xlsx_file import WORKBOOKS, read_sheet

_PERMUTATION = re.compile(r"[\s\[(]*[0-9][0-9\s,;]*[\s\])]*")
_PRINTED = re.compile(r"^facility {2,}location *\n(?:.+\n?)+", re.MULTILINE)


def read_layout(source: str, instance: Instance, encoding: str | None = None) -> list[int]:
    """The permutation in a file, or written out in `source` itself."""
    if not os.path.exists(source) and _PERMUTATION.fullmatch(source):
        return _permutation(source, "the layout", instance.n_locations)
    path = Path(source)
    if path.suffix.lower() in WORKBOOKS:
        return _from_table(read_sheet(path), instance)
    text = read_text(path, legacy=encoding)
    if _PERMUTATION.fullmatch(text):
        return _permutation(text, str(path), instance.n_locations)
    if printed := _PRINTED.search(text):  # what `maqap pick` shows, sent to a file
        lines = enumerate(printed[0].splitlines(), text.count("\n", 0, printed.start()) + 1)
        rows: list[Row] = [
            {i: Cell(number, i, name) for i, name in enumerate(re.split(" {2,}", line.strip()))}
            for number, line in lines
        ]
        return _from_table(Sheet(path.stem, str(path), rows), instance)
    return _from_table(read_csv(path, encoding), instance)


def read_permutation(source: str, n: int, encoding: str | None = None) -> list[int]:
    """As `read_layout`, for a problem whose labels have no names."""
    text = read_text(Path(source), legacy=encoding) if os.path.exists(source) else source
    if not _PERMUTATION.fullmatch(text):
        raise ValueError(f"{source} is neither a permutation like 2,0,1 nor a file that holds one")
    return _permutation(text, source, n)


def _permutation(text: str, source: str, n: int) -> list[int]:
    values = [int(word) for word in re.findall(r"\d+", text)]
    if len(values) == n + 2 and values[0] == n:  # QAPLIB's .sln: the size and the cost come first
        values = values[2:]
    if sorted(values) == list(range(1, n + 1)):
        return [value - 1 for value in values]
    if sorted(values) != list(range(n)):
        raise ValueError(f"{source} is {permutation_fault(values, n)} (1..{n} would do too)")
    return values


def _from_table(sheet: Sheet, instance: Instance) -> list[int]:
    known = {"facility": NameIndex(instance.facilities), "location": NameIndex(instance.locations)}
    rows, columns = _columns(sheet, known)
    placed: dict[str, list[int]] = {"facility": [], "location": []}
    for row in rows:
        lone = row[min(row)] if len(row) == 1 else None
        if columns["facility"] not in row or (lone and known["facility"].find(lone.text) is None):
            continue  # an empty location, or a note
        for kind, column in columns.items():
            if column not in row:
                facility = row[columns["facility"]]
                raise sheet.error(facility, f"{facility.text!r} has no location")
            cell = row[column]
            if (place := known[kind].find(cell.text)) is None:
                hint = known[kind].hint(cell.text)
                raise sheet.error(cell, f"{instance.name} has no {kind} {cell.text!r}{hint}")
            if place in placed[kind]:
                raise sheet.error(cell, f"the {kind} {cell.text!r} stands here a second time")
            placed[kind].append(place)
    if missing := [f for i, f in enumerate(instance.facilities) if i not in placed["facility"]]:
        raise ValueError(f"{sheet.source} gives no location for {', '.join(missing)}")
    return complete(
        dict(zip(placed["location"], placed["facility"], strict=True)), instance.n_locations
    )


def _columns(sheet: Sheet, known: dict[str, NameIndex]) -> tuple[list[Row], dict[str, int]]:
    """The table's rows, and its two columns. They are found by heading, or else by their names."""
    headings, rows = sheet.headed(*known)
    if headings:
        return rows, {kind: headings[kind].column for kind in known}
    for place, row in enumerate(sheet.rows):
        found = {
            kind: [i for i in row if index.find(row[i].text) is not None]
            for kind, index in known.items()
        }
        if all(len(columns) == 1 for columns in found.values()) and len(row) > 1:
            return sheet.rows[place:], {kind: columns[0] for kind, columns in found.items()}
    raise ValueError(
        f"{sheet.source} is not a permutation, and has no 'facility' and 'location' columns"
    )


def present_layout(instance: Instance) -> list[int]:
    rules = instance.rules
    if not rules or not rules.has_present or rules.new_facilities():
        missing = (
            ", ".join(rules.new_facilities()) if rules and rules.has_present else "each facility"
        )
        raise ValueError(f"give a layout: {instance.name} does not say where {missing} is today")
    places = rules.present.tolist()
    return complete({i: f for f, i in enumerate(places)}, instance.n_locations)
