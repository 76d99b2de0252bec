"""Noticing when a user's operator or problem has changed.

A stored run is found by such a digest. So if this code ever gives another digest for the same
value, users' stored runs are all made again. What the digest misses is better caught in another
way: by `Fingerprint.signatures`, or by repeating a stored run.
"""

import hashlib
import inspect
from collections.abc import Iterable, Iterator
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple, Self

import numpy as np

from ..._support.digests import short_digest
from .value_parts import parts_of

_PLAIN = (bool, int, float, complex, str, bytes)
# A description with more parts than this is written once, and later referred to. A shorter one is
# written out each time that its object occurs.
_LONG = 200


class Fingerprint(NamedTuple):
    """Digests of a value, with all the user's code and data that it reaches.

    Unlike a pickle, they are the same in every process, and stay when only comments or lines move.
    """

    key: str
    signatures: str  # of the functions' parameters, whose names the key leaves out

    @classmethod
    def of(cls, value: object) -> Self:
        description = _Description()
        key = _digest(description.of(value))
        return cls(key, _digest(repr(sorted(description.signatures))))


def fingerprint(value: object) -> str:
    return Fingerprint.of(value).key


def _digest(text: str) -> str:
    return short_digest(text.encode())


class _Description:
    """A value as text: its type's name and its parts, and so on for each part.

    The walk does not recurse, so a chain of linked objects may have any length. A large object is
    described only once, however many others refer to it.
    """

    def __init__(self) -> None:
        self.signatures: set[str] = set()
        self._text: list[str] = []
        self._visits = 0
        # functions, modules and classes, by first mention
        self._definitions: dict[object, int] = {}
        self._ancestors: dict[int, int] = {}  # by id: the depth
        self._long: dict[int, tuple[int, object]] = {}  # by id: a number, and the object kept alive
        # by id: its parts, and the array
        self._arrays: dict[int, tuple[Iterable[object], object]] = {}

    def of(self, value: object) -> str:
        stack = [iter([value])]
        while stack:
            for part in stack[-1]:
                self._visits += 1
                if part is None or part is ... or type(part) in _PLAIN:
                    self._text.append(repr(part))
                else:
                    stack.append(self._write(part))
                    break
            else:
                stack.pop()
        return "".join(self._text)

    def _write(self, value: Any) -> Iterator[object]:
        """Write the value. At each of its parts, yield that part for the caller to write."""
        text, start, visits = self._text, len(self._text), self._visits
        if reference := self._reference_to(value):
            text.append(repr(reference))
            return
        if type(value) in (set, frozenset):
            members = []
            for member in sorted(value, key=_outline):  # a set's own order differs by process
                yield member
                described = "".join(text[start:])
                # Every enclosing set doubles the backslashes in this text. So we hash a long one.
                members.append(described if len(described) < 10 * _LONG else _digest(described))
                del text[start:]
            text.append(repr(sorted(members)))
        else:
            self._ancestors[id(value)] = len(self._ancestors)
            text.append(f"({type(value).__name__!r}, [")
            for place, part in enumerate(self._parts(value)):
                text.append(", " if place else "")
                yield part
            text.append("])")
            del self._ancestors[id(value)]
        if self._visits - visits > _LONG:
            self._long[id(value)] = len(self._long), value

    def _reference_to(self, value: object) -> tuple[str, int] | None:
        if issubclass(type(value), FunctionType | ModuleType | type):
            if value in self._definitions:
                return "seen", self._definitions[value]
            self._definitions[value] = len(self._definitions)
        if id(value) in self._ancestors:
            return "cycle", self._ancestors[id(value)]
        return ("again", self._long[id(value)][0]) if id(value) in self._long else None

    def _parts(self, value: Any) -> Iterable[object]:
        if issubclass(type(value), np.ndarray) and not value.dtype.hasobject:
            if id(value) not in self._arrays:
                digest = hashlib.sha256(value.tobytes()).hexdigest()
                self._arrays[id(value)] = (value.dtype.str, value.shape, digest), value
            return self._arrays[id(value)][0]
        if type(value) is CodeType and value.co_flags & inspect.CO_NEWLOCALS:
            self.signatures.add(repr([value.co_code, inspect.getargs(value)]))
        return parts_of(value)


def _outline(member: Any) -> str:
    """What we sort a set's members by: their own numbers and texts, and nothing deeper."""
    if type(member) in _PLAIN:
        return repr(member)
    values = member if type(member) is tuple else getattr(member, "__dict__", {}).values()
    return repr([value for value in values if type(value) in _PLAIN])
