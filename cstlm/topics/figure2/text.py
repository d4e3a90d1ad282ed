"""The indexed text that the Figure 2 page shows: the corpus, or a short text that the user typed.

A typed text gets a suffix tree of its own, and does not change the session's model.
"""

from typing import NamedTuple

import numpy as np

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.explanations.token_format import SymbolFormatter, TokenFormatter, format_token
from cstlm.explanations.trace import MAX_DRAWN_ROWS
from cstlm.index._suffix_tree import SuffixTree
from cstlm.index.build.builder import IndexBuilder
from cstlm.index.settings import IndexSettings
from cstlm.pages.panes.wavelet_path import WaveletPicture
from cstlm.text.tokens._vocabulary import BOUNDARY, END
from cstlm.text.visible import undo_visible

_MAX_TYPED_SYMBOLS = 1_000


class Figure2Text(NamedTuple):
    """A text's suffix tree and wavelet tree, with what is needed to format its symbols."""

    tree: SuffixTree
    format_symbol: SymbolFormatter
    gap: str  # what separates two symbols: a space for words, and nothing for characters
    wavelet: WaveletPicture
    text: str  # for the input line; empty for a corpus, unless it is one short sentence
    tokens: list[str] | None = None  # a typed text's vocabulary, from symbol 1; None for the corpus

    @property
    def is_corpus(self) -> bool:
        """Whether this is the session's corpus, and not a typed text."""
        return self.tokens is None

    def format_symbols(self, symbols: list[int]) -> str:
        return self.gap.join(map(self.format_symbol, symbols))

    def is_sentinel(self, symbol: int) -> bool:
        """Return whether the symbol is $ or #. A typed text has no #, and reuses its number."""
        return symbol == END or (symbol == BOUNDARY and self.is_corpus)


def corpus_figure(formatter: TokenFormatter) -> Figure2Text:
    """Return the figure for the session's own index."""
    store = formatter.store
    text = ""
    if len(store.fm) <= MAX_DRAWN_ROWS and store.sentences == 1:
        text = formatter.as_input(map(store.words.word, store.sentence(0, MAX_DRAWN_ROWS)))
    wavelet = WaveletPicture(formatter.symbol, store.fm.bwt, may_be_tight=True)
    return Figure2Text(store.tree, formatter.symbol, formatter.gap, wavelet, text)


def split_typed_text(text: str, gap: str) -> list[str]:
    """Split text from the input line into words, or into characters if `gap` is empty."""
    return undo_visible(text).split() if gap else list(undo_visible(text.strip()))


def typed_figure(text: str) -> Figure2Text:
    """Index a typed text as textbooks do, with one $ at the end and no #.

    The symbols are words if the text has more than one word, and characters otherwise.
    """
    gap = " " if len(text.split()) > 1 else ""
    tokens_in_text = split_typed_text(text.strip().removesuffix("$"), gap)
    if not 0 < len(tokens_in_text) <= _MAX_TYPED_SYMBOLS:
        raise UsageError(
            f"the text needs 1 to {_MAX_TYPED_SYMBOLS:,} symbols; try one such as banana"
        )
    vocabulary, token_numbers, counts = np.unique(
        np.array(tokens_in_text, object), return_inverse=True, return_counts=True
    )
    # Symbol 0 is the final $, which occurs once. The tokens follow in sorted order.
    symbols = np.append(token_numbers + 1, END).astype(np.uint32)
    frequencies = np.append(1, counts).astype(np.uint64)
    tree = SuffixTree(
        IndexBuilder(IndexSettings.of(), threads=1).build_tree([symbols], frequencies)
    )
    end_name = "⟨$⟩" if "$" in tokens_in_text else "$"  # It must differ from a $ in the text.
    names = [marked("sentinel", end_name), *map(format_token, vocabulary)]
    wavelet = WaveletPicture(names.__getitem__, tree.fm.bwt, may_be_tight=True)
    return Figure2Text(tree, names.__getitem__, gap, wavelet, text.strip(), vocabulary.tolist())
