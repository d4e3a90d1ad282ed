"""Explains why a model gave each word of a sentence its score.

Read `base.py` first: it defines the scored sentence and the scored token. Each kind of model has
its own subclasses, of which those in `index_sentence.py` say the most, and `explain_sentence`
chooses among them. The other modules turn scored sentences into prose, tables of quantities,
comparisons, advice on unknown words, and JSON.
"""
