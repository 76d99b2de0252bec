"""What an operator returned, as individuals."""

from collections.abc import MutableMapping, MutableSet, Sequence
from typing import Any

import numpy as np


def unpack(returned: Any, parents: tuple[Any, ...], name: str) -> tuple[Any, ...]:
    """The children, whether they came back as a tuple, alone, or not at all (changed in place)."""
    if returned is None:
        return parents
    if hasattr(returned, "fitness"):
        return (returned,)
    parts = tuple(returned) if hasattr(returned, "__iter__") else ()
    if parts and all(hasattr(part, "fitness") for part in parts):
        return parts
    if 0 < len(parts) <= len(parents) and all(hasattr(part, "__iter__") for part in parts):
        return parts
    if hasattr(returned, "__len__"):  # the genes of one child
        return (returned,)
    raise ValueError(f"the operator {name!r} must return its children, not {returned!r:.60}")


def move_into(parents: Sequence[Any], children: Sequence[Any], name: str) -> tuple[Any, ...]:
    """Make the parents hold the children's genes, since bare genes have no fitness to follow."""
    try:
        # Copied first, as a child may be the other parent, or a view of it.
        contents = [_copied(child) for child in children]
        for parent, content in zip(parents, contents, strict=False):
            _fill(parent, content)
    except (TypeError, ValueError):
        raise ValueError(
            f"the operator {name!r} returned {children!r:.60}, which does not fit "
            f"an individual of type {type(parents[0]).__name__}"
        ) from None
    return tuple(parents[: len(children)])


def _copied(child: Any) -> Any:
    if isinstance(child, MutableMapping):
        return dict(child)
    return list(np.array(child) if isinstance(child, np.ndarray) else child)


def _fill(parent: Any, content: Any) -> None:
    if isinstance(parent, list):
        list.__setitem__(parent, slice(None), content)  # a GP tree refuses this slice
    elif isinstance(parent, MutableSet | MutableMapping):
        parent.clear()
        parent.update(content)  # type: ignore[union-attr]
    else:
        parent[:] = content if isinstance(parent, np.ndarray) else type(parent)(content)
