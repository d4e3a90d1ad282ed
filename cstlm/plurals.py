"""Writes a count with its noun, for messages in every layer of the package."""


def counted(count: int, noun: str, plural: str = "") -> str:
    """Return a count with its noun in the right number, such as "1 row" or "2 rows"."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"
