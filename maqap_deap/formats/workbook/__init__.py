"""An instance from a workbook or a folder of tables. `read` takes these steps:

1. `open_sheets` and `assign_roles` find the sheets of the distances, locations and facilities.
2. `read_records` reads the tables of locations and of facilities. `grid` can make the first.
3. `find_table` finds the list or the matrix on each other sheet, as a `Table`.
4. `choose_objectives` decides which of those hold flows, and which hold costs of placements.
5. `read_amounts` reads their numbers, and `drop_totals` removes the totals.
6. `name_facilities` collects the facilities that the flows name.
7. `build_matrices` puts all numbers into matrices, matched by name.
8. `find_mistakes` warns of what is allowed, but probably not meant.
"""
