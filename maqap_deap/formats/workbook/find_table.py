"""Find the table on a sheet. Each form is tried in turn, the least mistakable first."""

from ..sheets import Sheet
from .find_bare_matrix import bare_matrix
from .find_list import Wanted, headed_list, list_by_its_names, list_by_its_shape
from .find_named_matrix import has_names_on_both_edges, named_matrix
from .table import Table


def find_table(sheet: Sheet, wanted: Wanted) -> Table:
    table = headed_list(sheet, wanted) or list_by_its_shape(sheet, wanted) or bare_matrix(sheet)
    if table is None and not has_names_on_both_edges(sheet):
        table = list_by_its_names(sheet, wanted)
    table = table or named_matrix(sheet)
    if wanted.column and table.form != "list":
        raise ValueError(
            f"{sheet.source} is read as a matrix, so the column {wanted.column!r} cannot be taken "
            "from it. If it is a list, head its two columns of names 'from' and 'to'"
        )
    return table
