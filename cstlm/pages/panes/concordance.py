"""Draws a concordance: the corpus lines in which a pattern occurs, with the matches aligned.

Pages show it with `concordance_pane`, and the command line prints `concordance_lines`.
"""

from functools import lru_cache, partial

from cstlm.draw.lines import clip, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked
from cstlm.draw.panes import Pane, lazy_choice_list
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.places import labels_note, line_label
from cstlm.explanations.token_format import TokenFormatter, format_token
from cstlm.index.occurrences import Occurrence, nth_row, occurrence_at, occurrence_rows
from cstlm.text.tokens.subword_spelling import pieces_to_text
from cstlm.text.tokens.vocabulary import OPEN_MARKER
from cstlm.text.visible import visible

# Sorting occurrences into corpus order means locating all of them, so it is only done for a few.
_MAX_SORTED_OCCURRENCES = 300


def _last_tokens_that_fit(formatter: TokenFormatter, tokens: list[str], width: int) -> str:
    """Format as many of the final tokens as fit in the width, after "…" if some do not."""
    text = ""
    for token in reversed(tokens):
        longer = format_token(token) + formatter.gap + text
        if width_of(longer) >= width:
            return "…" + text
        text = longer
    return text


def _subword_lines(occurrences: list[Occurrence], labels: list[str], width: int) -> MarkedLines:
    """Return the concordance for a subword tokenizer, with the pieces joined back into text."""
    context_width = max(width // 3, 2)
    texts = [
        [visible(pieces_to_text(part)) for part in (each.before, each.match, each.after)]
        for each in occurrences
    ]
    left_width = min(max(width_of(before) for before, *_ in texts), context_width)
    lines = []
    for label, (before, match, after) in zip(labels, texts, strict=True):
        while width_of(before) > context_width:
            before = "…" + before.lstrip("…")[max(len(before) - context_width, 1) :]
        match = marked("interval.strong", match.replace(OPEN_MARKER, ""))
        lines.append(clip(f"{label}  {fit(before, left_width, '>')}{match}{after}", width))
    return lines


def concordance_lines(
    formatter: TokenFormatter, occurrences: list[Occurrence], width: int, is_named: bool = False
) -> MarkedLines:
    """Return a line for each occurrence: where it is, and the match with its context.

    `is_named` puts the file's name in each label even if the corpus has only one file.
    """
    if not occurrences:
        return []
    store = formatter.store
    labels = [line_label(store, each.sentence - 1, is_named) for each in occurrences]
    # Allowing for the corpus's last label keeps the column steady while the list scrolls.
    last_label = line_label(store, store.sentences - 1)
    label_width = min(max(len(last_label), *map(width_of, labels)), width // 3)
    labels = [
        each if width_of(each) <= label_width else f"…{each[1 - label_width :]}" for each in labels
    ]
    labels = [faint(fit(each, label_width, ">")) for each in labels]
    if formatter.settings.tokenizer:
        return _subword_lines(occurrences, labels, width)
    match = clip(formatter.tokens(occurrences[0].match), width // 3)
    context_width = max((width - label_width - width_of(match) - 2) // 2, 1)
    left_contexts = [
        _last_tokens_that_fit(formatter, each.before, context_width) for each in occurrences
    ]
    left_width = max(map(width_of, left_contexts))
    return [
        clip(
            f"{label}  {fit(before, left_width, '>')}"
            + formatter.gap.join(
                [marked("interval.strong", match), *map(format_token, each.after)]
            ),
            width,
        )
        for each, label, before in zip(occurrences, labels, left_contexts, strict=True)
    ]


@lru_cache(4)
def _corpus_lines(
    contexts: PatternContexts, in_corpus_order: bool, shown: range, width: int
) -> MarkedLines:
    """Return the concordance lines for the `shown` range of the pattern's occurrences."""
    store, pattern = contexts.store, contexts.pattern
    rows = occurrence_rows(store, pattern)
    context_tokens = width // (2 if contexts.formatter.by_character else 4)
    if in_corpus_order and contexts.frequency <= _MAX_SORTED_OCCURRENCES:
        located = (store.fm.locate_all(each.start, each.stop).tolist() for each in rows)
        positions = sorted(each for part in located for each in part)[shown.start : shown.stop]
    else:
        positions = [store.fm.locate(nth_row(rows, each)) for each in shown]
    occurrences = [
        occurrence_at(store, pattern, position, context_tokens) for position in positions
    ]
    return concordance_lines(contexts.formatter, occurrences, width)


def concordance_pane(
    contexts: PatternContexts, chosen: int | None = None, in_corpus_order: bool = False
) -> Pane:
    """Return a pane with the pattern's concordance.

    With a `chosen` line, the pane is a list to select from. Without one it is optional, and appears
    only if there is room. Occurrences are in suffix array order, unless `in_corpus_order` is true
    and there are few enough to sort.
    """
    count = contexts.frequency
    table = partial(_corpus_lines, contexts, in_corpus_order)
    concordance = lazy_choice_list(count, table, chosen, kind="" if chosen is None else "row")
    matches = numbers.counted(count, "match", "matches")
    return Pane(
        f"Occurrences of {contexts.quoted} in the corpus",
        concordance if count else lambda _: [contexts.absence()],
        faint(", ".join(filter(None, (matches, labels_note(contexts.store))))),
        priority=2 if chosen is None else 0,
    )
