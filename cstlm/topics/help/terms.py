"""Finds the glossary terms that a page uses, for the list that `page.py` shows.

A screen mixes the page's own wording with the user's text, and many terms, such as "degree", are
also ordinary words. If the user's text has the same spelling as a term, the term counts only if the
page also uses it in its own wording: its help, its question, a title, a heading or its narration.
"""

import re
from functools import cache, partial

from cstlm.draw.composer import compose
from cstlm.draw.layout import place
from cstlm.draw.marks import plain, runs
from cstlm.errors import Error
from cstlm.index.counts import frequency_of
from cstlm.model.index_scorer import index_scorers_in
from cstlm.pages.glossary import Term, mentions, terms_in
from cstlm.pages.page import AnyPage
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER, is_word

_LARGE_SCREEN = 140, 45  # At this width and height, the optional panes are shown too.
_ARGUMENTS = re.compile(r"(?<=\S)\([^()]*\)")  # the brackets in a formula such as P(tea | is)
_PAGES_WITH_TOKENS_AS_HEADINGS = ("methods/grid",)
_SUBWORD_SPACE = "▁"


def _is_token(style_names: tuple[str, ...]) -> bool:
    return any(name.startswith(("symbol", "surprise")) for name in style_names)


def _own_wording(page: AnyPage, screen: str) -> str:
    """Return the page's help, question, headings, titles and narration, without their tokens."""
    parts = [page.question]
    if page.name not in _PAGES_WITH_TOKENS_AS_HEADINGS:
        parts += [text for text, style_names in runs(screen) if "heading" in style_names]
    for placed in place(page.panes(), *_LARGE_SCREEN):
        parts += [placed.pane.title, placed.pane.note]
        if not placed.pane.title and placed.pane.max_width:  # This is a pane of paragraphs.
            parts += placed.content.window(0, placed.inner_size.height)
    # Formulas and highlights show tokens without quotation marks.
    unmarked = (text for text, style_names in runs(" ".join(parts)) if not _is_token(style_names))
    return " ".join(f"{page.about} {_ARGUMENTS.sub(' ', ''.join(unmarked))}".split())


def _is_in_test_text(page: AnyPage, spelling: str) -> bool:
    """Return whether the page shows a test text that contains a spelling."""
    held_out = page.session.held_out
    if not held_out or not page.name.startswith("test") or page.is_waiting:
        return False
    try:
        encoded = page.basic_formatter.settings.prepare_for_scanner(spelling).strip()
        return any(encoded in block.text for block in held_out.blocks)
    except Error:  # The page then shows this error, and none of the text.
        return False


def _is_in_users_text(page: AnyPage, spelling: str) -> bool:
    """Return whether a spelling occurs in the input, the test text, the vocabulary or a corpus."""
    session, words = page.session, page.basic_formatter.words
    if spelling in (OPEN_MARKER, CLOSE_MARKER):
        return False
    typed = " ".join(
        [page.text, session.sentence, page.basic_formatter.as_input(session.pattern.tokens)]
    )
    if re.search(rf"(?<![a-z]){re.escape(spelling)}(?![a-z])", typed, re.IGNORECASE):
        return True
    if _is_in_test_text(page, spelling):
        return True
    if all(is_word(words, w) or is_word(words, _SUBWORD_SPACE + w) for w in spelling.split()):
        return True
    # A corpus of characters or subwords spells a word with several tokens.
    stores = [scorer.store for scorer in index_scorers_in(session.scorer)]
    return any(frequency_of(store, each) for store in stores for each in store.patterns(spelling))


def _spellings(match: re.Match[str]) -> tuple[str, str]:
    """Return the matched text, both alone and with whatever is attached to it, as in "degree,"."""
    before, after = match.string[: match.start()], match.string[match.end() :]
    return match[0], before.rsplit(" ", 1)[-1] + match[0] + after.split(" ", 1)[0]


def terms_on(page: AnyPage) -> list[Term]:
    """Return the distinct terms that the page uses, in order of first appearance."""
    screen = "\n".join([page.question, *compose(page.panes(), *_LARGE_SCREEN)])
    own_terms = terms_in(_own_wording(page, screen))
    is_in_users_text = cache(partial(_is_in_users_text, page))
    used = (
        term
        for line in plain(screen).splitlines()
        for term, match in mentions(line)
        if term in own_terms or not any(map(is_in_users_text, _spellings(match)))
    )
    return list(dict.fromkeys(used))
