"""Says how much text was added to a corpus, for the Compare page and `explain --vs-added`."""

from cstlm.explanations import numbers
from cstlm.model.index_scorer import IndexScorer


def describe_growth(before: IndexScorer, after: IndexScorer) -> str:
    """Return the size of the addition, as in "2 added sentences (9 words)"."""
    sentences = numbers.counted(after.store.sentences - before.store.sentences, "added sentence")
    tokens = numbers.counted(after.store.tokens - before.store.tokens, after.text.noun)
    return f"{sentences} ({tokens})"
