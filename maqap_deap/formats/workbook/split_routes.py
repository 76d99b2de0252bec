"""The steps of routes that are each written in one cell."""

import re
from collections import Counter

from ..._support.names import tidy
from ..cells import Cell
from .table import Table

_DASH = "[-\N{HYPHEN}-\N{HORIZONTAL BAR}\N{MINUS SIGN}]"
_LIST = re.compile(r"c?[\[({]((?:'[^']*'|\"[^\"]*\"|\([^()]*\)|[^\])}])*+)[\])}]")  # c(...) is R's


def split_routes(table: Table, routes: list[Cell], separator: str) -> list[list[Cell]]:
    """The steps of each route. A separator that was typed a little differently counts too."""
    split = [_steps(table, route, separator) for route in routes]
    mentions = Counter(step.key for steps in split for step in steps if step.key)
    return [
        [part for step in steps for part in _without_slip(table, step, separator, mentions)]
        for steps in split
    ]


def _steps(table: Table, route: Cell, separator: str) -> list[Cell]:
    if hasattr(route.value, "isoformat"):
        raise table.sheet.error(route, "this route was saved as a date; format the cell as text")
    text = table.sheet.checked(route).text
    if listed := _LIST.fullmatch(text):  # such as ['Saw', 'Drill']
        text, separator = listed[1], separator.strip() or separator
    step = rf"""\s*?(?:'([^']*)'|"([^"]*)"|(?!\s['"])(.*?))\s*?(?:{re.escape(separator)}|$)"""
    return [route._replace(value=tidy("".join(found))) for found in re.findall(step, text)]


def _without_slip(table: Table, step: Cell, separator: str, mentions: Counter[str]) -> list[Cell]:
    """Split a step such as "Drill- Paint" if one of its parts is a step elsewhere."""
    if step.key.isalnum():
        return [step]
    mark = "".join(_DASH if re.match(_DASH, x) else re.escape(x) for x in separator.strip())
    # A word such as "to" may be part of a name. A step with the exact separator stood in quotes.
    is_sign = re.fullmatch(r"\W+", separator.strip())
    texts = re.split(mark, step.text) if is_sign and separator not in step.text else [step.text]
    parts = [step._replace(value=tidy(text)) for text in texts]
    is_hyphenated = step.text == "-".join(part.text for part in parts)  # as X-ray is, or not split
    if not is_hyphenated and any(part.key in mentions for part in parts):
        where = f"{table.sheet.source}, cell {step.address}"
        table.remarks.guess(f"{where}: {step.text!r} is read as {len(parts)} steps")
        return parts
    joins_two = mentions[step.key] == 1 and any(
        step.key[: gap.start()] in mentions and step.key[gap.end() :] in mentions
        for gap in re.finditer(r"\W+", step.key)
    )
    if (joins_two and not step.is_amount) or not is_hyphenated:
        table.remarks.warn(
            f"{table.sheet.source}, cell {step.address}: {step.text!r} is read as one facility; "
            f"if these are two steps, write {separator!r} between them"
        )
    return [step]
