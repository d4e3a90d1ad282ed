"""Draws a passage of the corpus as running text, with one span of tokens highlighted.

Each sentence is labelled with the line of the file on which it starts. For a list of all the
occurrences of a pattern, see `concordance.py`.
"""

from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Pane, PaneContent, PaneSize
from cstlm.explanations.places import CorpusSpan, line_label, place_name
from cstlm.explanations.token_format import TokenFormatter, format_token


def _sentence_lines(
    formatter: TokenFormatter,
    number: int,
    span: CorpusSpan,
    style_name: str,
    size: PaneSize,
    margin: int,
) -> MarkedLines:
    """Return one sentence, labelled and wrapped. A long one is cut to about a pane's worth."""
    store = formatter.store
    cells_per_token = 1 if formatter.by_character else 4
    max_tokens = size.width * size.height // cells_per_token
    first, last = store.boundaries[number] + 1, store.boundaries[number + 1]
    # In the sentence that holds the span, start shortly before the span.
    start = max(first, span.position - max_tokens // 4) if span.position < last else first
    stop = min(last, start + max_tokens)
    tokens = ["…"] if start > first else []
    for position, symbol in enumerate(store.fm.extract(start, stop), start):
        word = store.words.word(symbol)
        token = word if word == " " else format_token(word)
        is_highlighted = 0 <= position - span.position < span.length
        tokens.append(marked(style_name, plain(token)) if is_highlighted else token)
    if stop < last:
        tokens.append("…")
    text = formatter.gap.join(tokens)
    return wrap(f"{faint(line_label(store, number).rjust(margin))}  {text}", size.width, margin + 2)


def corpus_text_pane(
    formatter: TokenFormatter,
    span: CorpusSpan,
    style_name: str,
    note: str = "",
    at: int | None = None,
) -> Pane:
    """Return a pane with the sentences around `span`, which is drawn in `style_name`.

    If `at` is given, the pane shows the surroundings of the sentence with that number instead. It
    never runs on into another file.
    """
    store = formatter.store
    middle = store.sentence_at(span.position) if at is None else at

    def file_of(number: int) -> str | None:
        return place.file if (place := store.place(number)) else None

    def lines(size: PaneSize) -> PaneContent:
        last = min(middle + size.height, store.sentences - 1)
        margin = min(max(len(line_label(store, each)) for each in (middle, last)), size.width // 3)

        def wrap_sentences(numbers: range, min_lines: int) -> list[MarkedLines]:
            """Wrap sentences until they fill `min_lines` lines or another file begins."""
            sentences: list[MarkedLines] = []
            for number in numbers:
                if sum(map(len, sentences)) >= min_lines or file_of(number) != file_of(middle):
                    break
                sentences.append(_sentence_lines(formatter, number, span, style_name, size, margin))
            return sentences

        # The earlier sentences get at most a third of the pane.
        above = wrap_sentences(range(middle - 1, -1, -1), size.height // 3)
        before = [line for each in reversed(above) for line in each][-(size.height // 3) :]
        below = wrap_sentences(range(middle, last + 1), size.height - len(before))
        shown = [*before, *(line for each in below for line in each)]
        return PaneContent.of(
            shown[: max(size.height, len(before) + len(below[0]))],
            range(len(before), len(before) + 1),
        )

    return Pane(place_name(store, middle), lines, note, min_width=34)
