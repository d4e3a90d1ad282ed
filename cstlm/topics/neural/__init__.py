"""Compares an index with a neural language model, and shows what mixing the two gains.

Both models must use the same tokenizer. The screen calls them "the counts" and "the network", and
wherever the code holds a value for each, the index comes first. Start with `steps.py`, which does
the scoring. `page.py` has the pages, and `network_page.py` loads the network for them.
"""
