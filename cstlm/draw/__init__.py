"""Lays out and draws text, tables, charts and trees. Nothing here knows about language models.

Almost everything is drawn as *marked strings*: ordinary strings in which some spans carry a style
name. Read `marks.py` first, and then `panes.py`.

    marked text    `marks.py` makes it, `lines.py` measures and wraps it, `theme.py` colours it
    drawing in it  `grid.py` for tables, `charts.py` for bars and plots, `trees.py` for trees
    pages          `panes.py` says what a page shows, and `layout.py` says where each pane goes
    output         `composer.py` turns panes into lines; `styling.py` (Rich), `html.py` and `svg.py`
                   render lines
    figures        `figures.py` and `tree_figures.py` draw both as text and as vectors
                   (`shapes.py`), and `displayable.py` displays them in a terminal or in Jupyter
"""
