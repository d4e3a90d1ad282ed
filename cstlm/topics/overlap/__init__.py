"""Is this copied? The passages that a text shares with the corpus."""
