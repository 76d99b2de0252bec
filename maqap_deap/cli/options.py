"""Options that several commands share."""

from typing import Annotated

from typer import Option

INSTANCE_HELP = "A matrix file, a workbook, a folder of CSV files, or a name like mqap50-7fl-p00rl."
PROBLEM_HELP = f"{INSTANCE_HELP} Or a problem of your own, as my_problem.py:name."

Evaluations = Annotated[
    int | None, Option(help="Stop a run after this many; 300,000 if no --seconds is given.")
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
    Option(help="Judge by igd_plus, hypervolume or epsilon; or by best, with one objective."),
]
Method = Annotated[str, Option(help="rank-sum, or paper for Friedman's test.")]
Population = Annotated[int | None, Option(help="Its size; by default about 100 to 500.")]
