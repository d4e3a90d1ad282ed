"""A pattern's frequency and continuation counts, and Algorithm 1. Start with `page.py`."""
