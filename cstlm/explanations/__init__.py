"""Describes what the engine did, as plain data for the explorer, the lessons and the command line.

`index/` traces the algorithms on the compressed suffix tree, and `sentence/` explains the score of
each word in a sentence. The modules beside them format numbers and tokens, choose examples, and
compare texts with the corpus. Code here may mark text with `cstlm.draw.marks`, but lays nothing
out. Read `trace.py` first, and then `index/backward_search.py` for a typical trace.
"""
