"""Panes that more than one topic shows.

Each module draws one thing, and knows nothing about the page around it. Most give a `Pane` (see
`cstlm.draw.panes`) a function that draws the lines once the pane's size is known. `predictions.py`
is a short example to read first.
"""
