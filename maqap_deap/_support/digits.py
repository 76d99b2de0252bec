"""Scores with enough digits to tell them apart."""

from collections.abc import Iterable

_MOST_DIGITS = 12


class NumberText(str):
    """A number that is already formatted. A table aligns it as it aligns numbers."""


def without_noise(number: float) -> float:
    """Equal scores that were summed in another order differ only beyond these digits."""
    return float(f"{number:.{_MOST_DIGITS}g}")


def format_apart(numbers: Iterable[float], least: int = 4) -> list[NumberText]:
    """The numbers with at `least` so many digits, and more if two would otherwise look equal."""
    numbers = list(numbers)
    distinct = {str(without_noise(number)) for number in numbers}
    for digits in range(least, _MOST_DIGITS + 1):
        texts = [_with_digits(number, digits) for number in numbers]
        if len(set(texts)) >= len(distinct):
            break
    return list(map(NumberText, texts))


def _with_digits(number: float, digits: int) -> str:
    rounded = float(f"{number:.{digits}g}")
    if 10 ** (digits - 1) <= abs(rounded) < 1e15:
        return f"{number:,.0f}"
    # Zeros at the end show that the number is rounded: 7.6001 gives 7.600, and 7.6 stays.
    return f"{number:{'' if rounded == without_noise(number) else '#'},.{digits}g}"
