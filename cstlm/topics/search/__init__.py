"""Backward search, which finds a pattern's rows of the suffix array. Start with `page.py`."""
