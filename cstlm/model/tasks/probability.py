"""Computes the probability of one word after a context, for `Model.probability`."""

from collections.abc import Iterable
from typing import TypeAlias

import numpy as np

from cstlm.errors import UsageError
from cstlm.model.scorer import Scorer, Symbols
from cstlm.plurals import counted
from cstlm.text.tokens._vocabulary import BOUNDARY, UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER

Context: TypeAlias = str | bytes | Iterable[str | bytes]  # a text, or its tokens


def _as_text(scorer: Scorer, text: object) -> str:
    scorer.text.normalize_sentence(text)  # This raises if the argument is not valid text.
    return text.decode() if isinstance(text, bytes) else str(text)


def _symbol_of(scorer: Scorer, token: str) -> int:
    """Return the symbol of exactly one token."""
    settings = scorer.text
    if token in (OPEN_MARKER, CLOSE_MARKER):
        return BOUNDARY
    if settings.tokenizer:
        if settings.tokenizer.is_piece(token):
            return scorer.words.symbol(token)
    elif token == UNKNOWN_WORD:
        return scorer.words.unknown
    elif settings.by_character and token.isspace():
        return scorer.words.symbol(" ")
    symbols, _ = scorer.encode_sentence(token, bos=False, eos=False)
    if len(symbols) != 1:
        raise UsageError(
            f"{token!r:.40} is {counted(len(symbols), settings.noun)} for this model; pass one "
            f"{settings.noun} at a time, or call model.score for a whole sentence"
        )
    return int(symbols[0])


def _encode_context(scorer: Scorer, context: Context) -> tuple[Symbols, bool]:
    """Return the context's symbols after any leading <s>, and whether there was one."""
    if isinstance(context, (str, bytes)):
        text = _as_text(scorer, context)
        has_bos = text.lstrip().startswith(OPEN_MARKER)
        while text.lstrip().startswith(OPEN_MARKER):
            text = text.lstrip().removeprefix(OPEN_MARKER).lstrip()
        return scorer.encode_context(text, bos=False), has_bos
    if not isinstance(context, Iterable):
        raise UsageError(
            f"the context must be a string or a list of tokens, not {type(context).__name__}"
        )
    tokens = [_as_text(scorer, token) for token in context]
    # Only the current sentence matters, so NLTK's padding with several <s> counts as one.
    markers = [place for place, token in enumerate(tokens) if token in (OPEN_MARKER, CLOSE_MARKER)]
    sentence = tokens[markers[-1] + 1 :] if markers else tokens
    return np.array([_symbol_of(scorer, token) for token in sentence], np.uint32), bool(markers)


def word_probability(scorer: Scorer, word: str | bytes, context: Context) -> float:
    """Return P(word | context). The context opens a sentence only if it starts with <s>."""
    token = _as_text(scorer, word)
    context_symbols, has_bos = _encode_context(scorer, context)
    if token == OPEN_MARKER:  # <s> is always given, and never predicted.
        return 0.0
    opening = [BOUNDARY] if has_bos else []
    symbols = np.concatenate([opening, context_symbols, [_symbol_of(scorer, token)]])
    log10, _ = scorer.score_symbols(symbols.astype(np.uint32), has_bos)
    return float(10 ** log10[-1])
