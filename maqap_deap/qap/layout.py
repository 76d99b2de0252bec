"""One layout out of many."""

import math
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Real
from pathlib import Path

import numpy as np
import pandas as pd

from ..compiled import Array
from ..files import write_csv
from ..names import name_key
from ..terminal import format_table
from .instance import MAX_COST, Instance


@dataclass(frozen=True, eq=False, repr=False)
class Layout:
    """`table` has each facility's location. `costs` has, by objective, the weight, the cost,
    the best cost on the front, and the gap to that in percent."""

    permutation: Array
    table: pd.DataFrame
    costs: pd.DataFrame

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table as a CSV file, which `maqap evaluate` reads."""
        write_csv(Path(path), [self.table.columns, *self.table.to_numpy()])

    def __repr__(self) -> str:
        return f"{format_table(self.table)}\n\n{format_table(self.costs.reset_index())}"


@dataclass(frozen=True, eq=False)
class Front:
    """Layouts and their costs, with the names that go with them."""

    permutations: Array
    costs: Array
    locations: Sequence[str]
    facilities: Sequence[str]
    objectives: Sequence[str]

    def best_row(self, weights: Mapping[str, float] | Sequence[float] | None = None) -> int:
        """That whose largest weighted regret is least; ties go to the least sum."""
        plain = regrets(self.costs)
        weighted = plain * self._weights({} if weights is None else weights)
        return np.lexsort((plain.sum(axis=1), weighted.sum(axis=1), weighted.max(axis=1)))[0]

    def pick(self, weights: Mapping[str, float] | Sequence[float] | None = None) -> Layout:
        importance, row = self._weights({} if weights is None else weights), self.best_row(weights)
        places = np.argsort(self.permutations[row])[: len(self.facilities)]
        table = {"facility": self.facilities, "location": [self.locations[i] for i in places]}
        cost, best = self.costs[row], self.costs.min(axis=0)
        costs = {
            "weight": importance,
            "cost": cost,
            "best": best,
            "gap %": _percent(cost - best, best),
        }
        return Layout(
            self.permutations[row].copy(),
            pd.DataFrame(table),
            pd.DataFrame(costs, pd.Index(self.objectives, name="objective")),
        )

    def _weights(self, given: Mapping[str, float] | Sequence[float]) -> Array:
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


def regrets(costs: Array) -> Array:
    """Each cost on a scale from the front's best (0) to its worst (1)."""
    span = np.ptp(costs, axis=0)
    return (costs - costs.min(axis=0)) / np.where(span > 0, span, 1)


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
    # Scored afresh and by name, as the tables may have been corrected or sorted since.
    placed = {instance.locations.index(at): instance.facilities.index(name) for name, at in pairs}
    table["picked"] = instance.evaluate(complete(placed, instance.n_locations))
    table["saving %"] = _percent(table["cost"] - table["picked"], table["cost"])
    return table


def complete(facility_at: dict[int, int], n: int) -> list[int]:
    """A permutation, with the numbers past the last facility on the empty locations."""
    spare = iter(range(len(facility_at), n))
    return [facility_at[i] if i in facility_at else next(spare) for i in range(n)]


def exact(costs: Array) -> Array:
    """As integers, if that is what they all are."""
    whole = np.all((costs % 1 == 0) & (abs(costs) < MAX_COST))
    return costs.astype(np.int64) if whole else costs


def _percent(difference: Array, base: Array) -> Array:
    with np.errstate(all="ignore"):
        return np.where(difference == 0, 0, 100 * difference / np.abs(base)).round(1)
