"""Reaching a bandit through the wrappers that DEAP and decorators put around it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial, wraps
from inspect import getattr_static
from types import FunctionType, MethodType
from typing import TYPE_CHECKING, cast

from deap import base

from .learner import Operator

if TYPE_CHECKING:
    from .base import Bandit


class Wrappable:
    """`Toolbox.register` and `functools.wraps` copy `__dict__` onto their wrapper. So subclasses
    keep their state in slots, where it cannot go stale in a copy, and `__dict__` holds methods."""

    __slots__ = ("__dict__", "__weakref__")
    methods = ("update", "next_generation", "summary", "history", "add", "remove", "benched")

    # `Toolbox.decorate` expects the three attributes of a `functools.partial`.
    func = property(lambda self: self)
    args = ()
    keywords = property(lambda self: {})

    def lend_methods(self, wrapper: object) -> None:
        vars(wrapper).update({name: getattr(self, name) for name in self.methods})


def functions_in(entry: object) -> Iterator[object]:
    """The entry, and whatever callables its partials and closures hold, outermost first.

    It goes by their types alone. Asking a user's object for an attribute could run their code.
    """
    found, seen = [entry], {id(entry)}
    for part in found:
        yield part
        inner = []
        if issubclass(type(part), partial):
            inner.append(object.__getattribute__(part, "func"))
        elif type(part) is FunctionType:
            for cell in part.__closure__ or ():
                with suppress(ValueError):  # an empty cell
                    inner.append(cell.cell_contents)
        found += [each for each in inner if callable(each) and id(each) not in seen]
        seen.update(map(id, inner))


def bandit_in(entry: object) -> "Bandit | None":
    """The bandit behind a toolbox entry, even behind a decorator that has hidden its methods."""
    for part in functions_in(entry):
        summary = getattr_static(part, "summary", None)  # a bandit, or its wrapper, has its own
        if type(summary) is MethodType and issubclass(type(summary.__self__), Wrappable):
            return cast("Bandit", summary.__self__)
    return None


_decorate = base.Toolbox.decorate


@wraps(_decorate)
def _decorate_and_keep_methods(
    toolbox: base.Toolbox, alias: str, *decorators: Callable[[Operator], Operator]
) -> None:
    """Most decorators, DEAP's own too, return a plain function. Nothing but `decorate` itself
    sees both that and the bandit, so we extend it. Other entries are not affected."""
    bandit = bandit_in(vars(toolbox).get(alias))
    _decorate(toolbox, alias, *decorators)
    if bandit:
        bandit.lend_methods(getattr(toolbox, alias))


base.Toolbox.decorate = _decorate_and_keep_methods
