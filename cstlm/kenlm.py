"""The interface of the `kenlm` module, for programs that were written against it.

Either `import cstlm.kenlm as kenlm`, or call `install()` before the program imports `kenlm`.
"""

import os
import re
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from enum import IntEnum

from cstlm.errors import UsageError
from cstlm.index.sources import PathLike, as_path
from cstlm.model import api
from cstlm.model.scorer import Scorer
from cstlm.model.settings import checked_order
from cstlm.model.state import FullScoreReturn, State
from cstlm.text._vocabulary import UNKNOWN_WORD
from cstlm.text.vocabulary import is_word

__all__ = [
    "ARPALoadComplain",
    "Config",
    "FullScoreReturn",
    "LanguageModel",
    "LoadMethod",
    "Model",
    "State",
    "install",
]

_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # as the "surrogateescape" handler decodes one
_installed_order: int | None = None


class LoadMethod(IntEnum):
    LAZY = 0
    POPULATE_OR_LAZY = 1
    POPULATE_OR_READ = 2
    READ = 3
    PARALLEL_READ = 4


class ARPALoadComplain(IntEnum):
    ALL = 0
    EXPENSIVE = 1
    NONE = 2


@dataclass(slots=True)
class Config:
    """KenLM's settings for loading. They change nothing: there is one way to load, in silence."""

    load_method: int = LoadMethod.POPULATE_OR_READ
    show_progress: bool = True
    arpa_complain: int = ARPALoadComplain.ALL


def _unknown_token(scorer: Scorer) -> str:
    """What to write for a symbol that the corpus does not have."""
    if not scorer.text.by_character:
        return UNKNOWN_WORD
    # From the top down they are unassigned or private, so no normalisation changes them.
    characters = map(chr, range(sys.maxunicode, 0, -1))
    return next(each for each in characters if not is_word(scorer.words, each))


class Model:
    """`path` is any source, an ARPA file among them. Scores are log10 probabilities.

    Without an `order`, here or in `install`, an index is of infinite order. Its `order` is then
    the least that no n-gram of the corpus reaches, which is the same model.
    """

    def __init__(
        self, path: PathLike, config: Config | None = None, *, order: int | None = None
    ) -> None:
        as_path(path)
        if not isinstance(config, Config | None):
            raise UsageError(
                f"expected a kenlm.Config after the path, not {type(config).__name__}; "
                "give an order by name, as in Model(path, order=5)"
            )
        self._model = api.Model(path, _installed_order if order is None else order)
        scorer = api.scorer_of(self._model)
        self._order, self._by_character = scorer.finite_order, scorer.text.by_character
        self._unknown = _unknown_token(scorer)
        self.path = os.fsencode(self._model.path or path)

    @property
    def order(self) -> int:
        return self._order

    def _readable(self, text: str | bytes) -> str | bytes:
        """KenLM takes any bytes. What is not UTF-8 is in no index, so it is an unknown word."""
        if not isinstance(text, bytes) or text.isascii():
            return text
        decoded = text.decode(errors="surrogateescape")
        if self._by_character or not _STRAY_BYTE.search(decoded):
            return _STRAY_BYTE.sub(self._unknown, decoded)
        words = (word.decode(errors="surrogateescape") for word in text.split())
        return " ".join(self._unknown if _STRAY_BYTE.search(word) else word for word in words)

    def score(self, sentence: str | bytes, bos: bool = True, eos: bool = True) -> float:
        """The sum over the sentence's words: after <s> if `bos`, and with </s> if `eos`."""
        return self._model.score(self._readable(sentence), bos, eos)

    def full_scores(
        self, sentence: str | bytes, bos: bool = True, eos: bool = True
    ) -> Iterator[tuple[float, int, bool]]:
        """For each word: its score, the longest n-gram that matched, and whether it is unknown."""
        return self._model.full_scores(self._readable(sentence), bos, eos)

    def perplexity(self, sentence: str | bytes) -> float:
        """Over the sentence's words and </s>."""
        return self._model.perplexity(self._readable(sentence))

    def BeginSentenceWrite(self, state: State) -> None:
        """Make `state` the context <s>."""
        self._model.BeginSentenceWrite(state)

    def NullContextWrite(self, state: State) -> None:
        """Make `state` the empty context."""
        self._model.NullContextWrite(state)

    def BaseScore(self, in_state: State, word: str | bytes, out_state: State) -> float:
        """One word's score after `in_state`. `out_state` becomes the context after the word."""
        return self._model.BaseScore(in_state, self._readable(word), out_state)

    def BaseFullScore(
        self, in_state: State, word: str | bytes, out_state: State
    ) -> FullScoreReturn:
        """As `BaseScore`, with `.log_prob`, `.ngram_length` and `.oov`."""
        return self._model.BaseFullScore(in_state, self._readable(word), out_state)

    def __contains__(self, word: str | bytes) -> bool:
        return self._readable(word) in self._model

    def __repr__(self) -> str:
        return f"<cstlm.kenlm.Model of {os.fsdecode(self.path)}, order {self.order}>"


LanguageModel = Model


def install(*, order: int | None = None) -> None:
    """From here on, `import kenlm` gives this module, and a Model that names no order has `order`.

    A module that has imported `kenlm` already keeps what it got.
    """
    global _installed_order
    _installed_order = checked_order(order)
    sys.modules["kenlm"] = sys.modules[__name__]
