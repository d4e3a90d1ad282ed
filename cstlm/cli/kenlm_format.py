"""Makes `cstlm score --format kenlm` print what KenLM's `query` program prints.

`_score_formatter.pyx` writes the lines. This module handles two ways in which `query` differs from
the other formats: it echoes tokens as they were written, and it scores a blank line as an empty
sentence.
"""

import re
from dataclasses import replace

import numpy as np

from cstlm.cli._score_formatter import ScoreFormatter
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation, Scores
from cstlm.text.sentence_blocks import SentenceBlock
from cstlm.text.tokens._query_encoder import sentence_spans
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.visible import visible_token

_KENLM_EOS_ID = 2  # KenLM's number for </s>
# These characters are escaped. A space would break the format, and a terminal would obey the
# control characters and the changes of text direction.
_UNSAFE_CHARACTERS = re.compile("[\0- \x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def escape_token(token: bytes) -> tuple[bytes, int]:
    """Return a token as it is printed, and 0 for its width, since this format has no columns."""
    text = token.decode()
    if _UNSAFE_CHARACTERS.search(text):
        return visible_token(text).encode(), 0
    return token, 0


def _text_to_print(scorer: Scorer, block: SentenceBlock) -> bytes:
    """Return the block's text as the user wrote it, as far as its tokens match the scores.

    If normalising joined or dropped tokens of a line, that line is returned as it was scored. With
    a subword tokenizer, every line is.
    """

    def boundary_mask(text: bytes) -> bytes:
        symbols, _ = scorer.encode_lines(text)
        return bytes((symbols == BOUNDARY).data)

    def tokens_align(original: bytes, scored: bytes) -> bool:
        return original == scored or boundary_mask(original) == boundary_mask(scored)

    if scorer.text.tokenizer or not block.original_text:
        return block.text
    if tokens_align(block.original_text, block.text):
        return block.original_text
    lines = zip(block.original_text.split(b"\n"), block.text.split(b"\n"), strict=True)
    return b"\n".join(
        original if tokens_align(original, scored) else scored for original, scored in lines
    )


def format_block(
    formatter: ScoreFormatter, scorer: Scorer, block: SentenceBlock, scores: Scores
) -> str:
    """Return a line of scores for each line of the block, including the blank ones."""
    empty = scorer.score_sentence("")
    log10 = np.format_float_positional(np.float32(empty.log10[0]), trim="-")
    blank_line = f"</s>={_KENLM_EOS_ID} {empty.matched[0]} {log10}\tTotal: {log10} OOV: 0\n"
    return formatter.as_kenlm(_text_to_print(scorer, block), scores, blank_line.encode())


def add_blank_lines(scorer: Scorer, totals: Evaluation, block: SentenceBlock) -> Evaluation:
    """Return the totals with an empty sentence added for each blank line of the block."""
    spans = sentence_spans(block.text, scorer.text.scanner_mode)
    lines_with_text = int(np.count_nonzero(np.diff(spans[:, 0], prepend=-1)))
    blank_count = block.text.count(b"\n") - lines_with_text
    log10 = blank_count * scorer.total("", bos=True, eos=True)[0] if blank_count else 0
    return replace(
        totals,
        sentences=totals.sentences + blank_count,
        tokens=totals.tokens + blank_count,
        log10=totals.log10 + log10,
        log10_without_oov=totals.log10_without_oov + log10,
    )


def format_summary(totals: Evaluation) -> str:
    return (
        f"Perplexity including OOVs:\t{totals.perplexity}\n"
        f"Perplexity excluding OOVs:\t{totals.perplexity_without_oov}\n"
        f"OOVs:\t{totals.oov}\nTokens:\t{totals.tokens}"
    )
