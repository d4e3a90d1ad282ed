"""The content of the explorer, with one folder for each topic that it explains.

Read `cstlm/pages/page.py` first, for the base class of all pages. Then read `catalogue.py`, which
arranges the pages in views. `search/` is a short topic to start with.

A topic has whichever of these files it needs, and may add others with more specific names:

- `page.py` holds its pages.
- `picture.py` draws their panes.
- `steps.py` computes what they show.
- `facts.py` defines `FACTS`, the numbers that a lesson can quote.
- `figures.py` defines `FIGURES`, the pictures that a lesson can show.

`cstlm/lessons/facts.py` finds the last two by their file names. Users' lesson files refer to the
keys of `FACTS` and `FIGURES`, and to the `name` of each page, so those strings are released and
must not change.

A topic never imports another topic. It links to the other's pages by name. What two topics share
belongs in `cstlm/explanations/` if it is data, and in `cstlm/pages/` if it is presentation.
"""
