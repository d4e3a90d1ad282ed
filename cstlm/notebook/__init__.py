"""The public functions `cstlm.explain`, `cstlm.search` and `cstlm.board`, and their results.

A result holds data from `cstlm.explanations` and draws itself with the explorer's figures, in a
terminal or in Jupyter. Every attribute without an underscore is public. Read `search.py` first.
"""
