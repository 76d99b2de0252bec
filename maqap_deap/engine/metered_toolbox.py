"""The toolbox that a script gets."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from deap import base

from .._support.user_files import without_wrappers
from .meter import Meter


class MeteredToolbox(base.Toolbox):
    """A copy of a toolbox with the meter's `evaluate`. Any `map` that it has or gets is metered."""

    def __init__(self, toolbox: base.Toolbox, meter: Meter) -> None:
        self._meter = meter
        metered = partial(meter.evaluate)
        for name, entry in vars(toolbox).items():
            setattr(self, name, _rebound(entry, toolbox.evaluate, metered))
        self.register("evaluate", meter.evaluate)

    def __setattr__(self, name: str, entry: Any) -> None:
        if name == "map" and without_wrappers(entry) is not map:
            entry = partial(self._meter.map, entry)
        super().__setattr__(name, entry)


def _rebound(entry: Any, evaluate: Any, metered: Any) -> Any:
    """An entry that was registered with `evaluate` among its arguments gets the metered one."""

    def is_evaluate(argument: Any) -> bool:
        return argument is evaluate or argument is without_wrappers(evaluate)

    if type(entry) is not partial or not any(
        map(is_evaluate, [*entry.args, *entry.keywords.values()])
    ):
        return entry
    arguments = [metered if is_evaluate(argument) else argument for argument in entry.args]
    keywords = {
        name: metered if is_evaluate(value) else value for name, value in entry.keywords.items()
    }
    rebound = partial(entry.func, *arguments, **keywords)
    vars(rebound).update(vars(entry))
    return rebound


@contextmanager
def metering_too(
    original: base.Toolbox | None, toolbox: base.Toolbox, metered: MeteredToolbox
) -> Iterator[None]:
    """A script's helpers often use the global toolbox that `toolbox` was copied from. So that they
    are counted, it has the metered `evaluate` and `map` until the script ends."""
    entries = vars(original) if original else {}
    usual = {name: vars(toolbox).get(name) for name in ("evaluate", "map")}
    # One that has changed since the copy belongs to another problem by now.
    usual = {name: entry for name, entry in usual.items() if entries.get(name, ...) is entry}
    entries.update({name: getattr(metered, name) for name in usual if "evaluate" in usual})
    try:
        yield
    finally:
        entries.update(usual)
