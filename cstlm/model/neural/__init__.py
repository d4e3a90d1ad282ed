"""Neural language models from Hugging Face, which need the optional extra `neural`.

Read `scorer.py` first. It adapts the Network of `network.py` to the Scorer interface.
"""
