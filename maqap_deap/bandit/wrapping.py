"""Reaching a bandit through the wrappers that DEAP and decorators put around it."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache, partial, wraps
from inspect import getattr_static
from types import FunctionType, MethodType
from typing import TypeVar, cast

from deap import base

from .learner import Operator

Kind = TypeVar("Kind", bound="Wrappable")


class Wrappable:
    """Keeps a bandit's methods available on the wrappers that are put around it.

    `Toolbox.register` and `functools.wraps` copy an object's `__dict__` onto their wrapper. So
    `__dict__` holds the bound methods, and the wrapper gets them. Subclasses keep their state in
    slots, because a copy of the state would go out of date.
    """

    __slots__ = ("__dict__", "__weakref__")
    methods = ("update", "next_generation", "summary", "history", "add", "remove", "benched")

    # `Toolbox.decorate` expects the three attributes of a `functools.partial`.
    func = property(lambda self: self)
    args = ()
    keywords = property(lambda self: {})

    def lend_methods(self, wrapper: object) -> None:
        """Make this bandit's methods, such as `summary`, attributes of `wrapper`."""
        _extend_decorate()  # here, so that a program without a bandit keeps DEAP as it is
        vars(wrapper).update({name: getattr(self, name) for name in self.methods})


def functions_in(entry: object) -> Iterator[object]:
    """Yield a toolbox entry, and then the callables inside its partials and closures.

    It looks only at their types, because reading an attribute of a user's object could run the
    user's code.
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


def behind(entry: object, kind: type[Kind]) -> Kind | None:
    """The bandit of this `kind` behind a toolbox entry, even if a decorator hides its methods."""
    for part in functions_in(entry):
        summary = getattr_static(part, "summary", None)  # a bandit has it, and its wrappers
        if type(summary) is MethodType and issubclass(type(summary.__self__), kind):
            return cast(Kind, summary.__self__)
    return None


@cache
def _extend_decorate() -> None:
    """Let `Toolbox.decorate` keep a bandit's methods on the decorated entry. This happens once.

    Most decorators return a plain function, which has no `summary`. Only `decorate` sees both that
    function and the bandit, so we extend it. Entries without a bandit are not affected.
    """
    decorate = base.Toolbox.decorate

    @wraps(decorate)
    def decorate_and_keep_methods(
        toolbox: base.Toolbox, alias: str, *decorators: Callable[[Operator], Operator]
    ) -> None:
        bandit = behind(vars(toolbox).get(alias), Wrappable)
        decorate(toolbox, alias, *decorators)
        if bandit:
            bandit.lend_methods(getattr(toolbox, alias))

    base.Toolbox.decorate = decorate_and_keep_methods
