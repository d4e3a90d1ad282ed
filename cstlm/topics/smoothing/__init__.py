"""Shows why counts need smoothing, and how the smoothing methods differ.

Start with `page.py`, which compares the methods after one context using `steps.py` and
`picture.py`. `grid_page.py` shows a table of bigram counts, and `generation_page.py` shows text
that `generation.py` samples. `facts.py` and `figures.py` serve the lessons.
"""
