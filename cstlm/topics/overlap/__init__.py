"""Shows the passages of a text that also appear in the corpus. Start with `page.py`."""
