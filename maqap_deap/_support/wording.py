"""Words for messages."""


def counted(number: int, noun: str) -> str:
    """Such as "1 rule" or "3 rules"."""
    return f"{number} {noun}{'s' * (number != 1)}"
