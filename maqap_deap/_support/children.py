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
    """Make the parents hold the children's genes and attributes, such as an ES strategy. The
    parents keep their fitness objects, because a bandit may be watching those."""
    try:
        # Copied first, as a child may be the other parent, or a view of it.
        contents = [(_copied(child), attributes_of(child)) for child in children]
        for parent, (genes, attributes) in zip(parents, contents, strict=False):
            if genes is not None or not attributes:
                _fill(parent, genes)
            for attribute, value in attributes.items():
                setattr(parent, attribute, value)
    except (TypeError, ValueError, AttributeError):
        raise ValueError(
            f"the operator {name!r} returned {children!r:.60}, which does not fit "
            f"an individual of type {type(parents[0]).__name__}"
        ) from None
    return tuple(parents[: len(children)])


def attributes_of(individual: Any) -> dict[str, Any]:
    """All but its fitness."""
    attributes = getattr(individual, "__dict__", {})
    return {name: value for name, value in attributes.items() if name != "fitness"}


def _copied(child: Any) -> Any:
    """None for an object whose genes are all in its attributes."""
    if not hasattr(child, "__iter__"):
        return None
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
