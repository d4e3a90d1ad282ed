"""The solution of the lab for the lesson `figure2`."""


def context_counts(text: str, pattern: str) -> tuple[int, int, int, int]:
    """Return the pattern's four counts: (c, left, right, surrounding)."""
    # Record the symbols on both sides of each occurrence. Trying every position finds
    # overlapping occurrences too. The # at each end ensures that both neighbours exist.
    pairs = []
    for start in range(len(text)):
        if text.startswith(pattern, start):
            pairs.append((text[start - 1], text[start + len(pattern)]))

    # A set keeps only the distinct values.
    left = {before for before, _ in pairs}
    right = {after for _, after in pairs}
    return len(pairs), len(left), len(right), len(set(pairs))
