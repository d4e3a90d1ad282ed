"""The paper's Figure 2 for any text: the suffix tree, the suffix array and the wavelet tree.

Start with `page.py`. `steps.py` computes the tour from the chosen node, and `picture.py` draws the
suffix tree.
"""
