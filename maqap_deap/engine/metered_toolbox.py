"""The toolbox that a script runs on: the user's own object, with an `evaluate` that counts."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from functools import cache, partial
from operator import is_
from typing import Any, Self

from deap import base

from .._support.functions import without_wrappers
from .meter import Meter


@contextmanager
def metered(
    toolboxes: Sequence[base.Toolbox], settings: dict[str, Any], meter: Meter
) -> Iterator[tuple[base.Toolbox, dict[str, Any]]]:
    """Turn these toolboxes into one whose `evaluate` and `map` are metered. Yields it, and
    the script's `settings`, among which `evaluate` is metered too.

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
        function = without_wrappers(given["evaluate"])
        meter.entry = undo.enter_context(_counting(given["evaluate"], meter))
        shared |= {name: _rebound(x, function, meter.entry) for name, x in given.items()}
        toolboxes[0].evaluate, toolboxes[0].map = meter.entry, given.get("map", map)
        aliases = [name for name, value in settings.items() if value is given["evaluate"]]
        yield toolboxes[0], settings | dict.fromkeys(aliases, meter.entry)


class _StandIn(partial[Any]):
    """Calls a method of the meter, and has the attributes of the user's `original`."""

    __slots__ = ("_original",)

    def __new__(cls, original: object, method: Callable[..., object], *arguments: object) -> Self:
        self = super().__new__(cls, method, *arguments)
        partial.__setattr__(self, "_original", original)
        vars(self)["__doc__"] = original.__doc__
        return self

    def __getattr__(self, name: str) -> Any:
        return getattr(self._original, name)

    def __setattr__(self, name: str, value: object) -> None:
        setattr(self._original, name, value)

    def __reduce__(self) -> tuple[Any, ...]:
        return partial, (self.func, *self.args)


@contextmanager
def _counting(entry: Any, meter: Meter) -> Iterator[Callable[..., object]]:
    """The `evaluate` that counts.

    A registered entry is a `partial`, which the user may also hold under any other name. So that
    very object calls the meter meanwhile. The evaluator has a copy of it.
    """
    if type(entry) is not partial:
        yield _StandIn(entry, meter.evaluate)
        return
    redirect, usual = entry.__setstate__, (entry.func, entry.args)  # type: ignore[attr-defined]
    redirect((_StandIn(entry.func, meter.evaluate), (), entry.keywords, vars(entry)))
    try:
        yield entry
    finally:
        redirect((*usual, entry.keywords, vars(entry)))


def _rebound(entry: Any, function: object, counting: object) -> object:
    """The entry, with `counting` wherever it was registered with the fitness `function`.

    With further arguments that function may compute something else, so it then stays.
    """
    if entry is counting or without_wrappers(entry) is function:
        return counting
    if type(entry) is not partial:
        return entry
    inner: Any = entry.func if entry.func is function else _rebound(entry.func, function, counting)
    arguments = [_rebound(x, function, counting) for x in entry.args]
    keywords = {name: _rebound(x, function, counting) for name, x in entry.keywords.items()}
    before = entry.func, *entry.args, *entry.keywords.values()
    if all(map(is_, before, [inner, *arguments, *keywords.values()])):
        return entry
    rebound = partial(inner, *arguments, **keywords)
    vars(rebound).update(vars(entry))
    return rebound


@cache
def _metered_class(kind: type) -> type:
    """A subclass that meters any `map` that the script registers. A plain entry cannot do that."""

    def set_entry(toolbox: base.Toolbox, name: str, entry: Any) -> None:
        if name == "map" and without_wrappers(entry) is not map:
            entry = _StandIn(entry, toolbox._meter.map, entry)
        elif name == "evaluate":
            toolbox._meter.registered = entry
        super(subclass, toolbox).__setattr__(name, entry)

    def decorate(toolbox: base.Toolbox, alias: str, *decorators: object) -> None:
        if alias == "map":  # the decorators wrap the user's own map, and we meter the result
            own = toolbox.map._original if type(toolbox.map) is _StandIn else toolbox.map
            vars(toolbox)["map"] = own if isinstance(own, partial) else partial(own)
        super(subclass, toolbox).decorate(alias, *decorators)

    def reduce(toolbox: base.Toolbox) -> tuple[object, ...]:
        return _new_metered, (kind,), vars(toolbox)  # pickle cannot find this class by its name

    members = {"__setattr__": set_entry, "decorate": decorate, "__reduce__": reduce}
    subclass: Any = type(kind.__name__, (kind,), members | {"__slots__": ()})
    return subclass


def _new_metered(kind: type) -> base.Toolbox:
    return object.__new__(_metered_class(kind))
