"""A pickler for users' code, which may hold lambdas and DEAP's decorators."""

import io
from itertools import repeat
from operator import length_hint
from typing import Any

import cloudpickle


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


def dumps(value: object) -> bytes:
    Pickler(stream := io.BytesIO()).dump(value)
    return stream.getvalue()
