"""Reaching a bandit through the wrappers that DEAP and decorators put around it."""

from contextlib import suppress
from functools import partial, wraps
from typing import Any

from deap import base


class Wrappable:
    """`Toolbox.register` and `functools.wraps` copy `__dict__` onto their wrapper. So subclasses
    keep their state in slots, where it cannot go stale in a copy, and `__dict__` holds methods."""

    __slots__ = ("__dict__", "__weakref__")
    methods = ("update", "next_generation", "summary", "history", "add", "remove", "benched")

    # `Toolbox.decorate` expects the three attributes of a `functools.partial`.
    func = property(lambda self: self)
    args = ()
    keywords = property(lambda self: {})

    def lend_methods(self, wrapper: Any) -> None:
        vars(wrapper).update({name: getattr(self, name) for name in self.methods})


def bandit_in(entry: Any, depth: int = 6) -> Any:
    """The bandit behind a toolbox entry, or None."""
    owner = getattr(getattr(entry, "summary", None), "__self__", None)
    if isinstance(owner, Wrappable):
        return owner
    inner = [entry.func] if isinstance(entry, partial) else []
    for cell in getattr(entry, "__closure__", None) or ():  # a decorator without `wraps`
        with suppress(ValueError):  # an empty cell
            inner.append(cell.cell_contents)
    return next(filter(None, (bandit_in(part, depth - 1) for part in inner if depth)), None)


_decorate = base.Toolbox.decorate


@wraps(_decorate)
def _decorate_and_keep_methods(toolbox: base.Toolbox, alias: str, *decorators: Any) -> None:
    """Most decorators, DEAP's own too, return a plain function. Nothing but `decorate` itself
    sees both that and the bandit, so we extend it. Other entries are not affected."""
    bandit = bandit_in(getattr(toolbox, alias))
    _decorate(toolbox, alias, *decorators)
    if bandit:
        bandit.lend_methods(getattr(toolbox, alias))


base.Toolbox.decorate = _decorate_and_keep_methods
