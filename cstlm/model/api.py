"""The public class `cstlm.Model`, and the functions `cstlm.mix` and `cstlm.compare`.

This module checks arguments and delegates to a Scorer and to `tasks/`. Model inherits the methods
that programs call in a loop, such as `score`, from the compiled class in `_queries.pyx`.
"""

import logging
import os
import sys
from collections.abc import Iterable, Iterator, Mapping
from random import Random
from typing import Any, TypeAlias

from cstlm.errors import UsageError, require_whole_number
from cstlm.index.options import (
    BuildOptions,
    PathLike,
    as_path,
    optional_path_string,
    require_same_options,
)
from cstlm.index.sources import text_source
from cstlm.model._queries import Queries
from cstlm.model.arpa import writer as arpa
from cstlm.model.index_api import Index, store_of
from cstlm.model.index_scorer import IndexScorer, fallback_note_of
from cstlm.model.mixing.mixture import mix_scorers, widen_to_common_vocabulary
from cstlm.model.pickled_data import PlainData, scorer_from_data, scorer_to_data
from cstlm.model.scorer import Scorer
from cstlm.model.scores import Evaluation
from cstlm.model.smoothing.sampling import Sampling
from cstlm.model.smoothing.settings import ModelSettings, checked_order, parse_method
from cstlm.model.sources import OpenOptions, open_scorer, save_scorer
from cstlm.model.tasks import generate as generating
from cstlm.model.tasks import tune
from cstlm.model.tasks.bits_per_byte import (
    differ_in_tokens,
    evaluate_in_bytes,
    untokenised_settings,
)
from cstlm.model.tasks.documents import (
    Document,
    documents_by_file,
    documents_by_record,
    record_blocks,
)
from cstlm.model.tasks.evaluate import evaluate
from cstlm.model.tasks.parts_alone import evaluate_parts_alone, mixing_note
from cstlm.model.tasks.probability import Context, word_probability
from cstlm.model.tasks.widening_effect import widening_note
from cstlm.parallel import ordered_map, thread_count
from cstlm.pickling import provide_old_names, reduce_to_data
from cstlm.text.files.read_options import FieldNames, ReadOptions
from cstlm.text.notes import emit_note
from cstlm.text.sentence_blocks import SentenceBlock, blocks_from_sentences, read_blocks
from cstlm.text.tokens.settings import TextSettings

TextInput: TypeAlias = str | os.PathLike[str] | Iterable[str | bytes]  # a path, or sentences


def _read_input(
    text: TextInput,
    settings: TextSettings,
    encoding: str | None,
    field: FieldNames,
    read_as: str | None,
) -> tuple[str, Iterator[SentenceBlock]]:
    """Return a name for the input, to use in messages, and its blocks of sentences.

    The last three arguments apply only to a path, and are only checked then.
    """
    if not isinstance(text, (str, os.PathLike)):
        return "the list of sentences", blocks_from_sentences(text, settings)
    source = text_source(text)
    return source.name, read_blocks(source, settings, ReadOptions(encoding, field, read_as))


def _evaluate_each(
    scorers: list[Scorer],
    text: TextInput,
    threads: int,
    encoding: str | None,
    field: FieldNames,
    read_as: str | None,
) -> list[Evaluation]:
    """Evaluate scorers that read text alike, and report any infinite or widened perplexity."""
    name, blocks = _read_input(text, scorers[0].text, encoding, field, read_as)
    tallies = evaluate(scorers, name, blocks, thread_count(threads))
    for note in filter(None, [*(tally.note for tally in tallies), widening_note(tallies, "model")]):
        emit_note(note)
    return [tally.totals for tally in tallies]


