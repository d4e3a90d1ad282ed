"""Orders the candidates of an n-best list anew, with a language model's score added."""

import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cstlm.errors import FileError
from cstlm.model.scorer import Scorer
from cstlm.text.tokens._vocabulary import BOUNDARY

_MOSES_FIELDS = 4
_FORMS = "write `id ||| text ||| features ||| total`, or an id, a tab and the text"


class Candidate(NamedTuple):
    id: str
    text: str
    log10: float
    total: float


def _parsed(line: str) -> tuple[str, str, float]:
    """Raises ValueError, with what is wrong."""
    name, tab, text = line.partition("\t")
    if "|||" not in name and (tab or "|||" not in line):
        if not (tab and name.strip()):
            raise ValueError("it has no id and text")
        return name.strip(), text.strip(), 0.0
    fields = [each.strip() for each in line.split("|||")]
    if len(fields) < _MOSES_FIELDS or not fields[0]:
        raise ValueError("it lacks its id" if fields[3:] else f"it has {len(fields)} fields")
    try:
        total = float(fields[3])
    except ValueError:
        total = math.nan
    if math.isnan(total):
        raise ValueError(f"its total, ‘{fields[3]:.20}’, is no number")
    return fields[0], fields[1], total


def _candidates(name: str, lines: Iterable[str]) -> Iterator[tuple[str, str, float]]:
    for number, line in enumerate(lines, 1):
        if line.strip():
            try:
                yield _parsed(line.rstrip("\n"))
            except ValueError as error:
                raise FileError(f"{name}, line {number}: {error}; {_FORMS}") from None


def reranked(
    scorer: Scorer, name: str, lines: Iterable[str], weight: float, bonus: float
) -> list[list[Candidate]]:
    """For each id, in the order in which they first come: the best first, and equals as given."""
    groups: dict[str, list[Candidate]] = {}
    for key, text, total in _candidates(name, lines):
        scores = scorer.score_sentence(text)
        log10, words = sum(scores.log10.tolist()), int(np.count_nonzero(scores.symbols != BOUNDARY))
        total += (weight * log10 if weight else 0) + bonus * words
        groups.setdefault(key, []).append(Candidate(key, text, log10, total))
    if not groups:
        raise FileError(f"{name} holds no candidates; {_FORMS}")
    return [sorted(group, key=lambda each: -each.total) for group in groups.values()]
