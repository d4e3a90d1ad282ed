"""Scores as KenLM's `query` prints them. A blank line is an empty sentence there."""

import re
from collections.abc import Iterable
from dataclasses import replace
from itertools import groupby

import numpy as np

from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation, ScoredSentence, Scores
from cstlm.text._query_encoder import sentence_spans, split_sentences
from cstlm.text._vocabulary import BOUNDARY
from cstlm.text.reader import Block
from cstlm.text.visible import visible_token
from cstlm.text.vocabulary import CLOSE_MARKER

_UNKNOWN_ID, _CLOSE_ID = 0, 2  # as in KenLM; the words follow
# A space would break the format, and a terminal would obey the rest.
_UNSAFE = re.compile("[\0- \x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def _single(number: float) -> str:
    """KenLM's scores have single precision, and it prints the fewest digits that name one."""
    return np.format_float_positional(np.float32(number), trim="-")


def _shown(token: str) -> str:
    return visible_token(token) if _UNSAFE.search(token) else token


def _as_written(sentences: list[ScoredSentence], line: bytes, mode: int) -> list[ScoredSentence]:
    """Where normalising has joined or dropped tokens, they are shown as they were scored."""
    written = [[*tokens, CLOSE_MARKER] for _, tokens in split_sentences(line, mode, True)]
    if [*map(len, written)] != [len(each.tokens) for each in sentences]:
        return sentences
    return [each._replace(tokens=tokens) for each, tokens in zip(sentences, written, strict=True)]


def _line(sentences: Iterable[ScoredSentence]) -> str:
    parts, total, unknown = [], 0.0, 0
    for sentence in sentences:
        for symbol, token, log10, matched, oov in zip(*sentence[2:], strict=True):
            number = _UNKNOWN_ID if oov else symbol - BOUNDARY + _CLOSE_ID
            parts.append(f"{_shown(token)}={number} {matched} {_single(log10)}\t")
            total, unknown = total + log10, unknown + oov
    return f"{''.join(parts)}Total: {_single(total)} OOV: {unknown}"


def lines_of(scorer: Scorer, block: Block, scores: Scores) -> Iterable[str]:
    empty = scorer.score_sentence("")
    figures = (each.tolist() for each in (empty.log10, empty.matched, empty.oov))
    lines = [
        _line([ScoredSentence(0, 0, [BOUNDARY], [CLOSE_MARKER], *figures)])
    ] * block.text.count(b"\n")
    written, mode = block.written.split(b"\n"), scorer.text.scanner_mode
    for number, group in groupby(scorer.sentences_of(block, scores), lambda each: each.row):
        sentences = list(group)
        lines[number] = _line(
            _as_written(sentences, written[number], mode) if block.written else sentences
        )
    return lines


def with_blank_lines(scorer: Scorer, totals: Evaluation, block: Block) -> Evaluation:
    spans = sentence_spans(block.text, scorer.text.scanner_mode)
    blank = block.text.count(b"\n") - len(np.unique(spans[:, 0]))
    log10 = blank * scorer.total("", True, True)[0] if blank else 0
    return replace(
        totals,
        sentences=totals.sentences + blank,
        tokens=totals.tokens + blank,
        log10=totals.log10 + log10,
        log10_without_oov=totals.log10_without_oov + log10,
    )


def summary(totals: Evaluation) -> str:
    return (
        f"Perplexity including OOVs:\t{totals.perplexity}\n"
        f"Perplexity excluding OOVs:\t{totals.perplexity_without_oov}\n"
        f"OOVs:\t{totals.oov}\nTokens:\t{totals.tokens}"
    )
