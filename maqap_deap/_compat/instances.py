"""Instances, rules and toolboxes as earlier releases pickled them."""

from typing import Any, TypeVar

import numpy as np

Owner = TypeVar("Owner")

# By each name in a pickle of release 0.2: today's name, in the same class or module.
_RENAMED = {
    "mend": "repair",
    "Lawful": "RepairedCrossover",
    "_lawful_individual": "_feasible_individual",
}


def keep_former_names(owner: Owner) -> Owner:
    """Let a class or a module answer to the names that its members have in old pickles."""
    for former, current in _RENAMED.items():
        if hasattr(owner, current):
            setattr(owner, former, getattr(owner, current))
    return owner


def complete_instance(instance: Any, site_class: Any) -> None:
    """Add what an instance lacks if release 0.1 pickled it.

    The caller passes the class `Site`, since this package lies below it.
    """
    if "_cost_function" in vars(instance):
        instance.cost_function, instance.rules = vars(instance).pop("_cost_function"), None
        instance.site = site_class.of(instance.locations)
        instance.placements = np.empty((0, instance.n_locations, instance.n_locations))
