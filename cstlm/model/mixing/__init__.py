"""Mixtures of language models, and the model files that describe them.

Read `mixture.py` first. `model_file.py` reads and writes the TOML files, within the limits of
`toml_limits.py`. `_weighted_sum.pyx` has the per-token loops.
"""
