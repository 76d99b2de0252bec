"""When two runs count as having reached the same value."""

from .digits import without_noise


def tie_value(value: float) -> float:
    """The value without its rounding errors, such as those of a tour that is summed from another
    city. A whole number has none, and keeps all its digits."""
    return value if float(value).is_integer() else without_noise(value)
