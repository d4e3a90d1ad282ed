"""Carries out `cstlm arpa`, which writes a model of finite order as an ARPA file.

`cstlm.model.arpa.writer` does the writing. This module adds notes on how to load the result.
"""

from argparse import Namespace
from functools import partial

from cstlm.cli.model_loading import open_model
from cstlm.cli.output import print_json, print_note, progress_bars
from cstlm.cli.shared_arguments import UNSET, build_options_from
from cstlm.explanations.numbers import byte_size, counted
from cstlm.index.options import as_path
from cstlm.model.arpa.writer import check_arpa_target, require_writable, write_arpa
from cstlm.model.index_scorer import fallback_note_of
from cstlm.model.smoothing.settings import DEFAULT_METHOD
from cstlm.model.sources import SourceKind, detect_source_kind
from cstlm.parallel import thread_count
from cstlm.text.tokens.settings import TextSettings
from cstlm.text.visible import visible

_USUAL_KENLM_MAX_ORDER = 6


def _kenlm_note(order: int) -> str | None:
    """Return a note if KenLM may refuse a file of this order."""
    if order == 1:
        return "KenLM cannot load a model of order 1; for KenLM, give --order 2 or more"
    if order > _USUAL_KENLM_MAX_ORDER:
        return (
            f"KenLM is usually compiled for orders up to {_USUAL_KENLM_MAX_ORDER}, so it may "
            f"refuse this file; compile it with -DKENLM_MAX_ORDER={order} (for its Python module, "
            f"set MAX_ORDER={order}), or give a lower --order"
        )
    return None


def _tokenisation_note(text: TextSettings) -> str | None:
    """Return a note if the model tokenises text in a way that an ARPA file cannot record."""
    if text.tokenizer:
        return "the words in this file are subword tokens, spelled as `cstlm score` prints them"
    flags = {"--unit char": text.by_character, "--prose": text.prose, "--lowercase": text.lowercase}
    if needed := " ".join(flag for flag, is_set in flags.items() if is_set):
        return f"an ARPA file does not record tokenization, so give {needed} when cstlm reads it"
    return None


def run_arpa(arguments: Namespace) -> None:
    """Write the ARPA file, and print its order and its number of n-grams."""
    target = as_path(arguments.output)
    if detect_source_kind(arguments.source, build_options_from(arguments)) == SourceKind.CORPUS:
        # Reject an unsuitable order or smoothing method now, and not after a long build.
        order = None if arguments.order is UNSET else arguments.order
        require_writable(order, arguments.smoothing or DEFAULT_METHOD)
    check_arpa_target(target, [arguments.source])
    scorer = open_model(arguments)
    print_note(fallback_note_of([scorer]))
    with progress_bars() as show:
        threads = thread_count(arguments.threads)
        counts = write_arpa(scorer, target, threads, partial(show, "Write the n-grams"))
    if len(counts) < scorer.finite_order:
        print_note(
            f"the file's order is only {len(counts)}, because no sentence of the corpus has more "
            "tokens than that, including <s> and </s>"
        )
    print_note(_kenlm_note(len(counts)))
    print_note(_tokenisation_note(scorer.text))
    if arguments.format == "json":
        print_json({"order": len(counts), "ngrams": counts})
    else:
        size = byte_size(target.stat().st_size)
        ngrams = counted(sum(counts), "n-gram")
        print(f"{visible(arguments.output)}: {ngrams} up to order {len(counts)}; {size}")
