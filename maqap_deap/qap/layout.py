"""A front of layouts, and picking one layout from it."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path
from typing import TypeAlias

import numpy as np
import pandas as pd

from .._support.checks import positive_number, whole_number
from .._support.compiled import Array
from .._support.files import workbook_of, write_atomically, write_csv
from .._support.names import name_key
from .._support.terminal import format_table
from .instance import MAX_COST, Instance
from .regret import Regret
from .scene import Scene, complete
from .search.refinement import refine

Weights: TypeAlias = Mapping[str, float] | Sequence[float] | None


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
    """One layout, as `Result.pick` returns it. Printing it shows its tables.

    Attributes:
        permutation: The number of the facility at each location.
        table: The columns `facility` and `location`, with a row for each facility.
        costs: A row for each objective, with the `weight`, the `cost`, the `best` cost on the
            front, and the `gap %` to that. With a present layout it also has `today`, `saving` and
            `saving %`.
        moves: The columns `move`, `from` and `to`, with a row for each facility that moves. None
            without a present layout.
        empty: The names of the locations that have no facility.

    Example:
        >>> import maqap_deap as mq
        >>> result = mq.solve(mq.load("mqap12-2fl-p00uni"), evaluations=500)
        >>> list(result.pick().table.columns)
        ['facility', 'location']
    """

    permutation: Array
    table: pd.DataFrame
    costs: pd.DataFrame
    moves: pd.DataFrame | None = None
    empty: tuple[str, ...] = ()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write each facility's location to a file that `maqap evaluate` can read.

        Args:
            path: The file. It is a workbook if its name ends in .xlsx, and otherwise a CSV file.

        Raises:
            ValueError: If the name is that of another kind of workbook, such as .ods.
            OSError: If the file cannot be written.
        """
        rows, suffix = [self.table.columns, *self.table.to_numpy()], Path(path).suffix.lower()
        if suffix == ".xlsx":
            write_atomically(Path(path), workbook_of("layout", rows))
        elif suffix in (".xls", ".xlsm", ".xlsb", ".ods", ".numbers"):
            raise ValueError(f"{path}: a layout can be written as .xlsx or .csv")
        else:
            write_csv(Path(path), rows)

    def __repr__(self) -> str:
        parts = [format_table(self.table), format_table(self.costs.reset_index())]
        if self.moves is not None:
            parts.append(format_table(self.moves) if len(self.moves) else "Nothing moves.")
        if self.empty:
            parts.append(f"Left empty: {', '.join(self.empty)}")
        return "\n\n".join(parts)


