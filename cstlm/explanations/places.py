"""Names places in the corpus by file and line."""

from typing import NamedTuple

from cstlm.explanations.token_format import LONGEST_TRACED, TokenFormatter, short_name
from cstlm.explanations.trace import Link
from cstlm.index.store import Store
from cstlm.text.visible import visible


class Spot(NamedTuple):
    position: int  # in the corpus
    length: int


def place_name(store: Store, sentence: int) -> str:
    """In full."""
    place = store.place(sentence)
    return visible(str(place)) if place else f"sentence {sentence + 1:,} (no file or line is known)"


def line_label(store: Store, sentence: int, is_named: bool = False) -> str:
    """For a list. Where there is one file, it is only named if that `is_named`."""
    if not (store.origins and (place := store.place(sentence))):
        return f"{sentence + 1:,}"
    has_name = place.file and (is_named or store.origins.files > 1)
    return f"{short_name(place.file or '')}:{place.line}" if has_name else str(place.line)


def labels_note(store: Store) -> str:
    """What `line_label` gives."""
    if not store.origins:
        return "by sentence: this index knows no lines"
    name = store.origins.name(0)
    return f"by line of {short_name(name)}" if name and store.origins.files == 1 else ""


def link_to_score(formatter: TokenFormatter, sentence: int) -> Link:
    """Return a link that opens the corpus sentence with this number in the Score view."""
    store = formatter.store
    words = map(store.words.word, store.sentence(sentence, LONGEST_TRACED))
    return Link("score/flow", formatter.typed(words))
