"""The suffix tree with its edge labels, drawn whole or as an outline. Start with `page.py`.

The Tree view's third page, which draws the tree above the suffix array, is the `figure2` topic.
"""
