"""Finding the table on a sheet. The forms are tried in turn, starting with the clearest."""

from ..sheets import Sheet
from .find_bare_matrix import bare_matrix
from .find_by_columns import list_by_named_columns
from .find_list import headed_list, list_by_its_names, list_by_its_shape
from .find_named_matrix import has_names_on_both_edges, named_matrix
from .table import Table, Wanted


def find_table(sheet: Sheet, wanted: Wanted) -> Table:
    if table := list_by_named_columns(sheet, wanted):
        return table
    table = headed_list(sheet, wanted) or list_by_its_shape(sheet, wanted)
    table = table or bare_matrix(sheet, wanted)
    if table is None and not has_names_on_both_edges(sheet):
        table = list_by_its_names(sheet, wanted)
    table = table or named_matrix(sheet, wanted)
    table.advice = table.advice or wanted.advice()
    if wanted.columns and table.form != "list":
        raise ValueError(
            f"{sheet.source} is read as a matrix, so the column {wanted.columns!r} cannot be taken "
            f"from it. If it is a list, head its two columns of names 'from' and 'to', or "
            f"{table.advice}"
        )
    return table
