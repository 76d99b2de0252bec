"""What a crossover returned, as two individuals."""

from typing import Any


def two_children(returned: Any, first: Any, second: Any, name: str) -> tuple[Any, Any]:
    """Children that come back as bare sequences move into their parents."""
    try:
        one, two = returned
        if (one is first and two is second) or not hasattr(first, "fitness"):
            return one, two
        if hasattr(one, "fitness") and hasattr(two, "fitness"):
            return one, two
        for parent, values in ((first, list(one)), (second, list(two))):
            parent[:] = values if isinstance(parent, list) else type(parent)(values)
    except (TypeError, ValueError):
        raise ValueError(
            f"the crossover {name!r} must return two children, not {returned!r:.60}"
        ) from None
    return first, second
