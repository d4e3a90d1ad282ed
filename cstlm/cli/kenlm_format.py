"""Scores as KenLM's `query` prints them. A blank line is an empty sentence there."""

import re
from dataclasses import replace

import numpy as np

from cstlm.cli._score_formatter import TokenLines
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation, Scores
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import sentence_spans
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.visible import visible_token

_CLOSE_ID = 2  # as in KenLM
# A space would break the format, and a terminal would obey the rest.
_UNSAFE = re.compile("[\0- \x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def spelled(token: bytes) -> tuple[bytes, int]:
    text = token.decode()
    return visible_token(text).encode() if _UNSAFE.search(text) else token, 0


def _as_written(scorer: Scorer, block: SentenceBlock) -> bytes:
    """But where normalising has joined or dropped tokens, a line is shown as it was scored."""

    def ends(text: bytes) -> bytes:
        return bytes((scorer.encode_lines(text)[0] == BOUNDARY).data)

    if scorer.text.tokenizer:
        return block.text
    if not block.written or ends(block.written) == ends(block.text):
        return block.written or block.text
    lines = zip(block.written.split(b"\n"), block.text.split(b"\n"), strict=True)
    return b"\n".join(
        each if each == scored or ends(each) == ends(scored) else scored for each, scored in lines
    )


def lines_of(writer: TokenLines, scorer: Scorer, block: SentenceBlock, scores: Scores) -> str:
    empty = scorer.score_sentence("")
    log10 = np.format_float_positional(np.float32(empty.log10[0]), trim="-")
    blank = f"</s>={_CLOSE_ID} {empty.matched[0]} {log10}\tTotal: {log10} OOV: 0\n"
    return writer.as_kenlm(_as_written(scorer, block), scores, blank.encode())


def with_blank_lines(scorer: Scorer, totals: Evaluation, block: SentenceBlock) -> Evaluation:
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
