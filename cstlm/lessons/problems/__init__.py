"""Generated problems, which can be posed on any corpus and are solved by the engine.

Read `kind.py` first. Each subject has a module that lists its kinds of problem, and `catalogue.py`
collects them. A function that poses a problem also computes what the common mistakes would give,
so that a wrong answer gets a specific reply.

A seed must keep giving the same worksheet, so the order of the kinds and of all random draws is
fixed.
"""
