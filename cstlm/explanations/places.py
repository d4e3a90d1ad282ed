"""Names places in the corpus by file and line, and links to the sentences there.

Sentences are numbered from 0 in arguments and from 1 on screen. An index that did not record files
and lines shows sentence numbers instead.
"""

from typing import NamedTuple

from cstlm.explanations.token_format import MAX_TRACED_TOKENS, TokenFormatter, short_name
from cstlm.explanations.trace import Link
from cstlm.index.store import Store
from cstlm.text.visible import visible


class CorpusSpan(NamedTuple):
    """A range of tokens in the corpus."""

    position: int  # the text position of the first token
    length: int


def place_name(store: Store, sentence: int) -> str:
    """Return the full name of a sentence's file and line, for use in prose."""
    if store.is_textbook:
        return "line 1"
    place = store.place(sentence)
    return visible(str(place)) if place else f"sentence {sentence + 1:,} (line unknown)"


def place_phrase(store: Store, sentence: int) -> str:
    """Say where a sentence is, in a phrase such as "on line 11 of ‘novel.txt’"."""
    place = store.place(sentence)
    if place and place.file:
        return f"on line {place.line} of ‘{short_name(place.file)}’"
    return f"in {place_name(store, sentence)}"


def line_label(store: Store, sentence: int, always_name_file: bool = False) -> str:
    """Return a short label for a sentence in a list: its line, "file:line" or its number.

    The file is left out if the corpus has only one, unless `always_name_file` is set.
    """
    if not (store.origins and (place := store.place(sentence))):
        return f"{sentence + 1:,}"
    if place.file and (always_name_file or store.origins.files > 1):
        return f"{short_name(place.file)}:{place.line}"
    return str(place.line)


def labels_note(store: Store) -> str:
    """Return a caption that explains the labels from `line_label`, or "" if none is needed."""
    if not store.origins:
        return "with sentence numbers (this index has no line numbers)"
    name = store.origins.name(0) if store.origins.files == 1 else None
    return f"with line numbers from ‘{short_name(name)}’" if name else ""


def link_to_score(formatter: TokenFormatter, sentence: int) -> Link:
    """Return a link that opens the corpus sentence with this number in the Score view."""
    store = formatter.store
    words = map(store.words.word, store.sentence(sentence, MAX_TRACED_TOKENS))
    return Link("score/flow", formatter.as_input(words))
