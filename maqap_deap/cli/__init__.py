"""The `maqap` command. It parses arguments and prints, and imports the rest only when needed."""

import sys
import warnings
from typing import Annotated

import typer

from .. import __version__
from . import layouts, studies

app = typer.Typer(
    help="Solve many-objective problems with DEAP, find layouts, and compare operators.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
for command in (
    layouts.check,
    layouts.solve,
    layouts.pick,
    layouts.evaluate,
    layouts.generate,
    studies.compare,
    studies.tune,
    studies.report,
    studies.judge,
):
    app.command()(command)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"maqap-deap {__version__}")
        raise typer.Exit


_VERSION = typer.Option(
    "--version", callback=_print_version, is_eager=True, help="Show the version and exit."
)


@app.callback()
def _options(version: Annotated[bool, _VERSION] = False) -> None:
    pass


def main(arguments: list[str] | None = None) -> None:
    """Exits with 2 on bad input, 1 when the system refuses something, and 130 on Ctrl-C."""
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            # A file gets UTF-8, whatever the locale. A terminal may have to spell a name out.
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_: typer.echo(f"Note: {message}", err=True)
        try:
            app(arguments, prog_name="maqap")
        except (ValueError, OSError) as error:
            notes = getattr(error, "__notes__", [])  # such as the name of a bandit's operator
            typer.echo("\n".join([f"Error: {error}", *notes]), err=True)
            sys.exit(2 if isinstance(error, ValueError) else 1)
