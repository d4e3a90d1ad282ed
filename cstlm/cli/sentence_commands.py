"""`cstlm explain`, `next` and `generate`."""

import secrets
import sys
from argparse import Namespace
from random import Random

from cstlm.cli.arguments import UNSET
from cstlm.cli.model_loading import changes_of, open_model, open_models
from cstlm.cli.output import note, print_json, print_lines, print_rich, terminal_width
from cstlm.draw.marks import strong
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.sentence.mixture_sentence import read_sentence
from cstlm.explanations.sentence.reasons import sentence_warning
from cstlm.explanations.sentence.records import comparison_data, sentence_data
from cstlm.model.tasks import generate
from cstlm.notebook.explanation import Difference, Explanation
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.pages.panes.sentence_strip import describe_model
from cstlm.text.visible import visible

_WIDEST_CHART = 80


def _compare(arguments: Namespace) -> None:
    others = [] if arguments.vs_source is None else [arguments.vs_source]
    scorers = open_models(arguments, [arguments.source, *others])
    other = scorers[-1].varied(**changes_of(arguments.vs_order, arguments.vs_smoothing))
    text = arguments.sentence if arguments.vs_sentence is None else arguments.vs_sentence
    comparison = Comparison(read_sentence(scorers[0], arguments.sentence), other, text)
    first = comparison.first
    for name, sentence in zip("AB", (first, comparison.second), strict=True):
        note(sentence.note and f"{name}: {sentence.note}")
    if arguments.format == "json":
        print_json(comparison_data(comparison))
        return
    sources = arguments.source, arguments.vs_source or arguments.source
    print_lines(
        [
            *(
                f"{strong(name)}: {visible(source)}, {describe_model(sentence.scorer)}"
                for name, source, sentence in zip(
                    "AB", sources, (first, comparison.second), strict=True
                )
            ),
            "",
        ]
    )
    print_rich(Difference(comparison))


def run_explain(arguments: Namespace) -> None:
    others = (arguments.vs_sentence, arguments.vs_smoothing, arguments.vs_source)
    if arguments.vs_order is not UNSET or any(each is not None for each in others):
        _compare(arguments)
        return
    sentence = read_sentence(open_model(arguments), arguments.sentence)
    if arguments.format == "json":
        note(sentence_warning(sentence))
        note(sentence.note)
        print_json(sentence_data(sentence))
    else:
        print_rich(Explanation(sentence))


def run_next(arguments: Namespace) -> None:
    scorer = open_model(arguments)
    distribution = scorer.distribution(
        scorer.encode_context(arguments.context, not arguments.no_bos)
    )
    if not distribution.proportions().any():
        note("the corpus lacks this context, so this smoothing gives every word 0")
    found = [(scorer.outcome_name(symbol), p) for symbol, p in distribution.top(arguments.top)]
    if arguments.format == "json":
        print_json([{"token": token, "probability": probability} for token, probability in found])
    else:
        print_lines(next_word_lines(found, min(terminal_width(), _WIDEST_CHART)))


def run_generate(arguments: Namespace) -> None:
    scorer = open_model(arguments)
    seed = secrets.randbelow(1_000_000) if arguments.seed is None else arguments.seed
    if arguments.seed is None:
        note(f"--seed {seed} gives this text again")
    random = Random(seed)
    for _ in range(arguments.count):
        text, tokens = generate.generate(scorer, arguments.prefix, random, arguments.max_tokens)
        if arguments.format == "json":
            print_json({"text": text, "tokens": tokens, "seed": seed})
        else:
            print(visible(text))
        sys.stdout.flush()
