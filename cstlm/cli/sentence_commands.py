"""Carries out `cstlm explain`, `next` and `generate`, which start from text on the command line.

`explain` prints the same explanations that `cstlm.notebook` shows in Jupyter.
"""

import secrets
import sys
from argparse import Namespace
from random import Random

from cstlm.cli.model_loading import open_model, open_models, setting_changes
from cstlm.cli.output import (
    build_progress_bars,
    print_json,
    print_lines,
    print_note,
    print_rich,
    terminal_width,
)
from cstlm.cli.shared_arguments import UNSET, build_options_from
from cstlm.explanations.corpus_growth import describe_growth
from cstlm.explanations.sentence.any_model import explain_sentence
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.explanations.sentence.reasons import sentence_warning
from cstlm.explanations.sentence.records import comparison_data, sentence_data
from cstlm.index.sources import text_source
from cstlm.model.added_text import require_corpus_to_add_to, scorer_with_added_text
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing.sampling import Sampling
from cstlm.model.sources import OpenOptions
from cstlm.model.tasks.generate import generate
from cstlm.notebook.explanation import Difference, Explanation
from cstlm.pages.panes.predictions import next_word_lines
from cstlm.text.visible import visible

_MAX_CHART_WIDTH = 80


def _with_added_text(arguments: Namespace, scorer: Scorer) -> Scorer:
    """Return the model of the scorer's corpus plus the text that `--vs-added` names."""
    with build_progress_bars() as progress:
        opening = OpenOptions(build_options_from(arguments), arguments.threads, progress)
        extended = scorer_with_added_text(scorer, arguments.vs_added, opening)
    base = require_corpus_to_add_to(scorer)
    print_note(f"B is trained on {base.origin.name} plus {describe_growth(base, extended)}")
    return extended


def _explain_difference(arguments: Namespace) -> None:
    """Compare two sentences or models word by word. B is A, with the `--vs-*` options applied."""
    extra_sources = [] if arguments.vs_source is None else [arguments.vs_source]
    if arguments.vs_added is not None:
        text_source(arguments.vs_added)  # This reports a missing file before any work is done.
    scorers = open_models(arguments, [arguments.source, *extra_sources], arguments.vs_added or "")
    scorer_b = scorers[-1]
    if arguments.vs_added is not None:
        scorer_b = _with_added_text(arguments, scorer_b)
    scorer_b = scorer_b.with_settings(**setting_changes(arguments.vs_order, arguments.vs_smoothing))
    text_b = arguments.sentence if arguments.vs_sentence is None else arguments.vs_sentence
    comparison = Comparison(explain_sentence(scorers[0], arguments.sentence), scorer_b, text_b)
    for name, sentence in (("A", comparison.first), ("B", comparison.second)):
        print_note(sentence.note and f"{name}: {sentence.note}")
    if arguments.format == "json":
        print_json(comparison_data(comparison))
    else:
        print_rich(Difference(comparison))


def run_explain(arguments: Namespace) -> None:
    """Explain each word's probability, or print a comparison if any `--vs-*` option is given."""
    vs_options = (
        arguments.vs_sentence,
        arguments.vs_smoothing,
        arguments.vs_source,
        arguments.vs_added,
    )
    if arguments.vs_order is not UNSET or any(option is not None for option in vs_options):
        _explain_difference(arguments)
        return
    sentence = explain_sentence(open_model(arguments), arguments.sentence)
    if arguments.format == "json":
        print_note(sentence_warning(sentence))
        print_note(sentence.note)
        print_json(sentence_data(sentence))
    else:
        print_rich(Explanation(sentence))


def run_next(arguments: Namespace) -> None:
    """Print the model's predictions for the word after the context."""
    scorer = open_model(arguments)
    context = scorer.encode_context(arguments.context, bos=not arguments.no_bos)
    distribution = scorer.distribution(context)
    if not distribution.proportions().any():
        print_note(
            "this context never occurs in the corpus, so this smoothing method gives every "
            f"{scorer.text.noun} a probability of 0; try a lower --order or another --smoothing"
        )
    predictions = [
        (scorer.outcome_name(symbol), p) for symbol, p in distribution.top(arguments.top)
    ]
    if arguments.format == "json":
        print_json(
            [{"token": token, "probability": probability} for token, probability in predictions]
        )
    else:
        print_lines(next_word_lines(predictions, min(terminal_width(), _MAX_CHART_WIDTH)))


def run_generate(arguments: Namespace) -> None:
    """Sample sentences from the model, and print each as soon as it is complete."""
    sampling = Sampling(arguments.temperature, arguments.top_k)
    scorer = open_model(arguments)
    seed = arguments.seed
    if seed is None:
        seed = secrets.randbelow(1_000_000)
        print_note(f"--seed {seed} will generate the same text again")
    random = Random(seed)
    for _ in range(arguments.count):
        text, tokens = generate(scorer, arguments.prefix, random, arguments.max_tokens, sampling)
        if arguments.format == "json":
            print_json({"text": text, "tokens": tokens, "seed": seed})
        else:
            print(visible(text))
        sys.stdout.flush()
