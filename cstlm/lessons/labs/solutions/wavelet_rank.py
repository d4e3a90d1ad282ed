"""The solution of the lab for the lesson `wavelet-tree`."""


def wavelet_rank(nodes: dict[str, str], code: str, i: int) -> int:
    """Return how often the symbol with this code occurs in rows 0 to i, inclusive."""
    path = ""  # Start at the root.
    n = i + 1  # Rows 0 to i are the root's first i + 1 bits.

    for bit in code:
        # The symbols that have this bit go to the same child, and keep their order.
        # So those among the first n here are exactly the first few symbols of the child.
        n = nodes[path][:n].count(bit)
        path += bit

    # Only our symbol reaches the leaf, so n is its count.
    return n
