"""A quicker `clone` for users' own individuals."""

import copy
from typing import Any

from .._support.deap_types import DeapIndividual


def clone_any(individual: DeapIndividual) -> Any:
    """What `copy.deepcopy` gives. For a list of plain numbers it takes a tenth of the time."""
    kind: Any = type(individual)
    if not issubclass(kind, list) or hasattr(kind, "__deepcopy__"):
        return copy.deepcopy(individual)
    attributes = getattr(individual, "__dict__", {})
    if attributes.keys() != {"fitness"} or not set(map(type, individual)) <= {int, float, bool}:
        return copy.deepcopy(individual)
    twin: Any = list.__new__(kind)
    twin.extend(individual)
    twin.fitness = individual.fitness.__deepcopy__({})
    return twin
