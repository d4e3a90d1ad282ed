"""Indexes a short text as textbooks do: `banana$`, with one sentinel at the end and no #.

The sentinel is the boundary symbol, which the formatter spells $ in this kind of index. The BWT
treats the text as a circle, so the sentinel both follows the last token and precedes the first. It
therefore serves as </s> and as <s>, and the model equals that of the ordinary index `#banana#$`.

The end symbol, number 0, does not occur. docs/architecture.md lists the code that allows for that.
"""

from typing import Any

import numpy as np

from cstlm.errors import UsageError
from cstlm.index.build.builder import CorpusText, IndexBuilder
from cstlm.index.settings import IndexSettings
from cstlm.index.store import Store
from cstlm.succinct._packed import pack
from cstlm.succinct.storage import header
from cstlm.succinct.wavelet_builder import with_absent_first_symbol
from cstlm.text.sentence_blocks import blocks_from_sentences
from cstlm.text.tokens._query_encoder import split_sentences
from cstlm.text.tokens._vocabulary import BOUNDARY
from cstlm.text.visible import undo_visible

MAX_TEXTBOOK_SYMBOLS = 1_000


def _ordinary_index(text: str) -> Store:
    """Return the index of the corpus whose only sentence is the typed text."""
    settings = IndexSettings.of("word" if len(text.split()) > 1 else "char")
    sentence = undo_visible(text.strip().removesuffix("$"))
    sentences = split_sentences(
        settings.text.prepare_for_scanner(sentence), settings.text.scanner_mode, has_lines=False
    )
    if len(sentences) > 1:
        raise UsageError("the text must be a single sentence; remove the <s> or </s> inside it")
    length = len(sentences[0][1]) if sentences else 0
    if not length:
        raise UsageError("the text is empty; try one such as banana")
    if length > MAX_TEXTBOOK_SYMBOLS:
        raise UsageError(
            f"the text has {length:,} {settings.text.noun}s, but the limit is "
            f"{MAX_TEXTBOOK_SYMBOLS:,}; shorten it, or save it in a file and open that as a corpus"
        )
    corpus = CorpusText("the text", blocks_from_sentences([sentence], settings.text))
    return Store(settings, IndexBuilder(settings, threads=1).build(corpus))


def build_textbook_index(text: str) -> Store:
    """Return the index of a typed text, or raise UsageError if it is empty or too long.

    The symbols are words if the text has more than one word, and characters otherwise. A final $
    is taken to be the sentinel.
    """
    ordinary = _ordinary_index(text)
    # The builder wants a text that ends with its only 0, so it gets every symbol lowered by one.
    symbols = np.array([*ordinary.sentence(0, ordinary.tokens), BOUNDARY], np.uint32) - BOUNDARY
    frequencies = np.bincount(symbols).astype(np.uint64)
    tree: Any = IndexBuilder(ordinary.settings, threads=1).build_tree([symbols], frequencies)

    # Only C and the wavelet tree's tables mention symbols, so only they need to be renumbered.
    tree["bwt"] = {
        "first_rows": pack(np.concatenate([header(0, 0), np.cumsum(frequencies)])),
        "wavelet": with_absent_first_symbol(tree["bwt"]["wavelet"]),
    }
    tree["samples"]["boundaries"] = pack([ordinary.tokens])
    # The builder does not read around the circle, so it has missed the n-grams that start with <s>.
    parts: Any = ordinary.parts
    tree["discounts"]["tallies"] = parts["discounts"]["tallies"]
    return Store(ordinary.settings, {**parts, **tree})
