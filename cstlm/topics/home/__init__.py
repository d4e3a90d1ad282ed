"""The Home page, on which the explorer opens: the next-word predictions for a typed phrase.

Start with `page.py`. `steps.py` computes the predictions and finds their evidence in the corpus.
"""
