"""The text that the board shows: the corpus, or a short one that is typed."""

from typing import NamedTuple

import numpy as np

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.explanations.token_format import Spell, TokenFormatter, spell_token
from cstlm.explanations.trace import DRAWN_WHOLE
from cstlm.index._suffix_tree import SuffixTree
from cstlm.index.build.builder import Builder
from cstlm.index.settings import IndexSettings
from cstlm.pages.panes.wavelet_path import WaveletPicture
from cstlm.text.tokens._vocabulary import BOUNDARY, END
from cstlm.text.visible import restored

_LONGEST_TYPED = 1_000


class Figure2Text(NamedTuple):
    tree: SuffixTree
    spell: Spell
    gap: str
    wavelet: WaveletPicture
    text: str  # as it is typed, if it is short
    tokens: list[str] | None = None  # of a typed text, from symbol 1 on

    def spelled(self, symbols: list[int]) -> str:
        return self.gap.join(map(self.spell, symbols))

    def is_sentinel(self, symbol: int) -> bool:
        return symbol == END or (symbol == BOUNDARY and self.tokens is None)


def corpus_figure(formatter: TokenFormatter) -> Figure2Text:
    store, text = formatter.store, ""
    if len(store.fm) <= DRAWN_WHOLE and store.sentences == 1:
        text = formatter.typed(map(store.words.word, store.sentence(0, DRAWN_WHOLE)))
    wavelet = WaveletPicture(formatter.symbol, store.fm.bwt, may_be_tight=True)
    return Figure2Text(store.tree, formatter.symbol, formatter.gap, wavelet, text)


def typed_tokens(text: str, gap: str) -> list[str]:
    return restored(text).split() if gap else list(restored(text.strip()))


def typed_figure(text: str) -> Figure2Text:
    """As textbooks have it: one $ at the end, and no #. It is by word if it has a space."""
    gap = " " if len(text.split()) > 1 else ""
    written = typed_tokens(text.strip().removesuffix("$"), gap)
    if not 0 < len(written) <= _LONGEST_TYPED:
        raise UsageError(f"the text needs 1 to {_LONGEST_TYPED:,} symbols; try one such as banana")
    tokens, numbers, counts = np.unique(
        np.array(written, object), return_inverse=True, return_counts=True
    )
    symbols = np.append(numbers + 1, END).astype(np.uint32)
    frequencies = np.append(1, counts).astype(np.uint64)
    tree = SuffixTree(Builder(IndexSettings.of(), threads=1).build_tree([symbols], frequencies))
    names = [marked("sentinel", "⟨$⟩" if "$" in written else "$"), *map(spell_token, tokens)]
    wavelet = WaveletPicture(names.__getitem__, tree.fm.bwt, may_be_tight=True)
    return Figure2Text(tree, names.__getitem__, gap, wavelet, text.strip(), tokens.tolist())
