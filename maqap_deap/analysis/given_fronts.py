"""The fronts that a user gives, as tables of costs whose columns are in one order."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from .._support.compiled import Array
from .._support.names import name_key


class _Front(NamedTuple):
    values: Array  # a row for each point
    signs: Array | None  # by objective, -1 if it is maximised; a table does not say
    headings: list[str] | None  # of a data frame, or the objectives of a result
    is_result: bool


def as_costs(given: Mapping[str, Any], maximise: bool | Sequence[bool] | None) -> list[Array]:
    """Each front's costs. The keys are the names by which messages refer to the fronts."""
    fronts = {name: _read(name, front) for name, front in given.items()}
    widths = [front.values.shape[1] for front in fronts.values()]
    if len(set(widths)) > 1:
        raise ValueError(f"all fronts must have the same number of objectives, not {widths}")
    headings = next((front.headings for front in fronts.values() if front.headings), None)
    fronts = {name: _in_order(name, front, headings) for name, front in fronts.items()}
    signs = _signs(fronts, maximise, widths[0])
    if signs is None:
        _warn_of_tables_beside_maximised(fronts)
    costs = []
    for name, front in fronts.items():
        own = next(each for each in (front.signs, signs, 1) if each is not None)
        if signs is not None and np.any(own != signs):
            source = "another result" if maximise is None else "`maximise`"
            raise ValueError(f"{name} and {source} disagree on which objectives are maximised")
        costs.append(front.values * own)
        if not (costs[-1] > -np.inf).all():
            raise ValueError(f"{name} holds a NaN or an infinitely good cost")
    return costs


def _warn_of_tables_beside_maximised(fronts: Mapping[str, _Front]) -> None:
    """Such a table holds costs, as in release 0.4. But the user may mean the fitness's values."""
    tables = [name for name, front in fronts.items() if front.signs is None]
    if tables and any(front.signs is not None and -1 in front.signs for front in fronts.values()):
        warnings.warn(
            f"The individuals maximise an objective, but {tables[0]} is read as costs, where less "
            "is better. If it holds values as a fitness does, give `maximise`",
            stacklevel=4,
        )


def column_order(name: str, headings: Sequence[object], wanted: Sequence[str]) -> list[int]:
    """For each `wanted` heading, its place among the `headings` of the front of this `name`.

    If the two share no heading, the columns stay in order. That gives a warning, unless one side
    has only default headings, such as 0 and 1.
    """
    own, keys = ([name_key(str(x)) for x in names] for names in (headings, wanted))
    if own != keys and sorted(own) == sorted(keys) and len(set(keys)) == len(keys):
        return list(map(own.index, keys))
    if own != keys:
        cause = f"{name} has the columns {', '.join(map(str, headings))}, not {', '.join(wanted)}"
        if set(own) & set(keys):
            raise ValueError(f"{cause}; give each objective the same name everywhere")
        if not _are_defaults(own) and not _are_defaults(keys):
            warnings.warn(f"{cause}, so they are taken in order", stacklevel=2)
    return list(range(len(own)))


def _are_defaults(keys: list[str]) -> bool:
    return all(key.removeprefix("cost_").removeprefix("objective_").isdigit() for key in keys)


def _read(name: str, front: Any) -> _Front:
    is_result = hasattr(front, "signs") and hasattr(front, "instance")
    rows, signs, headings = front, None, None
    try:
        if is_result:
            rows, signs, headings = front.objectives, front.signs, list(front.instance.objectives)
        elif isinstance(front, pd.DataFrame):
            headings = None if isinstance(front.columns, pd.RangeIndex) else list(map(str, front))
        elif not hasattr(front, "__array__") or np.asarray(front).dtype == object:
            rows = list(front)  # an iterator can be read only once
            if rows and hasattr(rows[0], "fitness"):
                signs = -np.sign(rows[0].fitness.weights)
                rows = [np.divide(x.fitness.wvalues, x.fitness.weights) for x in rows]
            rows = [row if isinstance(row, str) else list(row) for row in rows]
        values = np.array(rows, float)
    except (TypeError, ValueError, AttributeError):
        values = np.empty(0)
    if values.ndim != 2 or not values.size:
        raise ValueError(
            f"{name} must be a Result, a list of evaluated individuals, or a table with a row of "
            f"costs for each point, not {front!r:.60}"
        )
    return _Front(values, signs, headings, is_result)


def _in_order(name: str, front: _Front, headings: list[str] | None) -> _Front:
    if not front.headings or not headings:
        return front
    order = column_order(name, front.headings, headings)
    signs = None if front.signs is None else front.signs[order]
    return front._replace(values=front.values[:, order], signs=signs)


def _signs(fronts: Mapping[str, _Front], maximise: object, objectives: int) -> Array | None:
    """The directions that `maximise` gives, or else those of the first result, if there is one."""
    if maximise is None:
        return next((front.signs for front in fronts.values() if front.is_result), None)
    flags = list(maximise) if isinstance(maximise, Iterable) else [maximise] * objectives
    if len(flags) != objectives or not all(isinstance(flag, bool | np.bool_) for flag in flags):
        raise ValueError(
            f"maximise must be True or False, or {objectives} of those, not {maximise!r:.60}"
        )
    return np.where(np.array(flags), -1, 1)
