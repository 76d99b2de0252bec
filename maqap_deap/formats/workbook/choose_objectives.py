"""Which of the other tables are objectives."""

from ..reading_report import Reading
from ..rows import words_of
from ..sheets import Sheet
from .assign_roles import Roles, sounds_like_distances
from .find_by_columns import list_by_named_columns
from .find_list import as_list
from .find_table import find_table
from .read_records import heading_word
from .suspect_routes import suspect_routes
from .table import RATING, Table, Wanted

_SIZES = {"area", "size", "width", "length", "height", "depth", "x", "y"}


def choose_objectives(
    roles: Roles, locations: set[str], listed: set[str], reading: Reading
) -> tuple[dict[str, Table], dict[str, Table]]:
    """The flows, and the costs of placing each facility at each location, by objective."""
    tables = {name: _find(*candidate) for name, candidate in roles.candidates.items()}
    names = listed.union(*(t.names() for t in tables.values() if t.top))
    names |= {key for table in tables.values() for key in table.names() if key.isdecimal()}
    for table in tables.values():
        table.take_reals_as_whole(names)
    for table in (table for table in tables.values() if table.sheet.too_large):
        table.certain = True  # so that it is refused, and not left out
    reasons = (
        {}
        if roles.dictated
        else {name: _reason_to_leave_out(t, locations) for name, t in tables.items()}
    )
    certain = [t for name, t in tables.items() if t.certain and not reasons.get(name)]
    facilities = listed.union(*(table.names() for table in certain))
    flows, placements = {}, {}
    for name, table in tables.items():
        if not reasons.get(name) and _orient_as_placements(table, facilities, locations):
            placements[name] = table
        elif reason := reasons.get(name) or (
            not roles.dictated and _doubt(table, facilities, certain)
        ):
            reading.leave_out(
                table.sheet.source, f"{reason}. --flow NAME=TABLE overrules", loud=True
            )
        else:
            flows[name] = table
    return flows, placements


def _find(sheet: Sheet, wanted: Wanted) -> Table:
    """Find the sheet's table.

    `facility, location, cost` with repeated facilities holds placements.
    """
    wanted = wanted._replace(routes=suspect_routes(sheet))
    if table := list_by_named_columns(sheet, wanted):
        return table
    headings, rows = sheet.headed("facility", "location")
    names = [row[column].key for row in rows if (column := headings["facility"].column) in row]
    if len(set(names)) < len(names) and len(headings) > 2:
        ends = headings["facility"].column, headings["location"].column
        header = {cell.column: cell for cell in headings.values()}
        return as_list(sheet, header, rows, *ends, wanted)
    return find_table(sheet, wanted)


def _reason_to_leave_out(table: Table, locations: set[str]) -> str | None:
    """Why a table is not an objective, judged by that table alone. None if it may be one."""
    sheet, cells = table.sheet, (cell for row in table.sheet.rows for cell in row.values())
    placements = table.form == "list" and len(table.edges()[0]) < len(table.entries)
    if sheet.headed("facility", "location")[0] and not placements:
        return "it is a layout, which pins nothing; pins go in the column 'allowed' of 'facilities'"
    header = next(row for row in sheet.rows if len(row) > 1)
    sized = (_SIZES & set(map(heading_word, header.values()))) - set(table.edges()[0])
    if sized and not table.certain:
        return (
            "it holds sizes or positions, which count only in 'locations' and 'facilities'; "
            "call it so, or name it with --locations or --facilities"
        )
    if not table.certain and not any(
        cell.is_amount or RATING.fullmatch(cell.key) for cell in cells
    ):
        return "it holds no numbers"
    if sounds_like_distances(sheet.name) and (not table.named or table.names().keys() <= locations):
        return "it looks like a second table of distances"
    return None


def _doubt(table: Table, facilities: set[str], certain: list[Table]) -> str | None:
    """Why a table does not hold flows, judged by the names in the other tables. None if it may."""
    sources, targets = map(set, table.edges())
    widths = list(map(len, table.sheet.rows))
    if table.certain or (targets and targets | sources <= facilities):
        return None
    words = sum(not cell.is_amount for row in table.sheet.rows for cell in words_of(row))
    if max(widths) > 2 and words < 0.1 * sum(widths) and table.faults:
        return None  # this is a damaged matrix, so keep it and report its fault
    if table.form == "list":
        once_each = len(sources) == len(table.entries)
        # Sizes beside numbered facilities may equal some of their numbers by chance.
        links = {key for key in targets & facilities if not key.isdigit()}
        linked = links or 2 * len(sources & targets) >= len(targets) > 0
        return (
            "its second column names no facilities"
            if certain and once_each and not linked
            else None
        )
    if table.form != "matrix" and not certain:
        return None
    if targets & facilities:
        return None
    return f"the names along its top are no facilities; if it is a list, {table.advice}"


def _orient_as_placements(table: Table, facilities: set[str], locations: set[str]) -> bool:
    """Whether the table has facilities on one edge and locations on the other.

    If so, the table is turned where needed, so that it goes from the facilities to the locations.
    """
    sources, targets = map(set, table.edges())
    if (table.certain and table.top) or sources & targets or targets | sources <= facilities:
        return False
    if 2 * len(sources & locations) > len(sources) and 2 * len(targets & facilities) > len(targets):
        table.turn()
        return True
    return 2 * len(targets & locations) > len(targets) and bool(sources & facilities)
