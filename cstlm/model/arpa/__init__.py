"""ARPA files, the standard text format for back-off n-gram models.

An ARPA file lists n-grams, each with a log10 probability and a back-off weight. Read `scorer.py`
first. `reader.py` loads a file into the hash tables of `_backoff.pxd`, and `unigrams.py` builds its
vocabulary. `writer.py` exports an index's model as a file.
"""
