"""The toolbox that a script runs on: the user's own object, with an `evaluate` that counts."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from typing import Any

from deap import base

from .._support.functions import without_wrappers
from .meter import Meter


@contextmanager
def metered(toolboxes: Sequence[base.Toolbox], meter: Meter) -> Iterator[base.Toolbox]:
    """Turn these toolboxes into one whose `evaluate` and `map` are metered, and yield it.

    `toolboxes` holds the user's original toolbox, if any, and then the problem's copy. During the
    run they share one dictionary of entries. Where they differ, the copy's entry is used.
    Afterwards each toolbox is as it was, whatever the script has registered.
    """
    given = {name: entry for toolbox in toolboxes for name, entry in vars(toolbox).items()}
    shared: dict[str, object] = {"_meter": meter}
    with ExitStack() as undo:
        for toolbox in toolboxes:
            for name, new in (
                ("__dict__", shared),
                ("__class__", _metered_class(toolbox.__class__)),
            ):
                undo.callback(object.__setattr__, toolbox, name, getattr(toolbox, name))
                object.__setattr__(toolbox, name, new)
        counting = partial(meter.evaluate)
        shared |= {name: _rebound(x, given["evaluate"], counting) for name, x in given.items()}
        toolboxes[0].register("evaluate", meter.evaluate)
        toolboxes[0].map = given.get("map", map)
        yield toolboxes[0]


@cache
def _metered_class(kind: type) -> type:
    """A subclass that meters any `map` that the script registers. A plain entry cannot do that."""

    def set_entry(toolbox: base.Toolbox, name: str, entry: Any) -> None:
        if name == "map" and without_wrappers(entry) is not map:
            entry = partial(toolbox._meter.map, entry)
        elif name == "evaluate":
            toolbox._meter.registered = entry
        super(subclass, toolbox).__setattr__(name, entry)

    def reduce(toolbox: base.Toolbox) -> tuple[object, ...]:
        return _new_metered, (kind,), vars(toolbox)  # pickle cannot find this class by its name

    members = {"__setattr__": set_entry, "__reduce__": reduce, "__slots__": ()}
    subclass: Any = type(kind.__name__, (kind,), members)
    return subclass


def _new_metered(kind: type) -> base.Toolbox:
    return object.__new__(_metered_class(kind))


def _rebound(entry: object, evaluate: Callable[..., object], counting: object) -> object:
    """An entry that was registered with `evaluate` as an argument gets the `counting` one."""
    if type(entry) is not partial:
        return entry

    def is_evaluate(argument: object) -> bool:
        return argument is evaluate or argument is without_wrappers(evaluate)

    if not any(map(is_evaluate, [*entry.args, *entry.keywords.values()])):
        return entry
    arguments = [counting if is_evaluate(argument) else argument for argument in entry.args]
    keywords = {name: counting if is_evaluate(x) else x for name, x in entry.keywords.items()}
    rebound = partial(entry.func, *arguments, **keywords)
    vars(rebound).update(vars(entry))
    return rebound
