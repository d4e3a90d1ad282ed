"""The language model as the paper defines it: its algorithms, and the smoothing methods.

Read `_algorithm3.pyx` first. Nothing here imports `cstlm.model.fast`, whose faster versions are
tested against this package.

    _algorithm3.pyx   the probability of one word
    _methods.pyx      each smoothing method's formula for one level, and how to add a method
    _algorithm4.pyx   the counts of counts, from which the discounts are estimated
    _smoother.*       an index with an order and a method, and the arithmetic of one level
    _given_counts.pyx the same arithmetic on counts that the caller has adjusted
    _level.pxd        the rows and counts that are found at one level
    _level_notes.pxd  what the explorer shows of the levels of one word
    distribution.py   the probabilities of all the words after one context
    settings.py       checking and parsing an order and a smoothing method
"""
