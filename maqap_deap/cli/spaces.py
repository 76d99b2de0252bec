"""A space for tuning, as it is written on the command line."""

import ast
from typing import Annotated, Any

from typer import Option

Space = Annotated[
    list[str] | None,
    Option(
        metavar="SETTING",
        help="What to tune: size=10..200, or mode=a,b,c. Repeat for more. Or my_file.py:name.",
    ),
]


def read_space(parts: list[str] | None) -> dict[str, Any] | None:
    from ..formats.python_file import import_named, is_reference

    space: dict[str, Any] = {}
    for part in parts or ():
        name, _, values = part.partition("=")
        if not values and is_reference(part) and isinstance(given := import_named(part), dict):
            space |= given
        elif not name or not values:
            raise ValueError(
                "--space takes NAME=LOW..HIGH, NAME=A,B,C, or a dictionary as my_file.py:name, "
                f"not {part!r}"
            )
        elif ".." in values and not is_reference(values):
            space[name] = tuple(map(_value, values.split("..")))
        else:
            space[name] = [
                import_named(x) if is_reference(x) else _value(x) for x in values.split(",")
            ]
    return space or None


def _value(text: str) -> Any:
    try:
        return ast.literal_eval(text.strip())
    except (ValueError, SyntaxError):
        return text.strip()
