"""Carries out `cstlm compare` and `cstlm tune`, which take several sources and one held-out text.

The evaluation and the fitting are in `cstlm.model.tasks`.
"""

from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence

from cstlm.cli.model_loading import open_models
from cstlm.cli.output import paragraph, print_json, print_lines, print_note, progress_bars
from cstlm.cli.shared_arguments import read_options_from
from cstlm.draw.grid import grid
from cstlm.draw.marks import strong
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.token_format import part_names
from cstlm.index.options import as_path
from cstlm.index.sources import text_source
from cstlm.model.mixing.mixture import mix_scorers, widen_to_common_vocabulary
from cstlm.model.mixing.model_file import check_model_file_target
from cstlm.model.scorer import Scorer
from cstlm.model.sources import save_scorer, spec_of_part
from cstlm.model.tasks.bits_per_byte import (
    differ_in_tokens,
    evaluate_in_bytes,
    untokenised_settings,
)
from cstlm.model.tasks.evaluate import Tally, evaluate
from cstlm.model.tasks.parts_alone import evaluate_parts_alone, mixing_outcome
from cstlm.model.tasks.tune import tune_scorer
from cstlm.model.tasks.widening_effect import widening_clause, widening_reason
from cstlm.pages.reports import mixture_lines, summary_lines
from cstlm.parallel import thread_count
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.sentence_blocks import SentenceBlock, read_blocks
from cstlm.text.visible import visible


def _with_progress(
    blocks: Iterable[SentenceBlock], held_out: TextSource
) -> Iterator[SentenceBlock]:
    """Yield the blocks, while a progress bar shows how much of the text has been read."""
    bytes_done = 0
    with progress_bars() as show:
        for block in blocks:
            bytes_done += block.raw_bytes
            show("Score the text", bytes_done / held_out.size if held_out.size else None)
            yield block


def _evaluate_with_progress(
    arguments: Namespace,
    scorers: Sequence[Scorer],
    held_out: TextSource,
    blocks: Iterable[SentenceBlock],
) -> list[Tally]:
    threads = thread_count(arguments.threads)
    return evaluate(scorers, held_out.name, _with_progress(blocks, held_out), threads)


def _compare_in_bytes(
    arguments: Namespace, scorers: Sequence[Scorer], held_out: TextSource
) -> None:
    """Compare by bits per byte, since perplexities over different tokens are not comparable."""
    blocks = read_blocks(held_out, untokenised_settings(scorers), read_options_from(arguments))
    evaluations = evaluate_in_bytes(scorers, held_out.name, _with_progress(blocks, held_out))
    named = list(zip(arguments.sources, evaluations, strict=True))
    if arguments.format == "json":
        for name, totals in named:
            keys = ("perplexity", "tokens", "oov", "bytes", "bits_per_byte")
            print_json({"source": name} | {key: getattr(totals, key) for key in keys})
        return
    rows = [
        [
            visible(name),
            f"{totals.tokens:,}",
            f"{totals.oov:,}",
            numbers.perplexity(totals.perplexity),
            strong(numbers.signed(totals.bits_per_byte, 4)),
        ]
        for name, totals in named
    ]
    table = grid(rows, "<>>>>", ("source", "tokens", "unknown", "perplexity", "bits per byte"))
    advice = (
        "These models tokenize the text differently, so their perplexities are not comparable. "
        "Compare their bits per byte instead: every model predicts the same "
        f"{numbers.counted(evaluations[0].bytes, 'byte')}, and lower is better."
    )
    print_lines([*table, "", *paragraph(advice)])


def _widening_lines(named: Sequence[tuple[str, Tally]]) -> list[str]:
    """Return a paragraph on the perplexities that the combined vocabulary raised, if it did."""
    raised = [(name, tally) for name, tally in named if tally.is_raised_by_widening]
    if not raised:
        return []
    effects = (
        f"The model {widening_clause(visible(name), tally, numbers.precise_perplexity)}."
        for name, tally in raised
    )
    _, first = raised[0]
    reason = (
        f"Unknown {first.scorer.text.noun}s score lower here than in `cstlm score`, because "
        f"{widening_reason(first, 'model')}."
    )
    return ["", *paragraph(" ".join([reason, *effects]))]


