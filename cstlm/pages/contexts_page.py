"""The base class of pages that show a pattern's counts."""

from typing import Self

from cstlm.explanations.index.contexts import Contexts
from cstlm.pages.page import PatternPage
from cstlm.pages.session import Session
from cstlm.text.tokens.vocabulary import Pattern


def contexts_of(session: Session, given: object) -> Contexts:
    return Contexts(session.formatter, session.pattern_of(given), session.index_scorer.cache)


class ContextsPage(PatternPage[Contexts]):
    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        return cls(session, contexts_of(session, given))

    @property
    def pattern(self) -> Pattern:
        return self.subject.pattern
