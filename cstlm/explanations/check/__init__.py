"""Works out why another program's numbers differ from ours, for `cstlm check`.

Read `conventions.py` first: it lists the ways in which programs differ. `scores_file.py` and
`reported.py` read the other program's numbers, and `scales.py` interprets them. `rescoring.py`
scores the sentences under any conventions, from the counts that `level_counts.py` gathers and
`padding.py` adjusts. `search.py` finds the fewest conventions that reproduce the numbers, using
`fitting.py` for a vocabulary size or a parameter. `diagnosis.py` puts the result into words, with
`causes.py` if the difference is explained and `hints.py` if it is not.
"""
