"""`cstlm.Model`: the public face of a language model."""

import logging
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from random import Random
from typing import Any, TypeAlias

from cstlm.errors import UsageError, require_whole_number
from cstlm.index.options import BuildOptions, PathLike, as_name, as_path, require_same_options
from cstlm.index.sources import text_source
from cstlm.model._queries import Queries
from cstlm.model.arpa import writer as arpa
from cstlm.model.index_api import Index, store_of
from cstlm.model.index_scorer import IndexScorer, fallback_note_of
from cstlm.model.mixing.mixture import mixed, over_one_vocabulary
from cstlm.model.pickled_data import PlainData, scorer_from_data, scorer_to_data
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation
from cstlm.model.smoothing.settings import ModelSettings, checked_order, read_method
from cstlm.model.sources import OpenOptions, open_scorer, save_scorer
from cstlm.model.tasks import generate as generating
from cstlm.model.tasks import tune
from cstlm.model.tasks.bits_per_byte import differ_in_tokens, in_bytes, uncut
from cstlm.model.tasks.documents import Document, by_file, by_record, record_blocks
from cstlm.model.tasks.evaluate import evaluate
from cstlm.parallel import ordered_map, thread_count
from cstlm.pickling import provide_old_names, reduce_to_data
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.notes import say
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks, sentence_blocks
from cstlm.text.tokens.settings import TextSettings

TextInput: TypeAlias = str | os.PathLike[str] | Iterable[str | bytes]  # a file, or sentences


def _blocks_of(
    text: TextInput, settings: TextSettings, *reading: str | None
) -> tuple[str, Iterator[SentenceBlock]]:
    if not isinstance(text, (str, os.PathLike)):
        return "the list of sentences", sentence_blocks(text, settings)
    source, (encoding, field, read_as) = text_source(text), reading
    return source.name, read_blocks(source, settings, ReadOptions(encoding, field, read_as))


def _evaluations(
    scorers: list[Scorer], text: TextInput, threads: int, *reading: str | None
) -> list[Evaluation]:
    name, blocks = _blocks_of(text, scorers[0].text, *reading)
    tallies = evaluate(scorers, name, blocks, thread_count(threads))
    for note in filter(None, (tally.note for tally in tallies)):
        say(note)
    return [tally.totals for tally in tallies]


