"""Compares two sentences, or two models, token by token. Start with `page.py`."""
