"""Where the explorer opens: what comes next, and where the corpus says it."""
