"""Options that several commands share."""

from collections.abc import Callable
from functools import wraps
from inspect import Parameter, Signature, signature
from typing import Annotated, Any, TypeAlias, TypeVar

from typer import Option

Value = TypeVar("Value")
ReadingOptions: TypeAlias = dict[str, Any]  # the keyword arguments of `load`

INSTANCE_HELP = (
    "A matrix file, a workbook, a folder of tables, or a name like mqap50-7fl-p00rl or tsp60."
)
PROBLEM_HELP = f"{INSTANCE_HELP} Or a problem of your own, as my_problem.py:name."

Evaluations = Annotated[
    int | None, Option(help="Stop a run after this many evaluations; 300,000 without --seconds.")
]
Seconds = Annotated[float | None, Option(help="Stop a run after this long.")]
Encoding = Annotated[
    str | None, Option(help="The code page of CSV files that are not in Unicode, like cp1250.")
]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace what is already in --out.")]
Weights = Annotated[
    str | None, Option(help="Like patients=3,nurses=2. An objective not named has weight 1.")
]
Jobs = Annotated[int | None, Option(help="Worker processes; by default one for each core.")]
Scheduler = Annotated[
    str | None, Option(metavar="ADDRESS", help="Use the workers of this Dask scheduler.")
]
Indicator = Annotated[
    str | None,
    Option(help="Judge by igd_plus, hypervolume or epsilon; with one objective, best or speed."),
]
Instances = Annotated[
    list[str] | None,
    Option(help=f"{PROBLEM_HELP} Repeat for more. Without any, a script returns its own score."),
]
Maximise = Annotated[bool, Option("--maximise", "--maximize", help="A larger score is better.")]
Method = Annotated[str, Option(help="rank-sum, or paper for Friedman's test.")]
Population = Annotated[
    int | None, Option(help="The population's size; by default about 100 to 500.")
]
MaxMoves = Annotated[
    int | None, Option(help="Move at most this many facilities from where they are.")
]
_Flag = Annotated[
    bool | None, Option("--flows-first/--distances-first", help="The order in a matrix file.")
]
_READING = {
    "encoding": Encoding,
    "flows_first": _Flag,
    "distances": Annotated[
        str | None,
        Option(metavar="TABLE", help="The distances' sheet, file, or range like Data!A7:D10."),
    ],
    "locations": Annotated[str | None, Option(metavar="TABLE", help="The table of locations.")],
    "grid": Annotated[
        str | None,
        Option(metavar="ROWSxCOLUMNS", help="A grid of locations, like 4x5, named R1C1 to R4C5."),
    ],
    "facilities": Annotated[str | None, Option(metavar="TABLE", help="The table of facilities.")],
    "flow": Annotated[
        list[str] | None,
        Option(
            metavar="NAME=TABLE",
            help="An objective's table. For a list, TABLE:COLUMN,COLUMN,... names the columns of "
            "names in their order, and then the amount. Repeat for more objectives.",
        ),
    ],
    "route_separator": Annotated[
        str | None, Option(help="What separates the steps of a route in one cell, like - in A-C-B.")
    ],
    "closeness": Annotated[str | None, Option(help="Other numbers for ratings, like A=10,X=-20.")],
    "metric": Annotated[str | None, Option(help="Between coordinates: rectilinear or straight.")],
    "floor_distance": Annotated[float | None, Option(help="What one floor up or down counts as.")],
}


def reads_instances(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command the options for reading an instance. It gets them together as `reading`."""

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        reading = {name: arguments.pop(name) for name in _READING}
        reading["flows"] = named_values("--flow", reading.pop("flow") or [], str, "NAME=TABLE")
        reading["closeness"] = named_numbers("--closeness", reading["closeness"])
        command(**arguments, reading=reading)

    return offering(with_options, _READING, in_place_of="reading")


def offering(
    wrapper: Callable[..., None], options: dict[str, Any], in_place_of: str
) -> Callable[..., None]:
    """Let Typer see these `options`, in place of the argument that the wrapper makes of them."""
    own = [p for name, p in signature(wrapper).parameters.items() if name != in_place_of]
    more = [
        Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=kind)
        for name, kind in options.items()
    ]
    wrapper.__signature__ = Signature([*own, *more])  # type: ignore[attr-defined]
    wrapper.__annotations__ = {p.name: p.annotation for p in (*own, *more)}
    return wrapper


def named_numbers(option: str, text: str | None) -> dict[str, float]:
    return named_values(option, text.split(",") if text else [], float, "name=number")


def named_values(
    option: str, parts: list[str], kind: Callable[[str], Value], form: str
) -> dict[str, Value]:
    values = {}
    for part in parts:
        name, _, value = part.rpartition("=") if kind is float else part.partition("=")
        try:
            if not name or not value or name in values:
                raise ValueError
            values[name] = kind(value)
        except ValueError:
            raise ValueError(
                f"{option} takes {form}, with each name only once, not {part!r}"
            ) from None
    return values
