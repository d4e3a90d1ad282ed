"""A drop-in replacement for the `kenlm` module, for programs that were written against it.

Either `import cstlm.kenlm as kenlm`, or call `install()` before the program imports `kenlm`.
"""

import os
import re
import sys
from dataclasses import dataclass
from enum import IntEnum

from cstlm.errors import UsageError
from cstlm.index.options import PathLike, as_path
from cstlm.model import api
from cstlm.model._queries import FullScoreReturn, Queries
from cstlm.model.fast._states import State
from cstlm.model.pickled_data import PlainData, scorer_to_data
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.settings import checked_order
from cstlm.pickling import reduce_to_data
from cstlm.text.tokens._vocabulary import UNKNOWN_WORD
from cstlm.text.tokens.vocabulary import is_word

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

_STRAY_BYTE = re.compile("[\udc80-\udcff]")  # what "surrogateescape" makes of an invalid byte
_OWN_ATTRIBUTES = ("path", "_order", "_by_character", "_unknown")  # `Model._wrap` sets these.
_installed_order: int | None = None


class LoadMethod(IntEnum):
    """KenLM's ways to load a binary file. They are accepted in a Config, and ignored."""

    LAZY = 0
    POPULATE_OR_LAZY = 1
    POPULATE_OR_READ = 2
    READ = 3
    PARALLEL_READ = 4


class ARPALoadComplain(IntEnum):
    """KenLM's levels of warning about ARPA files. They are accepted in a Config, and ignored."""

    ALL = 0
    EXPENSIVE = 1
    NONE = 2


@dataclass(slots=True)
class Config:
    """KenLM's settings for loading. They have no effect: cstlm loads in one way, silently."""

    load_method: int = LoadMethod.POPULATE_OR_READ
    show_progress: bool = True
    arpa_complain: int = ARPALoadComplain.ALL


def _unknown_token(scorer: Scorer) -> str:
    """Return a token that the model will treat as unknown."""
    if not scorer.text.by_character:
        return UNKNOWN_WORD
    # The highest code points are unassigned or private, so no normalisation changes them.
    characters = map(chr, range(sys.maxunicode, 0, -1))
    return next(character for character in characters if not is_word(scorer.words, character))


class Model(Queries):
    """A language model with the methods of `kenlm.Model`. Scores are log10 probabilities.

    `path` is any source that `cstlm.Model` opens by name, such as an ARPA file, an index file or a
    corpus. `config` is accepted and ignored.

    Unless an `order` is given here or to `install`, an index gives a model of infinite order.
    """

    def __init__(
        self, path: PathLike, config: Config | None = None, *, order: int | None = None
    ) -> None:
        as_path(path)
        if not isinstance(config, Config | None):
            raise UsageError(
                f"expected a kenlm.Config after the path, not {type(config).__name__}; pass the "
                "order as a keyword, as in Model(path, order=5)"
            )
        model = api.Model(path, _installed_order if order is None else order)
        self._wrap(model, os.fsencode(model.path or path))

    def _wrap(self, model: api.Model, path: bytes) -> None:
        scorer = api.scorer_of(model)
        self._use(scorer)
        self._order, self._by_character = scorer.finite_order, scorer.text.by_character
        self._unknown = _unknown_token(scorer)
        self.path = path

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the model's paths and settings, and any attributes that a program has added."""
        data = {"model": scorer_to_data(self._scorer), "path": self.path}
        added = {name: value for name, value in vars(self).items() if name not in _OWN_ATTRIBUTES}
        return *reduce_to_data(self, "cstlm.kenlm:Model", data), added or None

    @classmethod
    def _from_pickled_data(cls, data: PlainData) -> "Model":
        model = cls.__new__(cls)
        model._wrap(api.Model._from_pickled_data(data["model"]), data["path"])
        return model

    def __setstate__(self, attributes: PlainData) -> None:
        vars(self).update(attributes)
        if "_model" in attributes:  # A pickle of format 2 held the model as an attribute.
            self._wrap(vars(self).pop("_model"), self.path)

    @property
    def order(self) -> int:
        """The model's order, which is always a number, as in KenLM.

        An infinite order is reported as the lowest order that no n-gram of the corpus reaches. That
        order gives the same model.
        """
        return self._order

    def _readable(self, text: str | bytes) -> str | bytes:
        """Replace invalid UTF-8 with unknown tokens, since KenLM accepts any bytes."""
        if not isinstance(text, bytes) or text.isascii():
            return text
        decoded = text.decode(errors="surrogateescape")
        if self._by_character or not _STRAY_BYTE.search(decoded):
            return _STRAY_BYTE.sub(self._unknown, decoded)
        words = (word.decode(errors="surrogateescape") for word in text.split())
        return " ".join(self._unknown if _STRAY_BYTE.search(word) else word for word in words)

    def __repr__(self) -> str:
        return f"<cstlm.kenlm.Model of {os.fsdecode(self.path)}, order {self.order}>"


LanguageModel = Model


def install(*, order: int | None = None) -> None:
    """Make every later `import kenlm` import this module instead.

    `order` becomes the default for Models that are not given one. A module that has already
    imported `kenlm` keeps the one that it imported.
    """
    global _installed_order
    _installed_order = checked_order(order)
    sys.modules["kenlm"] = sys.modules[__name__]
