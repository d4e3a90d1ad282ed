"""Shows how Algorithm 3 scores a word, level by level, in the paper's own notation.

Start with `page.py`. `algorithm3.py` traces the algorithm's lines, `picture.py` draws the table of
levels, and `reuse.py` draws node reuse. `facts.py` and `figures.py` serve the lessons.
"""
