"""Lists whose columns the user has named, as in `parts:Step 1,Step 2,Step 3,Volume`."""

import csv
from itertools import pairwise

from ..._support.names import name_key
from ..._support.wording import counted
from ..cells import NOTHING, Cell
from ..rows import Row, words_of
from ..sheets import Sheet
from .drop_totals import PLAIN_TOTALS
from .find_list import add_pairs, is_total, refuse_unheaded_cells
from .split_routes import split_routes
from .table import Entry, Table, Wanted

ROUTES = "routes"  # the form of a table with a route in each row
ROUTES_IN_CELLS = "routes, each in one cell"
# What R, pandas and others write for an empty cell.
_MISSING = {"NA", "<NA>", "NaN", "nan", "N/A", "n/a", "#N/A", "None", "NULL", "null"}


def list_by_named_columns(sheet: Sheet, wanted: Wanted) -> Table | None:
    """The list or the routes in these columns. None if the user has named at most the amount."""
    if not wanted.columns or "," not in wanted.columns:
        return None
    if sheet.headed(name_key(wanted.columns))[0]:  # one heading that holds a comma
        return None
    headings = next(csv.reader([wanted.columns], skipinitialspace=True))
    header, body, (*columns, amount) = _find_columns(sheet, headings)
    if wanted.distances and len(columns) != 2:
        raise ValueError(f"{sheet.source}: distances need three columns; {wanted.advice()}")

    table = Table(sheet, "list", headed=True)
    refuse_unheaded_cells(table, header, body)
    if len(columns) == 2:
        add_pairs(table, body, columns[0], columns[1], amount)
        if wanted.routes and wanted.routes.heading in (header[i].text for i in columns):
            table.remarks.warn(
                f"{sheet.source}: each cell under {wanted.routes.heading!r} is read as one "
                f"facility. If they are routes, {wanted.advice()}"
            )
    else:
        table.form = ROUTES if len(columns) > 2 else ROUTES_IN_CELLS
        _add_routes(table, body, columns, amount, wanted.route_separator)
    sources, targets = table.edges()
    table.certain = not set(sources).isdisjoint(targets)  # otherwise it may hold placements
    for column, cell in header.items():
        if column not in (*columns, amount):
            table.leave_out(cell, f"the column {cell.text!r}", "you named other columns")
    return table


def _find_columns(sheet: Sheet, headings: list[str]) -> tuple[Row, list[Row], list[int]]:
    """The row with these headings, the rows below it, and the column of each heading."""
    keys = [name_key(heading) for heading in headings]
    found, body = sheet.headed(*keys)
    if not found:
        closest = max(sheet.rows, key=lambda row: sum(cell.key in keys for cell in words_of(row)))
        there = {cell.key: cell.text for cell in closest.values()}
        missing = next(heading for heading in headings if name_key(heading) not in there)
        raise sheet.error(
            closest[min(closest)],
            f"there is no column {missing.strip()!r}, only {', '.join(there.values()):.200}",
        )
    header = sheet.rows[-len(body) - 1]
    # Several columns may have one heading, as in Step,Step,Step. They are taken from left to right.
    columns = {key: [i for i in header if header[i].key == key] for key in keys}
    for key, places in columns.items():
        if len(places) != keys.count(key):
            raise sheet.error(
                found[key],
                f"you named {found[key].text!r} {counted(keys.count(key), 'time')}, but it is the "
                f"heading of {counted(len(places), 'column')}",
            )
    return header, body, [columns[key].pop(0) for key in keys]


def _add_routes(
    table: Table, body: list[Row], columns: list[int], amount_column: int, separator: str | None
) -> None:
    """Each step of a row's route sends the row's amount to the next step."""
    sheet = table.sheet
    if len(columns) == 1 and separator is None:
        raise ValueError(
            f"{sheet.source}: you named only one column of names. If its cells hold routes such as "
            "A-C-B, say what stands between the steps, with --route-separator or route_separator=. "
            "Otherwise name the columns of the sender, the receiver and the amount"
        )

    def cell_in(row: Row, column: int) -> Cell:
        number = row[min(row)].row
        return row.get(column) or sheet.merged.get((number, column)) or Cell(number, column, "")

    routes = rows = [[cell_in(row, column) for column in columns] for row in body]
    if len(columns) == 1 and separator:
        routes = split_routes(table, [cells[0] for cells in rows], separator)
    missing = _words_for_empty(table, routes)
    amounts: list[Cell] = []
    for row, cells, route in zip(body, rows, routes, strict=True):
        cells = [cell._replace(value="") if cell.value in missing else cell for cell in cells]
        steps = [step for step in route if step.value not in NOTHING and step.value not in missing]
        amount = cell_in(row, amount_column)
        if amount.value == "" and len(steps) < 2:  # a note below the table
            continue
        lone = len(steps) < 2 or {step.key for step in steps} <= PLAIN_TOTALS
        if lone and is_total(steps[:1], amount, amounts, table, last=False):
            table.leave_out(amount, amount.text, "it is a total of the rows above")
            continue
        amounts.append(amount)
        if not steps or cells[0].value == "":
            table.refuse(cells[0], f"a name is missing for the amount {amount.text}")
        elif len(steps) == 1:  # the facility needs a place, but nothing flows
            table.entries.append(Entry(steps[0], steps[0], amount._replace(value=""), leg=1))
        else:
            table.entries += [Entry(*ends, amount, leg) for leg, ends in enumerate(pairwise(steps))]
        _warn_of_odd_route(table, cells, steps, separator)
    if all(entry.source == entry.target for entry in table.entries):
        hint = f"; is {separator!r} the separator?" if len(columns) == 1 else ""
        table.faults.append(ValueError(f"{table.sheet.source} has no route of two steps{hint}"))


def _words_for_empty(table: Table, routes: list[list[Cell]]) -> set[str]:
    """The words such as NA that stand for an empty step. One that starts a route may be a name."""
    words = set(_MISSING)
    for first, *rest in routes:
        if first.value in words and any(x.value not in (*_MISSING, *NOTHING) for x in rest):
            words.remove(str(first.value))
            table.remarks.warn(
                f"{table.sheet.source}, cell {first.address}: {first.text!r} starts a route, so it "
                "is taken for a facility everywhere; if it means an empty step, write a dash"
            )
    return words


def _warn_of_odd_route(
    table: Table, cells: list[Cell], steps: list[Cell], separator: str | None
) -> None:
    """Warn of a cell without the separator, and of a blank between two steps."""
    gaps = [a for a, b in pairwise(cells) if a.value == "" and b.value not in NOTHING]
    if len(cells) == len(steps) == 1 and cells[0].key == steps[0].key:
        cell, text = cells[0], f"{cells[0].text!r} has no {separator!r}, so it is one facility"
    elif gaps:
        cell, text = gaps[0], "the route skips this blank step; if that is meant, write a dash"
    else:
        return
    table.remarks.warn(f"{table.sheet.source}, cell {cell.address}: {text}")
