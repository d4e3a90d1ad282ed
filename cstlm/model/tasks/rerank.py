"""Reranks an n-best list, by adding a language model's score to each candidate's total.

A line is either in the Moses format, `id ||| text ||| features ||| total`, or is an id, a tab and
the text. In the second form the total starts at 0.
"""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cstlm.errors import FileError
from cstlm.model.scorer import Scorer
from cstlm.text.tokens._vocabulary import BOUNDARY

_MOSES_FIELDS = 4
_FORMAT_HINT = "write `id ||| text ||| features ||| total`, or an id, a tab and the text"


class Candidate(NamedTuple):
    """One line of an n-best list, after scoring. Candidates with the same `id` compete."""

    id: str
    text: str
    log10: float  # the language model's score
    total: float  # the new total, by which candidates are ranked


def _parse_line(line: str) -> tuple[str, str, float]:
    """Return a line's id, text and total, or raise a ValueError that says what is wrong."""
    name, tab, text = line.partition("\t")
    if "|||" not in name:  # Without a tab, `name` is the whole line.
        if not (tab and name.strip()):
            raise ValueError("it has no id and text")
        return name.strip(), text.strip(), 0.0
    fields = [field.strip() for field in line.split("|||")]
    if len(fields) < _MOSES_FIELDS:
        raise ValueError(f"it has {len(fields)} fields")
    if not fields[0]:
        raise ValueError("it lacks its id")
    try:
        total = float(fields[3])
    except ValueError:
        total = math.nan
    if math.isnan(total):
        raise ValueError(f"its total, ‘{fields[3]:.20}’, is no number")
    return fields[0], fields[1], total


def _parse_lines(name: str, lines: Iterable[str]) -> Iterator[tuple[str, str, float]]:
    for number, line in enumerate(lines, 1):
        if line.strip():
            try:
                yield _parse_line(line.rstrip("\n"))
            except ValueError as error:
                raise FileError(f"{name}, line {number}: {error}; {_FORMAT_HINT}") from None


def rerank_candidates(
    scorer: Scorer, name: str, lines: Iterable[str], weight: float, bonus: float
) -> list[list[Candidate]]:
    """Return each id's candidates, best first. Ids, and tied candidates, keep their input order.

    A candidate's total gains `weight` times its log10 probability, and `bonus` for each word.
    """
    groups: dict[str, list[Candidate]] = {}
    for key, text, total in _parse_lines(name, lines):
        scores = scorer.score_sentence(text)
        log10 = sum(scores.log10.tolist())
        words = int(np.count_nonzero(scores.symbols != BOUNDARY))
        # A weight of 0 is tested for, since 0 × −∞ is NaN.
        total += (weight * log10 if weight else 0) + bonus * words
        groups.setdefault(key, []).append(Candidate(key, text, log10, total))
    if not groups:
        raise FileError(f"{name} holds no candidates; {_FORMAT_HINT}")
    return [sorted(group, key=lambda candidate: -candidate.total) for group in groups.values()]
