"""Keeps every view on one subject: the session's pattern, sentence and word.

A page holds the session as it was when the page was last shown. `share_choices` records in it what
the user has chosen there, and `resume` compares it with the current session when the user returns.
"""

from dataclasses import replace

from cstlm.draw.marks import plain
from cstlm.explanations.trace import Link
from cstlm.pages.page import AnyPage
from cstlm.pages.session import Session

from .views import open_page, view_of


def _subject_followed(page: AnyPage, session: Session) -> object:
    if page.follows == "sentence":
        return session.sentence, session.word and session.word.number
    return session.pattern if page.follows == "pattern" else None


def share_choices(page: AnyPage, before: AnyPage | None = None) -> AnyPage:
    """Return the page with its choices made the session's, except any that `before` had too."""
    session = page.session
    pattern, word = page.chosen_pattern, page.chosen_word
    if pattern is not None and not (before and pattern == before.chosen_pattern):
        session = replace(session, pattern=pattern)
    if word is not None and not (before and word is before.chosen_word):
        session = replace(session, sentence=word.sentence.text, word=word)
    return page if session is page.session else replace(page, session=session)


def share_linked_subject(page: AnyPage, link: Link) -> AnyPage:
    """Return the page that a link opened, with whatever the link named made the session's."""
    if link.subject is None:
        return page
    if isinstance(link.subject, str) and (word := page.chosen_word):
        # The link names a sentence but chooses no word in it, so the pattern stays as it is.
        return replace(page, session=replace(page.session, sentence=word.sentence.text, word=word))
    return share_choices(page)


def substitution_note(page: AnyPage) -> str:
    """Return a note if the page cannot show the session's pattern, and so shows another."""
    session = page.session
    substitute = session.occurring_pattern if view_of(page).needs_occurrence else session.pattern
    if substitute == session.pattern:
        return ""
    wanted, shown = (
        plain(session.formatter.quoted(pattern.tokens)) for pattern in (session.pattern, substitute)
    )
    return f"{wanted} does not occur, so this page shows {shown}."


def is_on_same_index(page: AnyPage, session: Session) -> bool:
    return page.basic_formatter is session.basic_formatter


def with_current_model(page: AnyPage, session: Session) -> AnyPage:
    """Return an earlier page on its own subject, but with any change that the model has had.

    A page that is about another corpus, or from which a detour began, stays as it is.
    """
    is_current = page.session is session or page.session is session.before_detour
    if is_current or page.has_own_session or not is_on_same_index(page, session):
        return page
    if session.differs_only_in_subject(page.session):
        return replace(page, session=session)
    return open_page(session, page.link_here())


def resume(page: AnyPage, session: Session) -> AnyPage:
    """Return an earlier page where the user left it, unless its subject has changed since."""
    if _subject_followed(page, session) != _subject_followed(page, page.session):
        return open_page(session, Link(page.name))
    return with_current_model(page, session)
