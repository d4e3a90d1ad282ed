"""Reranks an n-best list, by adding a language model's score to each candidate's total.

`nbest_list.py` reads the list.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from cstlm.model.scorer import Scorer
from cstlm.model.tasks.nbest_list import NbestEntry
from cstlm.text.tokens._vocabulary import BOUNDARY


class Candidate(NamedTuple):
    """One line of an n-best list, after scoring. Candidates with the same `id` compete."""

    id: str
    text: str
    log10: float  # the language model's score
    total: float  # the new total, by which candidates are ranked


def rerank_candidates(
    scorer: Scorer, entries: Iterable[NbestEntry], weight: float, bonus: float
) -> list[list[Candidate]]:
    """Return each id's candidates, best first. Ids, and tied candidates, keep their input order.

    A candidate's total gains `weight` times its log10 probability, and `bonus` for each word.
    """
    groups: dict[str, list[Candidate]] = {}
    for key, text, total in entries:
        scores = scorer.score_sentence(text)
        log10 = sum(scores.log10.tolist())
        words = int(np.count_nonzero(scores.symbols != BOUNDARY))
        # A weight of 0 is tested for, since 0 × −∞ is NaN.
        total += (weight * log10 if weight else 0) + bonus * words
        groups.setdefault(key, []).append(Candidate(key, text, log10, total))
    return [sorted(group, key=lambda candidate: -candidate.total) for group in groups.values()]
