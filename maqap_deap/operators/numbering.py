"""Numbering any labels from 0 to n - 1, since a crossover's kernel takes only those."""

from collections import Counter, defaultdict
from typing import Any

from .._support.permutations import hashable


def numbered(first: list[Any], second: list[Any], operator: str) -> list[int]:
    """For each label of `second`, its position in `first`.

    The k-th occurrence of a repeated label is matched with its k-th occurrence in `first`. For
    example, "abab" and "bbaa" give 1, 3, 0, 2.
    """
    try:
        return _numbered(first, second, operator)
    except TypeError:  # some labels are lists, such as the rows of a table
        pass
    try:
        return _numbered(list(map(hashable, first)), list(map(hashable, second)), operator)
    except TypeError as error:
        raise ValueError(
            f"{operator} needs labels that can be hashed, such as numbers, strings or tuples "
            f"({error}). Let the individual hold your objects' numbers"
        ) from None


def _numbered(first: list[Any], second: list[Any], operator: str) -> list[int]:
    n = len(first)
    place_of = dict(zip(first, range(n), strict=True))
    try:
        if len(place_of) == n:
            numbers = [place_of.pop(label) for label in second]
        else:
            places_of = defaultdict(list)
            for place in reversed(range(n)):
                places_of[first[place]].append(place)
            numbers = [places_of[label].pop() for label in second]
        if len(numbers) == n:
            return numbers
    except LookupError:
        pass
    raise _refusal(Counter(first), Counter(second), operator)


def _refusal(first: Counter[Any], second: Counter[Any], operator: str) -> ValueError:
    label = next(label for label in first + second if first[label] != second[label])
    advice = ""
    if label is not None and type(label).__eq__ is object.__eq__:
        advice = (
            ". A clone holds copies of such objects, and those are not equal. Give their class "
            "__eq__ and __hash__, or let the individual hold their numbers"
        )
    return ValueError(
        f"{operator} needs parents with the same labels: the same distinct values, each equally "
        f"often, outside any fixed positions. But the first parent has {first[label]} of the label "
        f"{label!r:.60}, and the second has {second[label]}{advice}"
    )
