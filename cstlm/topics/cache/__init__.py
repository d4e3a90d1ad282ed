"""The cache of precomputed counts: how it is read (LOOKUP), how it is filled, and what it costs.

Start with `page.py`. `sizes.py` computes the data for the paper's Figure 4. The lessons' pictures
come from `costs.py` (what is slow), `slots.py` (which nodes are stored) and `dac.py` (how).
"""
