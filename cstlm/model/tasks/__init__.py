"""What can be done with a Scorer. Both the Python API and the command line call these modules.

Read `evaluate.py` first: it totals the scores of a text. `documents.py` and `scored_text.py` keep
totals for each document or sentence, and `bits_per_byte.py` compares models with different tokens.
`generate.py`, `overlap.py`, `rerank.py` and `tune.py` each serve the command of the same name, with
help from `overlap_totals.py`, `nbest_list.py` and `parts_alone.py`. `probability.py` scores a
single word, and `widening_effect.py` says how a combined vocabulary changed a perplexity.
"""
