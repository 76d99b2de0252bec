"""The tables `locations` and `facilities`, which have a row for each location or facility."""

import math
import re
from collections.abc import Iterator

from ..._support.names import name_key
from ..cells import Cell
from ..reading_report import Reading, Used
from ..rows import Row, marks_in
from ..sheets import Sheet
from .drop_totals import PLAIN_TOTALS, sounds_like_a_total

_COLUMNS = {
    "location": ("x", "y", "floor", "zone", "area"),
    "facility": ("area", "allowed", "present"),
}
_NUMBERS = ("x", "y", "area")
_NAMES = ("location", "facility", "name")
_UNIT = re.compile(r"[ _]*(?:[(\[].*|[ _](?:in )?(?:m2?|sqm|ft2?|sq ?ft|coord\w*))$")


def heading_word(cell: Cell) -> str:
    """A heading's key without its unit: "Area (m2)" gives "area"."""
    return _UNIT.sub("", cell.key)


def _area_unit(heading: Cell) -> str:
    """The unit in a heading, in one spelling: "sqm" and "square metres" both give "m2"."""
    unit = re.sub(r"^in\b|[\W_]", "", heading.key.removeprefix("area").strip(" _"))
    spellings = {"m2": "m2|sqm|squaremet(?:re|er)s?", "sq ft": "ft2|sqft|sf|squaref[eo][eo]t"}
    return next((name for name, forms in spellings.items() if re.fullmatch(forms, unit)), unit)


def _header(sheet: Sheet) -> int | None:
    known = {*_COLUMNS["location"], *_COLUMNS["facility"], *_NAMES}
    for place, row in enumerate(sheet.rows[:20]):
        wide = len(row) > 1 or all(len(other) == 1 for other in sheet.rows[place:])
        if wide and known & set(map(heading_word, row.values())):
            return place
    return None


def column_headings(sheet: Sheet) -> dict[str, Cell]:
    """The headings by `heading_word`. It is empty if the sheet is a matrix or a list of amounts."""
    place = _header(sheet)
    if place is None:
        return {}
    headings = {heading_word(cell): cell for cell in reversed([*sheet.rows[place].values()])}
    side = {row[min(row)].key for row in sheet.rows[place + 1 :]}
    numbers = any(cell.is_amount for cell in headings.values())
    return (
        {} if side & headings.keys() or {"from", "to"} <= headings.keys() or numbers else headings
    )


class Records:
    """The table of locations or of facilities.

    `names` has the cell of each row's name. `cells[column][name]` has the other cells.
    """

    def __init__(self, sheet: Sheet, kind: str, reading: Reading) -> None:
        self.sheet, place, columns = sheet, _header(sheet) or 0, _COLUMNS[kind]
        header, headings = sheet.rows[place], column_headings(sheet)
        body = [
            row
            for row in sheet.rows[place + 1 :]
            if any(re.search(r"\w", c.text) for c in row.values())
        ]
        first = next(
            iter(headings[word] for word in (kind, "name") if word in headings), header[min(header)]
        )
        for cell in header.values():
            if cell != first and (
                heading_word(cell) not in columns or headings[heading_word(cell)] != cell
            ):
                reading.leave_out(
                    f"{sheet.source}, cell {cell.address}: the column {cell.text!r}",
                    f"this table has {', '.join(columns)}, once each",
                    loud=True,
                )
        self.names: dict[str, Cell] = {}
        self.cells: dict[str, dict[str, Cell]] = {word: {} for word in columns if word in headings}
        self.area_unit = _area_unit(headings["area"]) if "area" in self.cells else ""
        self._marks = marks_in(body, (headings[x].column for x in self.cells if x in _NUMBERS))
        for row in self._without_totals(body, first.column, headings, reading):
            name = self._name(row, first.column, max(header), kind)
            for word, cells in self.cells.items():
                column = headings[word].column
                merged = None if word in _NUMBERS else sheet.merged.get((name.row, column))
                if (value := row.get(column) or merged) and value.key != "-":
                    cells[name.text] = sheet.checked(value)
        role = "locations" if kind == "location" else "facilities"
        form = ", ".join([kind, *self.cells])
        reading.used.append(Used(sheet.name, role, form, f"{len(self.names)} rows"))

    def _without_totals(
        self, body: list[Row], name_column: int, headings: dict[str, Cell], reading: Reading
    ) -> Iterator[Row]:
        """Skip the totals: rows with only a word such as "total" and the sum of the areas above."""
        area_column = headings["area"].column if "area" in self.cells else -1
        others = [headings[word].column for word in self.cells if word != "area"]
        since_last = overall = 0.0
        for row in body:
            name = row.get(name_column)
            area = self.sheet.number(row.get(area_column), self._marks) or 0
            if name and sounds_like_a_total(name.key) and not any(i in row for i in others):
                adds_up = any(math.isclose(area, x, rel_tol=0.005) for x in (since_last, overall))
                if name.key in PLAIN_TOTALS or (area and adds_up):
                    reading.leave_out(
                        f"{self.sheet.source}, cell {name.address}: {name.text!r}",
                        "it holds the totals",
                    )
                    since_last = 0
                    continue
            since_last, overall = since_last + area, overall + area
            yield row

    def _name(self, row: Row, column: int, last: int, kind: str) -> Cell:
        if column not in row:
            raise self.sheet.error(Cell(row[min(row)].row, column, ""), f"this {kind} has no name")
        if max(row) > last:
            raise self.sheet.error(
                row[max(row)],
                f"{row[max(row)].text!r} stands in a column without a heading; put "
                "quotes around a cell that holds the file's separator",
            )
        name = self.sheet.checked(row[column])
        if self.names.setdefault(name.key, name) is not name:
            raise self.sheet.error(name, f"the {kind} {name.text!r} stands here a second time")
        return name

    def cell(self, word: str, name: str) -> Cell | None:
        """The cell in column `word` and in the row of `name`.

        If that is blank, the name's own cell.
        """
        row = self.names.get(name_key(name))
        return row and self.cells.get(word, {}).get(row.text, row)

    def values(self, word: str) -> dict[str, str | float | None]:
        """The values in column `word`, by name."""
        cells = self.cells.get(word, {})
        return {
            n: self.sheet.number(c, self._marks) if word in _NUMBERS else c.text
            for n, c in cells.items()
        }
