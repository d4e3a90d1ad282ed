"""Neural language models from Hugging Face, which need the optional extra `neural`.

Read `scorer.py` first. It adapts the Network of `network.py` to the Scorer interface.

`loading.py` fetches a model and makes a Network of it. `probes.py` then runs the model on a few
tokens, to find out how it can be used. `line_ends.py` decides which of its tokens stand for </s>.
"""