class Model(Queries):
    """A language model of any order. Scores are log10 probabilities.

    `source` is an Index, an index file, a corpus file, `sample:NAME`, an ARPA file, a model file,
    or `hf:NAME` for a neural model.

    An `order` of None is infinite, and docs/model.md lists the names for `smoothing`; left at
    their defaults, they keep what an ARPA or model file says. Turning off `reuse` (of the last
    word's nodes) or `cache` (of precomputed counts) changes the work that is done, and no result.
    After a very long match, levels that cannot matter are skipped either way.

    The other options are those of `Index.build`, for a source that is text.

    Threads may share a model.
    """

    def __init__(
        self,
        source: Index | PathLike,
        order: int | None = None,
        smoothing: str = "mkn",
        *,
        reuse: bool = True,
        cache: bool = True,
        unit: str | None = None,
        prose: bool | None = None,
        lowercase: bool | None = None,
        verbatim: bool | None = None,
        min_count: int | None = None,
        encoding: str | None = None,
        field: str | None = None,
        read_as: str | None = None,
        cache_depth: int | None = None,
        discount_depth: int | None = None,
        threads: int | None = None,
        tokenizer: PathLike | None = None,
    ) -> None:
        # These are checked before a build that may take long.
        given = ModelSettings(
            checked_order(order), read_method(smoothing), bool(reuse), bool(cache)
        )
        defaults: dict[str, Any] = ModelSettings()._asdict()
        changes = {name: each for name, each in given._asdict().items() if each != defaults[name]}
        options = BuildOptions(
            unit, lowercase, min_count, cache_depth, discount_depth, prose, encoding, field,
            verbatim, read_as, tokenizer=as_name(tokenizer),
        )  # fmt: skip
        if isinstance(source, Index):
            require_same_options("the index", options, store_of(source).settings)
            scorer: Scorer = IndexScorer(store_of(source))
        else:
            scorer = open_scorer(source, OpenOptions(options, threads))
        self._use(scorer.varied(**changes) if changes else scorer)
        if note := fallback_note_of([self._scorer]):
            logging.getLogger("cstlm").info(note)

    @classmethod
    def _of(cls, scorer: Scorer) -> "Model":
        model = cls.__new__(cls)
        model._use(scorer)
        return model

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the model as its paths and its settings."""
        return reduce_to_data(self, "cstlm:Model", scorer_to_data(self._scorer))

    @classmethod
    def _from_pickled_data(cls, data: PlainData) -> "Model":
        return cls._of(scorer_from_data(data))

    @property
    def path(self) -> bytes | None:
        """Of its source, in bytes as in kenlm. None for an unsaved Index, or from `mix`."""
        return os.fsencode(name) if (name := self._scorer.path) else None

    @property
    def order(self) -> int | None:
        return self._scorer.order

    def evaluate(
        self,
        text: TextInput,
        threads: int = 1,
        *,
        encoding: str | None = None,
        field: str | None = None,
        read_as: str | None = None,
    ) -> Evaluation:
        """Score a file (a str or a Path) or any other iterable of sentences, but for blank ones."""
        return _evaluations([self._scorer], text, threads, encoding, field, read_as)[0]

    def score_documents(
        self,
        documents: str | os.PathLike[str] | Iterable[str | Mapping[str, Any] | None],
        per: str = "record",
        threads: int = 1,
        *,
        encoding: str | None = None,
        field: str | None = None,
        read_as: str | None = None,
    ) -> Iterator[Document]:
        """Each "record" or "file" of a file or folder; or each of some strings or dictionaries."""
        scorer, is_path = self._scorer, isinstance(documents, (str, os.PathLike))
        if per != "record" and not (per == "file" and is_path):
            raise UsageError(f"per is 'record', or for a path 'file', and not {per!r}")
        reading = ReadOptions(encoding, field, read_as, keeps_records=per == "record")
        if isinstance(documents, (str, os.PathLike)):
            blocks = read_blocks(text_source(documents), scorer.text, reading)
        else:
            blocks = record_blocks(documents, field or "text", scorer.text)
        scored = ordered_map(
            lambda block: (block, scorer.score_block(block)), blocks, thread_count(threads)
        )
        return (by_record if per == "record" else by_file)(scorer, scored)

    def tuned(
        self,
        held_out: TextInput,
        *,
        encoding: str | None = None,
        field: str | None = None,
        read_as: str | None = None,
    ) -> "Model":
        """A new model, with the discounts and weights that suit a file or sentences best."""
        name, blocks = _blocks_of(held_out, self._scorer.text, encoding, field, read_as)
        return self._of(tune.tuned(self._scorer, name, blocks))

    def save(self, path: PathLike) -> None:
        """Write a model file, which names the sources and does not hold them."""
        save_scorer(self._scorer, as_path(path))

    def write_arpa(self, path: PathLike) -> None:
        """It is gzipped if the name ends in .gz."""
        arpa.write_arpa(self._scorer, as_path(path), thread_count(None), lambda _: None)

    def generate(
        self, prefix: str | bytes = "", seed: int = 0, *, max_tokens: int = generating.MOST_TOKENS
    ) -> str:
        """A sentence that starts with `prefix` and is drawn on from the exact distribution."""
        self._scorer.text.normalize_sentence(prefix)
        random = Random(require_whole_number("the seed", seed, -sys.maxsize, sys.maxsize))
        most = require_whole_number("max_tokens", max_tokens, 1, sys.maxsize)
        text = prefix if isinstance(prefix, str) else prefix.decode()
        return generating.generate(self._scorer, text, random, most)[0]

    def next_words(
        self, context: str | bytes = "", top: int | None = 10, *, bos: bool = True
    ) -> list[tuple[str, float]]:
        """The `top` likeliest words after a context, with their probabilities; None gives all.

        The context starts a sentence if `bos`. </s> and <unk> are among the words.
        """
        scorer = self._scorer
        top = None if top is None else require_whole_number("top", top, 0, sys.maxsize)
        found = scorer.distribution(scorer.encode_context(context, bos)).top(top)
        return [(scorer.outcome_name(symbol), probability) for symbol, probability in found]

    def __repr__(self) -> str:
        if not self._scorer.has_orders:
            return f"<cstlm.Model of {self._scorer.origin.name}>"
        order = "infinite order" if self.order is None else f"order {self.order}"
        return f"<cstlm.Model of {order}, {self._scorer.label.lower()}>"


LanguageModel = Model  # kenlm has both names


def scorer_of(model: Model) -> Scorer:
    """What is behind a Model, for the layers of cstlm above this one."""
    if not isinstance(model, Model):
        raise UsageError(
            f"expected a cstlm.Model, not {type(model).__name__}; make one of it first"
        )
    return model._scorer


def _scorers_of(models: Iterable[Model | Index | PathLike]) -> list[Scorer]:
    is_list = isinstance(models, Iterable) and not isinstance(models, (str, bytes))
    found = [each if isinstance(each, Model) else Model(each) for each in models] if is_list else []
    if not found:
        raise UsageError("no models were given; pass a list of them")
    return [scorer_of(model) for model in found]


def mix(
    models: Iterable[Model | Index | PathLike], weights: Iterable[float] | None = None
) -> Model:
    """The weighted sum of models, over the union of their words. Weights default to equal ones."""
    return Model._of(mixed(_scorers_of(models), weights))


def compare(
    models: Iterable[Model | Index | PathLike],
    text: TextInput,
    threads: int = 1,
    *,
    encoding: str | None = None,
    field: str | None = None,
    read_as: str | None = None,
) -> list[Evaluation]:
    """As `Model.evaluate` for each, but over the union of their words, which makes it fair.

    Where their tokens differ, go by the `.bits_per_byte` that each result then has.
    """
    scorers = _scorers_of(models)
    if differ_in_tokens(scorers):
        return [*in_bytes(scorers, *_blocks_of(text, uncut(scorers), encoding, field, read_as))]
    return _evaluations([*over_one_vocabulary(scorers)], text, threads, encoding, field, read_as)


provide_old_names(__name__)