class Model(Queries):
    """A language model of any order. Scores are log10 probabilities.

        model = cstlm.Model("corpus.txt", order=5)
        model.score("The Force is strong")

    `source` is an Index, an index file, a corpus file, `sample:NAME`, an ARPA file, a model file,
    or `hf:NAME` for a neural model. A corpus is indexed in memory first.

    `order` is the length of the longest n-gram, and None means infinite. `smoothing` names the
    smoothing method: the default is modified Kneser-Ney, and docs/model.md lists the others. Left
    at their defaults, these two keep what an ARPA file or a model file specifies.

    `reuse` (of the previous word's nodes) and `cache` (of precomputed counts) switch the paper's
    two optimisations. They change the work that is done, but no result. With or without them,
    levels that cannot affect a score are skipped after a very long match.

    The other options apply to a source that is text; see `Index.build`.

    Threads may share a model. A model can be pickled unless its index is only in memory.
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
        field: FieldNames = None,
        read_as: str | None = None,
        cache_depth: int | None = None,
        discount_depth: int | None = None,
        threads: int | None = None,
        tokenizer: PathLike | None = None,
    ) -> None:
        # These are checked before a build that may take long.
        settings = ModelSettings(
            checked_order(order), parse_method(smoothing), bool(reuse), bool(cache)
        )
        defaults: dict[str, Any] = ModelSettings()._asdict()
        changes = {
            name: value for name, value in settings._asdict().items() if value != defaults[name]
        }
        options = BuildOptions(
            unit,
            lowercase,
            min_count,
            cache_depth,
            discount_depth,
            prose,
            encoding,
            field,
            verbatim,
            read_as,
            tokenizer=optional_path_string(tokenizer),
        )
        if isinstance(source, Index):
            require_same_options("the index", options, store_of(source).settings)
            scorer: Scorer = IndexScorer(store_of(source))
        else:
            scorer = open_scorer(source, OpenOptions(options, threads))
        self._use(scorer.with_settings(**changes) if changes else scorer)
        if note := fallback_note_of([self._scorer]):
            logging.getLogger("cstlm").info(note)

    @classmethod
    def _from_scorer(cls, scorer: Scorer) -> "Model":
        model = cls.__new__(cls)
        model._use(scorer)
        return model

    def __reduce__(self) -> tuple[object, ...]:
        """Pickle the model as its paths and its settings."""
        return reduce_to_data(self, "cstlm:Model", scorer_to_data(self._scorer))

    @classmethod
    def _from_pickled_data(cls, data: PlainData) -> "Model":
        return cls._from_scorer(scorer_from_data(data))

    @property
    def path(self) -> bytes | None:
        """The source's path, as bytes like kenlm's. None for an unsaved Index or a new mixture."""
        return os.fsencode(name) if (name := self._scorer.path) else None

    @property
    def order(self) -> int | None:
        """The length of the longest n-gram. None for an infinite order or a neural model."""
        return self._scorer.order

    def evaluate(
        self,
        text: TextInput,
        threads: int = 1,
        *,
        encoding: str | None = None,
        field: FieldNames = None,
        read_as: str | None = None,
    ) -> Evaluation:
        """Score a whole text, and return its totals and perplexity.

        `text` is a path (a str or a Path), or any other iterable of sentences. Blank sentences are
        skipped. `encoding`, `field` and `read_as` say how to read a file; see `Index.build`.
        """
        return _evaluate_each([self._scorer], text, threads, encoding, field, read_as)[0]

    def score_documents(
        self,
        documents: str | os.PathLike[str] | Iterable[str | Mapping[str, Any] | None],
        per: str = "record",
        threads: int = 1,
        *,
        encoding: str | None = None,
        field: FieldNames = None,
        read_as: str | None = None,
    ) -> Iterator[Document]:
        """Return an iterator of Documents, each with the pooled scores of one record or file.

        `documents` is the path of a file or folder, or an iterable of strings or dictionaries. A
        dictionary's text is in `field` (a name or a list), which defaults to "text". `per` is
        "record", or for a path may be "file". `encoding`, `field` and `read_as` say how to read a
        file; see `Index.build`.
        """
        scorer = self._scorer
        is_path = isinstance(documents, (str, os.PathLike))
        if per != "record" and not (per == "file" and is_path):
            raise UsageError(f"per must be 'record', or 'file' if the input is a path, not {per!r}")
        reading = ReadOptions(encoding, field, read_as, keeps_records=per == "record")
        if isinstance(documents, (str, os.PathLike)):
            blocks = read_blocks(text_source(documents), scorer.text, reading)
        else:
            blocks = record_blocks(documents, reading.fields or ["text"], scorer.text)
        scored = ordered_map(
            lambda block: (block, scorer.score_block(block)), blocks, thread_count(threads)
        )
        return (
            documents_by_record(scorer, scored)
            if per == "record"
            else documents_by_file(scorer, scored)
        )

    def tuned(
        self,
        held_out: TextInput,
        *,
        encoding: str | None = None,
        field: FieldNames = None,
        read_as: str | None = None,
    ) -> "Model":
        """Return a new model that is fitted to held-out text. This model is unchanged.

        Tuning fits the discounts or the smoothing method's parameter, and a mixture's weights.
        `held_out` and the options are like the arguments of `evaluate`. For a mixture, a logged
        note gives the perplexity of each part tuned alone, and says whether mixing helped.
        """
        name, unread = _read_input(held_out, self._scorer.text, encoding, field, read_as)
        blocks = list(unread)
        fitted = tune.tune_scorer(self._scorer, name, blocks)
        if fitted.is_mixture:
            (mixed,) = evaluate([fitted], name, blocks, threads=1)
            emit_note(mixing_note(mixed, evaluate_parts_alone(mixed, name, blocks, threads=1)))
        return self._from_scorer(fitted)

    def save(self, path: PathLike) -> None:
        """Write a model file, which `Model(path)` opens again.

        The file holds the settings and names the sources, but does not contain them. An index that
        is only in memory must therefore be saved first.
        """
        save_scorer(self._scorer, as_path(path))

    def write_arpa(self, path: PathLike) -> None:
        """Write the model as an ARPA file, gzipped if the name ends in .gz.

        The model must have a finite order and a single corpus.
        """
        arpa.write_arpa(self._scorer, as_path(path), thread_count(None), lambda _: None)

    def generate(
        self,
        prefix: str | bytes = "",
        seed: int = 0,
        temperature: float = 1.0,
        top_k: int | None = None,
        *,
        max_tokens: int = generating.DEFAULT_MAX_TOKENS,
    ) -> str:
        """Return a random sentence that starts with `prefix`.

        Tokens are sampled from the model's exact distribution until </s>, or until `max_tokens`
        have been added. The same `seed` gives the same sentence.

        A `temperature` below 1 favours the likeliest tokens, and one above 1 evens them out: each
        probability is raised to the power 1 / `temperature`. At 0, the likeliest token is always
        chosen. With `top_k`, only that many of the likeliest tokens can be chosen.
        """
        # This raises if the prefix is not valid text.
        self._scorer.text.prepare_for_scanner(prefix)
        random = Random(require_whole_number("the seed", seed, -sys.maxsize, sys.maxsize))
        max_tokens = require_whole_number("max_tokens", max_tokens, 1, sys.maxsize)
        text = prefix if isinstance(prefix, str) else prefix.decode()
        sampling = Sampling(temperature, top_k)
        return generating.generate(self._scorer, text, random, max_tokens, sampling)[0]

    def probability(self, word: str | bytes, context: Context | None = None) -> float:
        """Return P(word | context), as a probability and not as its logarithm.

            model.probability("strong", "The Force is")
            model.probability("The", ["<s>"])

        `word` is one token, or "</s>" for the end of the sentence. `context` is a string or a list
        of tokens. It is the beginning of a sentence only if it starts with <s>.
        """
        return word_probability(self._scorer, word, "" if context is None else context)

    def next_words(
        self, context: str | bytes = "", top: int | None = 10, *, bos: bool = True
    ) -> list[tuple[str, float]]:
        """Return the `top` likeliest next words as (word, probability), likeliest first.

        A `top` of None returns every word, including </s> and <unk>. If `bos` is true, the context
        is the beginning of a sentence.
        """
        scorer = self._scorer
        top = None if top is None else require_whole_number("top", top, 0, sys.maxsize)
        predictions = scorer.distribution(scorer.encode_context(context, bos)).top(top)
        return [(scorer.outcome_name(symbol), probability) for symbol, probability in predictions]

    def __repr__(self) -> str:
        if not self._scorer.has_orders:
            return f"<cstlm.Model of {self._scorer.origin.name}>"
        order = "infinite order" if self.order is None else f"order {self.order}"
        return f"<cstlm.Model of {order}, {self._scorer.label.lower()}>"


LanguageModel = Model  # The kenlm module has both names.


def scorer_of(model: Model) -> Scorer:
    """Return the Scorer behind a Model, for the layers of cstlm above this one."""
    if not isinstance(model, Model):
        raise UsageError(
            f"expected a cstlm.Model, not {type(model).__name__}; create one with "
            "cstlm.Model(source)"
        )
    return model._scorer


def _scorers_of(models: Iterable[Model | Index | PathLike]) -> list[Scorer]:
    """Return the scorer of each model, opening any source with the default settings."""
    is_list = isinstance(models, Iterable) and not isinstance(models, (str, bytes))
    items = models if is_list else []
    scorers = [scorer_of(item if isinstance(item, Model) else Model(item)) for item in items]
    if not scorers:
        raise UsageError("no models were given; pass a list with at least one model")
    return scorers


def mix(
    models: Iterable[Model | Index | PathLike], weights: Iterable[float] | None = None
) -> Model:
    """Return a model whose probabilities are a weighted sum of those of `models`.

    Each item is a Model, or a source that `Model` accepts. The mixture's vocabulary is the union of
    theirs. The weights must sum to 1, and are equal by default; `Model.tuned` can fit them.
    """
    return Model._from_scorer(mix_scorers(_scorers_of(models), weights))


def compare(
    models: Iterable[Model | Index | PathLike],
    text: TextInput,
    threads: int = 1,
    *,
    encoding: str | None = None,
    field: FieldNames = None,
    read_as: str | None = None,
) -> list[Evaluation]:
    """Evaluate several models on one text, and return an Evaluation for each.

    The arguments are like those of `mix` and `Model.evaluate`. All the models are scored over the
    union of their vocabularies, since a smaller vocabulary would otherwise lower a perplexity. If
    that changes a perplexity, a logged note gives the one on the model's own vocabulary.

    If the models split text into different tokens, their perplexities are not comparable. Each
    result then has a `.bits_per_byte`, which is.
    """
    scorers = _scorers_of(models)
    if differ_in_tokens(scorers):
        name, blocks = _read_input(text, untokenised_settings(scorers), encoding, field, read_as)
        return [*evaluate_in_bytes(scorers, name, blocks)]
    return _evaluate_each(
        [*widen_to_common_vocabulary(scorers)], text, threads, encoding, field, read_as
    )


provide_old_names(__name__)