def run_compare(arguments: Namespace) -> None:
    """Print each source's perplexity on the held-out text, over the union of their vocabularies."""
    if len(arguments.sources) < 2:
        raise UsageError("compare needs at least two sources; for one, use `cstlm score --summary`")
    held_out = text_source(arguments.on)
    opened = open_models(arguments, arguments.sources, arguments.on)
    if differ_in_tokens(opened):
        _compare_in_bytes(arguments, opened, held_out)
        return
    scorers = widen_to_common_vocabulary(opened)
    blocks = read_blocks(held_out, scorers[0].text, read_options_from(arguments))
    tallies = _evaluate_with_progress(arguments, scorers, held_out, blocks)
    named = list(zip(arguments.sources, tallies, strict=True))
    for name, tally in named:
        print_note(tally.note and f"{name}: {tally.note}")
    if arguments.format == "json":
        for name, tally in named:
            figures = {key: getattr(tally.totals, key) for key in ("perplexity", "tokens", "oov")}
            print_json({"source": name} | figures | {"own_perplexity": tally.own_perplexity})
        return
    vocabulary_size = numbers.counted(scorers[0].types, scorers[0].text.noun)
    rows = [(visible(name), tally.totals) for name, tally in named]
    # Each source has its own unknown words, so perplexities without them are not comparable.
    table = summary_lines("source", rows, with_known_word_perplexity=False)
    remark = (
        f"To make the comparison fair, every model predicts the same {vocabulary_size}: the union "
        "of their vocabularies. A lower perplexity is better."
    )
    print_lines([*table, "", *paragraph(remark), *_widening_lines(named)])


def _parts_alone_lines(mixed: Tally, alone: Sequence[Tally]) -> list[str]:
    """Return a table of each part alone beside the mixture, and say whether mixing helped."""
    names = part_names(mixed.scorer)
    labelled = [*zip((f"{name} alone" for name in names), alone, strict=True), ("mixture", mixed)]
    rows = [
        [
            label,
            numbers.perplexity(tally.totals.perplexity),
            numbers.perplexity(tally.own_perplexity) if tally.is_raised_by_widening else "",
        ]
        for label, tally in labelled
    ]
    is_any_raised = any(tally.is_raised_by_widening for tally in alone)
    headings = ("tuned model", "perplexity", "on its own vocabulary" if is_any_raised else "")
    remark = f"Mixing {mixing_outcome(mixed, alone, names)}."
    if is_any_raised:
        vocabulary = numbers.counted(mixed.scorer.types, mixed.scorer.text.noun)
        remark += (
            f" For a fair comparison, all the models use the combined vocabulary of {vocabulary}. "
            f"That raises a perplexity, because {widening_reason(mixed, 'part')}."
        )
    return ["", *grid(rows, "<>>", headings), "", *paragraph(remark)]


def _part_alone_json(tally: Tally) -> dict[str, object]:
    return {
        "source": tally.scorer.origin.name,
        "perplexity": tally.totals.perplexity,
        "own_perplexity": tally.own_perplexity,
    }


def run_tune(arguments: Namespace) -> None:
    """Fit a model to the held-out text, save it, and print the perplexity before and after.

    For a mixture, also print the perplexity of each part alone.
    """
    held_out = text_source(arguments.on)
    target = as_path(arguments.output)
    check_model_file_target(target, [*arguments.sources, arguments.on])
    untuned = mix_scorers(open_models(arguments, arguments.sources, arguments.on))
    for part in untuned.parts:
        # This raises an error if the part cannot be saved, before time is spent on fitting.
        spec_of_part(part, weight=1, purpose="saved")
    blocks = list(read_blocks(held_out, untuned.text, read_options_from(arguments)))
    with progress_bars() as show:
        show("Fit the model", None)
        fitted = tune_scorer(untuned, held_out.name, blocks)
    save_scorer(fitted, target)
    old_tally, new_tally = _evaluate_with_progress(arguments, [untuned, fitted], held_out, blocks)
    print_note(new_tally.note)
    alone = []
    if fitted.is_mixture:
        with progress_bars() as show:
            show("Fit each part alone", None)
            threads = thread_count(arguments.threads)
            alone = evaluate_parts_alone(new_tally, held_out.name, blocks, threads)
    before, after = old_tally.totals.perplexity, new_tally.totals.perplexity
    if arguments.format == "json":
        figures = {"tokens": old_tally.totals.tokens, "before": before, "after": after}
        parts = {"alone": [*map(_part_alone_json, alone)]} if alone else {}
        print_json(figures | {"weights": list(fitted.weights)} | parts)
        return
    weights_remark = " (with equal weights)" if len(arguments.sources) > 1 else ""
    outcome = (
        f"The perplexity of {visible(held_out.name)} goes from {numbers.perplexity(before)}"
        f"{weights_remark} to {numbers.perplexity(after)}. The model was fitted to that text, so "
        "evaluate it on a separate test text."
    )
    saved = f"The tuned model is saved in {visible(arguments.output)}."
    print_lines([*mixture_lines(fitted), "", saved, *paragraph(outcome)])
    if alone:
        print_lines(_parts_alone_lines(new_tally, alone))
