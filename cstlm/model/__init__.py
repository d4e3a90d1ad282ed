"""Language models: everything that turns an index, or another source, into probabilities.

Read `scorer.py` first. It defines `Scorer`, the interface that every kind of model implements.

- `smoothing/` has the smoothing methods and the paper's algorithms, and `fast/` has faster
  equivalents. `index_scorer.py` makes a Scorer of them.
- `arpa/`, `neural/` and `mixing/` provide the other Scorers.
- `tasks/` has what can be done with a Scorer, such as evaluating, tuning and generating.
- `sources.py` opens the Scorer for a name that a user gives.
- `api.py` and `index_api.py` define the public classes `cstlm.Model` and `cstlm.Index`.
"""
