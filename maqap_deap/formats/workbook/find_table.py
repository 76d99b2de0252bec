"""Finding the table on a sheet. The forms are tried in turn, starting with the clearest."""

from ..sheets import Sheet
from .find_bare_matrix import bare_matrix
from .find_by_columns import list_by_named_columns
from .find_list import headed_list, list_by_its_names, list_by_its_shape
from .find_named_matrix import has_names_on_both_edges, named_matrix
from .table import MARKS, RATING, Table, Wanted


def find_table(sheet: Sheet, wanted: Wanted) -> Table:
    if table := list_by_named_columns(sheet, wanted):
        return table
    table = headed_list(sheet, wanted) or list_by_its_shape(sheet, wanted)
    table = table or bare_matrix(sheet, wanted)
    if table is None and not has_names_on_both_edges(sheet):
        table = list_by_its_names(sheet, wanted)
    table = table or named_matrix(sheet, wanted)
    table.advice = table.advice or wanted.advice()
    _refuse_ratings_as_names(table)
    if wanted.columns and table.form != "list":
        raise ValueError(
            f"{sheet.source} is read as a matrix, so the column {wanted.columns!r} cannot be taken "
            f"from it. If it is a list, head its two columns of names 'from' and 'to', or "
            f"{table.advice}"
        )
    return table


def _refuse_ratings_as_names(table: Table) -> None:
    """A closeness chart that lacks a row or a cell may pass for one with the names A, E and I."""
    sources, targets = map(set, table.edges())
    if table.headed or not sources <= {*"aeioux", *MARKS}:
        return
    # Real names of that kind stand on both edges, in the first row, beside a blank or a word.
    corner = next(row[min(row)] for row in table.sheet.rows if len(row) > 1)
    on_top = corner.key not in MARKS and all(name.row == corner.row for name in table.top)
    are_names = sources == targets and on_top
    if not are_names and any(RATING.fullmatch(entry.cell.key) for entry in table.entries):
        table.refuse(
            table.entries[0].source,
            "this is a rating, not a name; write a closeness chart's names along its top and "
            "down its side, or give it a row for each column, with dashes on the diagonal",
        )
