"""How an instance differs from the one that a result was found on."""

import numpy as np

from .._support.compiled import Array
from .instance import Instance


def differences(then: Instance, now: Instance) -> list[str]:
    """Name the parts that differ. Parts are matched by name, so a sorted table does not differ."""
    for kind in ("locations", "facilities"):
        if set(getattr(then, kind)) != set(getattr(now, kind)):
            return [f"the {kind}"]
    earlier, later = _parts(then), _parts(now)
    return [
        name
        for name in earlier | later
        if name not in earlier
        or name not in later
        or not np.allclose(earlier[name], later[name], rtol=1e-9, atol=0)
    ]


def _parts(instance: Instance) -> dict[str, Array]:
    """The instance's tables, with the locations and the facilities sorted by name."""
    places, facilities = np.argsort(instance.locations), np.argsort(instance.facilities)
    legal = instance.rules.legal if instance.rules else np.ones(instance.distances.shape, bool)
    tables = [flow[np.ix_(facilities, facilities)] for flow in instance.flows]
    tables += [table[np.ix_(places, facilities)] for table in instance.placements]
    return {
        "the distances": instance.distances[np.ix_(places, places)],
        **{
            f"the objective {name!r}": x
            for name, x in zip(instance.objectives, tables, strict=True)
        },
        "the rules": legal[np.ix_(places, facilities)],
    }
