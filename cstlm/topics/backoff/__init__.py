"""Shows how an ARPA file scores a word by backing off to shorter n-grams. Start with `page.py`."""
