"""A run of a `Script` without an instance: a whole program, which returns its score."""

import math
from dataclasses import dataclass
from numbers import Real
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from ..engine.process import seeded, timing_compilation
from .script import Script
from .script_driver import BanditUsage


@dataclass(frozen=True)
class ProgramResult:
    score: float
    seconds: float
    history: pd.DataFrame
    mutation_history: pd.DataFrame | None
    settings: dict[str, Any]


def run_program(script: Script, seed: int) -> ProgramResult:
    usage, compiling = BanditUsage(), [0.0]
    with (
        seeded(seed),
        usage.observing(script.settings.values()),
        timing_compilation(compiling.append),
    ):
        start = perf_counter()
        returned = script.function(**script.settings)
        seconds = perf_counter() - start - sum(compiling)
    return ProgramResult(_score(script, returned), seconds, **usage.fields(script))


def _score(script: Script, returned: object) -> float:
    """The number that a program returned. It may lie in a tuple or an array, as a fitness does."""
    score = returned.tolist() if isinstance(returned, np.ndarray | np.generic) else returned
    if isinstance(score, tuple | list) and len(score) == 1:
        score = score[0]
    if not isinstance(score, Real) or math.isnan(score):
        raise ValueError(
            f"without instances, {script.name} must return its score as one number, "
            f"not {returned!r:.60}"
        )
    return float(score)
