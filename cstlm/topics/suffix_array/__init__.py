"""The rows of the suffix array, and the LF mapping between them. Start with `page.py`."""
