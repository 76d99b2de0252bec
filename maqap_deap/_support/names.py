"""Names as people type them."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from difflib import get_close_matches
from functools import lru_cache
from typing import Any

_INVISIBLE = dict.fromkeys(map(ord, "\u00ad\u200b\u200e\u200f\u2060"))


@lru_cache(2**16)
def tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFC", text).translate(_INVISIBLE).split())


def name_key(name: str) -> str:
    """What two spellings of one name have in common."""
    return unicodedata.normalize("NFKC", tidy(name)).casefold().replace("\u2019", "'")


class NameIndex:
    """Finds a name's place, even after a spreadsheet has saved 010 as 10."""

    def __init__(self, names: Iterable[str]) -> None:
        self.names = list(names)
        self._places = {name_key(name): place for place, name in enumerate(self.names)}
        numbers = [_as_number(key) for key in map(name_key, self.names)]
        counts = Counter(numbers)
        self._numbered = {x: i for i, x in enumerate(numbers) if x is not None and counts[x] == 1}

    def find(self, name: object) -> int | None:
        key = name_key(str(name))
        return self._places[key] if key in self._places else self._numbered.get(_as_number(key))

    def hint(self, name: object) -> str:
        close = get_close_matches(name_key(str(name)), self._places, 1)
        return f"; is it {self.names[self._places[close[0]]]!r}?" if close else ""


def _as_number(key: str) -> Any:
    plain = re.fullmatch(r"[-+]?\d+(?:[.,]\d*)?(?:e[-+]?\d+)?", key)
    return float(key.replace(",", ".")) if plain else None


def is_slip(one: str, other: str) -> bool:
    """Whether one name looks like a typing error for the other, as "Lathes" does for "Lathe".

    They must differ in one letter, or in two swapped letters. A difference in a digit or in a word
    of up to three letters does not count: "Lab 1" and "Lab 2", or "Ward A" and "Ward B".
    """
    a, b = one, other  # we strip what they share at either end
    while a and b and a[0] == b[0]:
        a, b = a[1:], b[1:]
    while a and b and a[-1] == b[-1]:
        a, b = a[:-1], b[:-1]
    close = max(len(a), len(b)) == 1 or (len(a) == 2 and a == b[::-1])
    words = set(one.replace("-", " ").split()) ^ set(other.replace("-", " ").split())
    return close and max(map(len, words), default=9) > 3 and not any(map(str.isdigit, a + b))
