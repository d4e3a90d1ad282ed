"""The solution of the lab for the lesson `backward-search`."""


def rank(bwt: str, i: int, symbol: str) -> int:
    """Return RANK(BWT, i, symbol): how often the symbol occurs in rows 0 to i, inclusive."""
    return bwt[: i + 1].count(symbol)


def backward_search(bwt: str, pattern: str) -> tuple[int, int] | None:
    """Return the first and last row whose suffix begins with the pattern, or None."""
    # Every suffix begins with the empty pattern, so start with all the rows.
    lb, rb = 0, len(bwt) - 1

    # Each backward step prepends one symbol to the part that has been matched.
    for symbol in reversed(pattern):
        # This is C[symbol]. The BWT has the same symbols as the text, so we can count there.
        first_row = sum(1 for other in bwt if other < symbol)
        lb = first_row + rank(bwt, lb - 1, symbol)
        rb = first_row + rank(bwt, rb, symbol) - 1
        if rb < lb:
            return None  # The interval is empty, so the pattern does not occur.
    return lb, rb
