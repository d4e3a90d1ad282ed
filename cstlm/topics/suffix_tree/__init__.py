"""The suffix tree with its edge labels, drawn whole or as an outline. Start with `page.py`.

The Tree view's other page, which draws the tree above its rows, is the `figure2` topic.
"""
