"""Traces the algorithms that run on the index, step by step.

The compiled engine supplies the results, and these modules put each step into words. Read
`backward_search.py` first. Its RANK queries are traced in `wavelet_queries.py`. Algorithms 1, 2 and
4 of the paper are in `contexts.py`, `cache.py` and `discounts.py`.
"""