@dataclass(frozen=True, eq=False)
class Front:
    """Layouts and their costs, with the names that go with them."""

    permutations: Array
    costs: Array
    locations: Sequence[str]
    facilities: Sequence[str]
    objectives: Sequence[str]
    scene: Scene | None = None  # None if the result was stored without it
    instance: Instance | None = None  # the same

    def pick(
        self,
        weights: Weights = None,
        max_moves: int | None = None,
        row: int | None = None,
        seconds: float | None = None,
    ) -> Layout:
        """Pick the best layout for these `weights` among those within `max_moves`.

        With `seconds`, search that long for a better one nearby. With `row`, which counts from 1,
        take that layout instead.
        """
        if row is None:
            place = self.best_row(weights, max_moves)
        elif weights or max_moves is not None or seconds is not None:
            raise ValueError(
                "a row already chooses the layout, so give no weights, max_moves or seconds with it"
            )
        elif (place := whole_number("row", row, 1) - 1) >= len(self.costs):
            raise ValueError(f"there is no row {row}: the front has {len(self.costs):,} layouts")
        permutation, cost = self.permutations[place], self.costs[place]
        if seconds is not None:
            permutation, cost = self._refined(permutation, cost, weights, max_moves, seconds)
        return self._layout(permutation, cost, weights)

    def _refined(
        self, start: Array, cost: Array, weights: Weights, max_moves: int | None, seconds: float
    ) -> tuple[Array, Array]:
        seconds, instance = positive_number("seconds", seconds), self.instance
        if instance is None:
            raise ValueError(
                "this result was stored without its instance, so the search cannot go on; "
                "solve again, or pick without seconds"
            )
        if not np.allclose(instance.evaluate(start), cost):
            raise ValueError(
                "this result's costs are not its instance's, perhaps because you registered your "
                "own `evaluate`. So the search cannot go on; pick without seconds"
            )
        if max_moves is not None and instance.rules:
            instance = instance.with_max_moves(min(max_moves, instance.rules.max_moves))
        found = refine(instance, start, Regret.of(self.costs, self._weights(weights)), seconds)
        return found, np.array(instance.evaluate(found))

    def _layout(self, permutation: Array, cost: Array, weights: Weights) -> Layout:
        best = np.minimum(self.costs.min(axis=0), cost)
        places = np.argsort(permutation)
        at, empty = places[: len(self.facilities)], np.sort(places[len(self.facilities) :])
        costs = {
            "weight": self._weights(weights),
            "cost": cost,
            "best": best,
            "gap %": _percent(cost - best, best),
        }
        if self.scene and self.scene.today:
            today = np.array(self.scene.today)
            costs |= {
                "today": today,
                "saving": today - cost,
                "saving %": _percent(today - cost, today),
            }
        return Layout(
            permutation.copy(),
            pd.DataFrame(
                {"facility": self.facilities, "location": [self.locations[i] for i in at]}
            ),
            pd.DataFrame(costs, pd.Index(self.objectives, name="objective")),
            self._moves(at),
            tuple(self.locations[i] for i in empty),
        )

    def best_row(self, weights: Weights = None, max_moves: int | None = None) -> int:
        order = Regret.of(self.costs, self._weights(weights)).order(self.costs)
        if max_moves is None:
            return order[0]
        if not (self.scene and self.scene.present):
            raise ValueError("a limit on the moves needs a result with a present layout")
        moves = self.costs[order, -1]
        if moves.min() > whole_number("max_moves", max_moves, 0):
            raise ValueError(
                f"every layout here takes at least {moves.min():g} moves, not {max_moves}"
            )
        return order[moves <= max_moves][0]

    def _moves(self, at: Array) -> pd.DataFrame | None:
        if not (self.scene and self.scene.present):
            return None
        rows = [
            (facility, self.locations[old] if old >= 0 else "(new)", self.locations[new])
            for facility, old, new in zip(self.facilities, self.scene.present, at, strict=True)
            if old != new
        ]
        return pd.DataFrame(rows, columns=["move", "from", "to"])

    def _weights(self, given: Weights) -> Array:
        given = {} if given is None else given
        if not isinstance(given, Mapping):
            if len(given) != len(self.objectives):
                raise ValueError(f"give one weight for each of {', '.join(self.objectives)}")
            given = dict(zip(self.objectives, given, strict=True))
        weights = dict.fromkeys(map(name_key, self.objectives), 1.0)
        for name, weight in given.items():
            if name_key(str(name)) not in weights:
                raise ValueError(f"no objective {name!r}; there are {', '.join(self.objectives)}")
            if not isinstance(weight, Real) or not 0 <= weight < math.inf:
                raise ValueError(f"the weight of {name!r} must be 0 or more, not {weight!r}")
            weights[name_key(name)] = float(weight)
        if not any(weights.values()):
            raise ValueError("at least one weight must be above 0")
        return np.array(list(weights.values()))


def cost_table(instance: Instance, permutation: list[int], rival: Layout | None) -> pd.DataFrame:
    """A permutation's costs, and what moving to the rival layout would save."""
    table = pd.DataFrame({"objective": instance.objectives, "cost": instance.evaluate(permutation)})
    if rival is None:
        return table
    pairs = rival.table.to_numpy()
    if sorted(pairs[:, 0]) != sorted(instance.facilities) or set(pairs[:, 1]) - {
        *instance.locations
    }:
        raise ValueError(f"that result has other facilities or locations than {instance.name}")
    # Score the rival again and by name, because the tables may have been corrected or sorted.
    placed = {instance.locations.index(at): instance.facilities.index(name) for name, at in pairs}
    table["picked"] = instance.evaluate(complete(placed, instance.n_locations))
    table["saving %"] = _percent(table["cost"] - table["picked"], table["cost"])
    return table


def exact(costs: Array) -> Array:
    """The costs as integers if all are whole numbers, and otherwise unchanged."""
    whole = np.all((costs % 1 == 0) & (abs(costs) < MAX_COST))
    return costs.astype(np.int64) if whole else costs


def _percent(difference: Array, base: Array) -> Array:
    """100 * difference / base. It is NaN, which prints as a blank, where the base is 0."""
    return np.where(
        difference == 0, 0, 100 * difference / np.where(base, np.abs(base), np.nan)
    ).round(1)
