"""The labels of a permutation."""

from collections.abc import Hashable
from typing import Any


def hashable(label: Any) -> Hashable:
    """The label, with tuples in place of its lists and arrays."""
    label = label.tolist() if hasattr(label, "tolist") else label
    return tuple(map(hashable, label)) if isinstance(label, list | tuple) else label
