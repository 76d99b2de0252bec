"""An instance from a workbook or a folder of tables. `read` takes these steps:

1. `open_sheets` and `assign_roles`: which sheet holds the distances, locations and facilities.
2. `read_records`: the tables of locations and of facilities.
3. `find_table`: the list or matrix on each other sheet, as a `Table`.
4. `choose_objectives`: which of those are flows, and which are costs of placements.
5. `read_amounts` and `drop_totals`: their numbers.
6. `name_facilities`: who the flows speak of.
7. `build_matrices`: all of it lined up by name.
8. `find_mistakes`: what is legal, but probably not meant.
"""
