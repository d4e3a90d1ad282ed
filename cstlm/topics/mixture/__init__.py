"""Shows how much each part of a mixture adds to a word's probability. Start with `page.py`."""
