"""The base class of pages that show a pattern's counts and the symbols on either side of it.

The counting itself is done by `PatternContexts`, in `cstlm.explanations`.
"""

from typing import Self

from cstlm.explanations.index.contexts import PatternContexts
from cstlm.pages.page import PatternPage
from cstlm.pages.session import Session
from cstlm.text.tokens.patterns import Pattern


def contexts_of(session: Session, link_subject: object) -> PatternContexts:
    """Return the contexts of the pattern that was typed or linked to, or of the example."""
    return PatternContexts(
        session.formatter, session.pattern_of(link_subject), session.index_scorer.cache
    )


class ContextsPage(PatternPage[PatternContexts]):
    """A page whose subject is the left and right contexts of a pattern."""

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        return cls(session, contexts_of(session, link_subject))

    @property
    def pattern(self) -> Pattern:
        return self.subject.pattern
