"""The paper's Figure 2 for any text: the suffix tree, its rows and the wavelet tree on one page.

Start with `page.py`. `text.py` indexes the text to show, `steps.py` computes the tour from the
chosen node, and `picture.py` draws the tree.
"""
