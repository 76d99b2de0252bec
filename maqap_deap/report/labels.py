"""Breaking names into lines that fit a room's box.

A wide character, as in Chinese, counts twice.
"""

from collections import Counter
from collections.abc import Sequence

from rich.cells import cell_len, chop_cells

FONT = 13  # pixels
_LETTERS = range(12, 23, 2)  # the possible lengths of a line
_MOST_LINES = 4


def size_for(facilities: Sequence[str], locations: Sequence[str]) -> tuple[int, int]:
    """The line length and the number of lines of the smallest box for all names, up to a limit."""
    widest = max(cell_len(word) for name in facilities for word in name.split() or [""])
    least = min(max(widest, *map(cell_len, locations)), _LETTERS[-1])
    sizes = [
        (letters, max(2, *(len(_wrapped(name, letters)) for name in facilities)))
        for letters in _LETTERS
        if letters >= least
    ]
    fitting = [size for size in sizes if size[1] <= _MOST_LINES] or [(_LETTERS[-1], _MOST_LINES)]
    return min(fitting, key=lambda size: size[0] * (size[1] + 2))


def distinct_lines(names: Sequence[str], letters: int, lines: int) -> list[list[str]]:
    """The lines of each name. A long name loses its middle, and equal results get a number."""
    labels = [_fitted(name, letters, lines) for name in names]
    counts, seen = Counter(map(tuple, labels)), Counter[tuple[str, ...]]()
    for place, label in enumerate(map(tuple, labels)):
        if counts[label] > 1:
            seen[label] += 1
            labels[place] = _fitted(f"{names[place]} #{seen[label]}", letters, lines)
    return labels


def _fitted(name: str, letters: int, lines: int) -> list[str]:
    kept = min(len(name), letters * lines) // 2
    label = _wrapped(name, letters)
    while len(label) > lines:
        label = _wrapped(f"{name[:kept].rstrip()}\N{HORIZONTAL ELLIPSIS}{name[-kept:]}", letters)
        kept -= 1
    return label


def _wrapped(name: str, letters: int) -> list[str]:
    lines: list[str] = []
    for word in (part for whole in name.split() for part in chop_cells(whole, letters)):
        if lines and cell_len(lines[-1]) + 1 + cell_len(word) <= letters:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines
