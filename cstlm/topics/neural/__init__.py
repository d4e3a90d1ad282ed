"""Compares an index with a neural language model, and shows what mixing the two gains.

Both models must use the same tokenizer. The screen calls them the n-gram model and the neural
model. The code calls them the index and the network, and always lists the index first. Start with
`steps.py`, which does the scoring. `page.py` has the pages, and `network_page.py` loads the
network.
"""
