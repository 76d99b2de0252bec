"""A pickler for users' code, which may hold lambdas and DEAP's decorators."""

import io
import pickle
from itertools import repeat
from operator import length_hint
from typing import Any

import cloudpickle
from deap import creator


def recipe_of(value: object) -> Any:
    """How to rebuild an endless `itertools.repeat`, and None for any other value.

    DEAP's penalties hold such an object, and from Python 3.14 on it has no recipe of its own.
    """
    if type(value) is repeat and length_hint(value, -1) == -1:
        return repeat, (next(value),)
    return None


class Pickler(cloudpickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        return recipe_of(value) or super().reducer_override(value)


def dumps(value: object, *, to_parent: bool = False) -> bytes:
    """Pickle functions by name where that works, and otherwise by value.

    Unpickling a class of DEAP's `creator` makes it anew, and replaces the one of that name. What
    goes back `to_parent` must not do that to the user's classes, so it holds only their names.
    """

    def recipe(part: Any) -> Any:
        if to_parent and type(part) is creator.MetaCreator:
            return _created_class, part.reduce_args
        return recipe_of(part)

    class ByName(pickle.Pickler):
        def reducer_override(self, part: object) -> Any:
            return recipe(part) or NotImplemented

    class ByValue(Pickler):
        def reducer_override(self, part: object) -> Any:
            return recipe(part) or super().reducer_override(part)

    try:
        ByName(stream := io.BytesIO()).dump(value)
    except (pickle.PicklingError, AttributeError, TypeError):
        ByValue(stream := io.BytesIO()).dump(value)
    return stream.getvalue()


def _created_class(name: str, base: type, members: dict[str, object]) -> type:
    return getattr(creator, name, None) or creator.meta_create(name, base, members)
