"""The Build view: choosing a corpus, setting the build options, and seeing an index constructed.

Start with `page.py`. `sources.py` has the page for choosing a sample or a file. `construction.py`
computes the steps of the Construction page, and `picture.py` draws them.
"""
