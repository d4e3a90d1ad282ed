"""Choosing a corpus, and building its index."""
