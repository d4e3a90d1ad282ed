"""The solution of the lab for the lesson `suffix-array`."""


def bwt(text: str) -> str:
    """Return the Burrows-Wheeler transform of the text."""
    # The suffix array lists the starting positions of the suffixes, in sorted order.
    # Python already sorts "$" before every letter.
    suffix_array = sorted(range(len(text)), key=lambda start: text[start:])

    # Take the symbol that precedes each suffix. For position 0, text[-1] is the final "$".
    return "".join(text[start - 1] for start in suffix_array)
