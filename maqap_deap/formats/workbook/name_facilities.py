"""Collecting the facilities from the flows, and refusing a name that looks misspelt."""

from collections import Counter
from difflib import SequenceMatcher
from functools import lru_cache

from ..._support.names import NameIndex, is_slip
from ...qap.instance import MAX_LOCATIONS
from ..cells import Cell
from ..reading_report import Reading
from ..sheets import Sheet
from .table import Table


def name_facilities(
    tables: list[Table], listed: dict[str, Cell], reading: Reading
) -> dict[str, Cell]:
    """The facilities: the names in the largest matrix, or if there is none, those in all lists."""
    _name_by_position(tables, listed, reading)
    matrices = [table for table in tables if table.top]
    if not matrices:
        return _listed_facilities(tables, listed)
    everyone = Counter(key for table in tables for key in table.names())
    # Among matrices of equal size, take the one whose names the most tables share.
    largest = max(
        matrices, key=lambda t: (len(t.names()), sum(map(everyone.__getitem__, t.names())))
    )
    _check_sources_and_sinks(largest, listed, reading)
    facilities = largest.names()
    for table in tables:
        for key, cell in table.names().items():
            if key in listed:
                facilities.setdefault(key, cell)
            elif key not in facilities:
                raise unmatched(table.sheet, cell, facilities, f"in {largest.sheet.name!r}")
    return facilities


def _name_by_position(tables: list[Table], listed: dict[str, Cell], reading: Reading) -> None:
    """Check that matrices without names have one size, and give them the names in `facilities`."""
    bare = [table for table in tables if not table.named]
    for table in bare:
        if len(table.top) != len(bare[0].top):
            raise ValueError(
                f"{table.sheet.source} has {len(table.top)} rows and {bare[0].sheet.source} has "
                f"{len(bare[0].top)}; without names they must be of one size"
            )
        if len(listed) == len(table.top) and listed.keys() != table.names().keys():
            table.rename(list(listed.values()))
            reading.guess(
                f"{table.sheet.source} has no names, and takes those of 'facilities' in order"
            )
        elif words := [c for t in tables if t.named for c in t.mentions() if not c.key.isdigit()]:
            raise ValueError(
                f"{table.sheet.source} has no names, so its rows cannot be matched with names such "
                f"as {words[0].text!r}; put the names along its top"
            )


def _check_sources_and_sinks(table: Table, listed: dict[str, Cell], reading: Reading) -> None:
    """Accept a name with only a row or only a column, unless it looks like a misspelt other one."""
    sources, targets = map(set, table.edges())
    only_rows = [cell for cell in table.side if cell.key not in targets]
    only_columns = {cell.key: cell for cell in table.top if cell.key not in sources}
    for cell in only_rows:
        twins = {key: other for key, other in only_columns.items() if _resemble(cell.key, key)}
        if twins and not {cell.key, *twins} <= listed.keys():
            error = unmatched(table.sheet, cell, twins, "along the top")
            raise ValueError(f"{error} If not, give it an empty column too")
    for cells, part in ((only_rows, "row"), (list(only_columns.values()), "column")):
        for cell in cells:
            reading.guess(
                f"{table.sheet.source}: {cell.text!r} has only a {part}, and is a facility"
            )


def _resemble(one: str, other: str) -> bool:
    if _digits(one) != _digits(other) or min(len(one), len(other)) <= 2:
        return False
    if one.rstrip(".") in other or other.rstrip(".") in one or is_slip(one, other):
        return True
    matcher = SequenceMatcher(None, one, other)
    return matcher.quick_ratio() > 0.82 and matcher.ratio() > 0.82


@lru_cache(2**13)
def _digits(key: str) -> str:
    return "".join(filter(str.isdigit, key))


def unmatched(sheet: Sheet, cell: Cell, known: dict[str, Cell], where: str) -> ValueError:
    hint = NameIndex(other.text for other in known.values()).hint(cell.text)
    return sheet.error(cell, f"{cell.text!r} matches no name {where}{hint}")


def _listed_facilities(tables: list[Table], listed: dict[str, Cell]) -> dict[str, Cell]:
    facilities = Table(
        tables[0].sheet, "list", [e for table in tables for e in table.entries]
    ).names()
    if len(facilities) > MAX_LOCATIONS:
        raise ValueError(
            f"{tables[0].sheet.source}: the flows have {len(facilities):,} names, "
            f"and the limit is {MAX_LOCATIONS:,}"
        )
    mentions = Counter([*listed, *(cell.key for table in tables for cell in table.mentions())])
    for table in tables:
        for key, cell in table.names().items():
            others = facilities if mentions[key] == 1 else ()
            twins = [x for x in others if _digits(x) == _digits(key) and is_slip(key, x)]
            if twins:
                raise table.sheet.error(
                    cell,
                    f"{cell.text!r} stands only here; is it {facilities[twins[0]].text!r}? "
                    "If not, list it once more, with an amount of 0",
                )
    return facilities
