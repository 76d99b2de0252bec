"""Noticing a column of whole routes. This only shapes our advice, and never what is read."""

import re
from collections import Counter

from ..sheets import Sheet
from .table import MARKS, RouteColumn

_SEPARATORS = ("->", " - ", *"\N{RIGHTWARDS ARROW}>,;|-\N{EN DASH}/_ ")
_HEADING = re.compile(r"rout|sequence|path|steps|operations")
_DATE = re.compile(r"\d{4}\W\d\d\W\d\d.*|\d\d?\W\d\d?\W\d{4}.*")
_SAMPLE = 200  # rows
_MOST_COLUMNS = 20


def suspect_routes(sheet: Sheet) -> RouteColumn | None:
    """The column most like routes. None if two columns share a name, as in a list or a matrix."""
    sample = sheet.rows[:_SAMPLE]
    header = max(sample, key=len)
    if len(header) > _MOST_COLUMNS or any(cell.is_amount for cell in header.values()):
        return None
    body = sample[sample.index(header) + 1 :]
    cells = {i: [row[i] for row in body if i in row and row[i].key not in MARKS] for i in header}
    numeric = [i for i in header if cells[i] and all(cell.is_amount for cell in cells[i])]
    texts = {i: [cell.key for cell in cells[i]] for i in header if i not in numeric}
    keys = Counter(key for i in texts for key in {header[i].key, *texts[i]})
    if not numeric or max(keys.values(), default=0) != 1:
        return None
    found = []
    for i, routes in texts.items():
        separator = next(
            (x for x in _SEPARATORS if 2 * sum(x in r for r in routes) > len(routes)), ""
        )
        if separator and not any(map(_DATE.fullmatch, routes)):
            evidence = bool(_HEADING.search(header[i].key)), *_evidence(routes, separator)
            found.append(
                (evidence, RouteColumn(header[i].text, header[numeric[-1]].text, separator))
            )
    return max(found)[1] if found and any(max(found)[0]) else None


def _evidence(routes: list[str], separator: str) -> tuple[bool, bool]:
    """Whether a step takes different places in the routes, and whether those differ in length.
    Codes such as P-100-A do neither, and names of several words do only the second."""
    split = [[step.strip(" []()'\"") for step in route.split(separator)] for route in routes]
    places = {(step, place) for steps in split for place, step in enumerate(steps)}
    distinct = {step for step, _ in places}
    recurs = len(distinct) < sum(map(len, split))
    return len(distinct) < len(places), recurs and separator != " " and len({*map(len, split)}) > 1
