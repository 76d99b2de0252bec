"""The user's own loop, or their whole program."""

import inspect
from collections.abc import Callable
from typing import Any

from .._support.checks import function as checked_function
from .._support.functions import name_of

SCRIPTS_ARCHIVE = 1000  # a script's result holds at most this many individuals


class Script:
    """A function of yours that stands wherever an algorithm or a contender does.

    On a `Problem` or an `Instance`, we call `function(toolbox, **settings)`. The toolbox's
    `evaluate` then counts, and ends the function when the budget is spent. The result is up to
    1,000 of the best individuals that the function has evaluated. Whatever the function registers
    in the toolbox is undone afterwards.

    In a study without instances, `function(**settings)` is a whole program that returns its score.

    Args:
        function: Your loop or your program.
        **settings: Its keyword arguments.

    Raises:
        ValueError: If `function` cannot be called.

    Example:
        >>> def sample(toolbox):
        ...     while True:
        ...         toolbox.evaluate(toolbox.individual())
        >>> mq.solve("mqap12-2fl-p00uni", mq.Script(sample), evaluations=50).evaluations
        50
    """

    def __init__(self, function: Callable[..., object], /, **settings: Any) -> None:
        self.function, self.settings = checked_function("a Script's function", function), settings

    @property
    def name(self) -> str:
        """The function's name."""
        return name_of(self.function)

    def __repr__(self) -> str:
        settings = (f"{name}={label_of(value)}" for name, value in self.settings.items())
        return f"Script({', '.join([self.name, *settings])})"


def label_of(setting: object) -> str:
    return name_of(setting) if callable(setting) else f"{setting!r:.40}"


def defaults_of(script: Script) -> dict[str, Any]:
    """Its function's own values for the settings, where it has any."""
    try:
        parameters = inspect.signature(script.function).parameters.values()
    except (TypeError, ValueError):  # some compiled functions have no signature
        return {}
    return {each.name: each.default for each in parameters if each.default is not each.empty}


def check_call(script: Script, with_toolbox: bool) -> None:
    """Refuse a script that cannot be called with its settings."""
    try:
        signature = inspect.signature(script.function, follow_wrapped=False)
    except (TypeError, ValueError):
        return
    try:
        signature.bind(*["toolbox"] * with_toolbox, **script.settings)
    except TypeError as error:
        call = ", ".join(
            [*["toolbox"] * with_toolbox, *(f"{name}=..." for name in script.settings)]
        )
        when = "On an instance or a problem" if with_toolbox else "Without instances"
        raise ValueError(
            f"{when}, the script is called as {script.name}({call}), which fails: {error}"
        ) from None
