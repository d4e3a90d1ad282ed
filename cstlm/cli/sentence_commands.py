"""`cstlm explain`, `next` and `generate`."""

import secrets
import sys
from argparse import Namespace
from itertools import islice
from random import Random

from cstlm.cli.arguments import UNSET
from cstlm.cli.index_commands import open_store
from cstlm.cli.output import note, print_json, print_lines, print_rich, terminal_width
from cstlm.draw.lines import wrap
from cstlm.draw.marks import strong
from cstlm.model.distribution import generate as generate_symbols
from cstlm.model.engine import Engine
from cstlm.text._query_encoder import split_sentences
from cstlm.text.visible import visible
from cstlm.topics.comparing.picture import comparison_table
from cstlm.topics.comparing.steps import Comparison
from cstlm.topics.scoring.expectations import next_word_lines
from cstlm.topics.scoring.explanation import Explanation, sentence_data
from cstlm.topics.scoring.reasons import sentence_warning
from cstlm.topics.scoring.sentence import Sentence
from cstlm.topics.scoring.strip import describe_model
from cstlm.topics.spelling import Speller

_WIDEST_CHART = 80


def _open_engine(arguments: Namespace) -> Engine:
    return Engine(open_store(arguments), arguments.order, arguments.smoothing)


def _other_sentence(arguments: Namespace, first: Sentence) -> Sentence:
    store = first.engine.store
    if arguments.vs_source is not None:
        store = open_store(arguments, arguments.vs_source)
    order = arguments.order if arguments.vs_order is UNSET else arguments.vs_order
    engine = Engine(store, order, arguments.vs_smoothing or arguments.smoothing)
    text = first.text if arguments.vs_sentence is None else arguments.vs_sentence
    return Sentence(Speller(store), engine, text)


def _compare(arguments: Namespace, first: Sentence) -> None:
    comparison = Comparison(first, _other_sentence(arguments, first))
    if arguments.format == "json":
        pairs = [{"a": one, "b": other, "difference": by} for one, other, by in comparison.pairs]
        sides = {"a": sentence_data(first), "b": sentence_data(comparison.second)}
        print_json(sides | {"pairs": pairs, "largest": comparison.largest})
        return
    sources = arguments.source, arguments.vs_source or arguments.source
    print_lines(
        [
            *(
                f"{strong(name)}: {visible(source)}, {describe_model(sentence.engine)}"
                for name, source, sentence in zip(
                    "AB", sources, (first, comparison.second), strict=True
                )
            ),
            "",
            *comparison_table(comparison, range(len(comparison.pairs))),
            "",
            *wrap(comparison.verdict, terminal_width()),
        ]
    )


def explain(arguments: Namespace) -> None:
    engine = _open_engine(arguments)
    sentence = Sentence(Speller(engine.store), engine, arguments.sentence)
    others = (arguments.vs_sentence, arguments.vs_smoothing, arguments.vs_source)
    if arguments.vs_order is not UNSET or any(each is not None for each in others):
        _compare(arguments, sentence)
    elif arguments.format == "json":
        note(sentence_warning(sentence))
        print_json(sentence_data(sentence))
    else:
        print_rich(Explanation(sentence))


def next_words(arguments: Namespace) -> None:
    engine = _open_engine(arguments)
    distribution = engine.distribution(
        engine.encode_context(arguments.context, not arguments.no_bos)
    )
    found = [(engine.outcome_name(symbol), p) for symbol, p in distribution.top(arguments.top)]
    if arguments.format == "json":
        print_json([{"token": token, "probability": probability} for token, probability in found])
    else:
        print_lines(next_word_lines(found, min(terminal_width(), _WIDEST_CHART)))


def generate(arguments: Namespace) -> None:
    engine = _open_engine(arguments)
    seed = secrets.randbelow(1_000_000) if arguments.seed is None else arguments.seed
    if arguments.seed is None:
        note(f"--seed {seed} gives this text again")
    random, context = Random(seed), engine.encode_context(arguments.prefix, True)
    settings = engine.store.settings.text
    by_character, prefix = settings.by_character, [arguments.prefix]
    if not by_character:
        parts = split_sentences(arguments.prefix.encode(), settings.scanner_mode, False)
        prefix = [word for _, words in parts for word in words]
    for _ in range(arguments.count):
        symbols = islice(generate_symbols(engine.unigrams, context, random), arguments.max_tokens)
        tokens = [engine.outcome_name(symbol) for symbol in symbols]
        text = ("" if by_character else " ").join([*prefix, *tokens])
        if arguments.format == "json":
            print_json({"text": text, "tokens": tokens, "seed": seed})
        else:
            print(visible(text))
        sys.stdout.flush()
