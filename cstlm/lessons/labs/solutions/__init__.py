"""The model solution of each lab. `--as solution` exports everything below a module's docstring.

A solution also gives its lab the function's name, signature and docstring. The expected answers
come from the engine, and never from here.
"""
