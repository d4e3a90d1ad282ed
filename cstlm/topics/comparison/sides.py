"""Scores the two sides of the Compare page, with B as `settings.py` has left it in the session."""

from functools import cached_property
from typing import NamedTuple

from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.comparison import Comparison
from cstlm.model.added_text import require_corpus_to_add_to
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.scorer import Scorer
from cstlm.model.smoothing._methods import METHODS
from cstlm.pages.added_text import ExtendedModel
from cstlm.pages.session import Session
from cstlm.text.notes import Note, redirect_notes
from cstlm.text.visible import visible


def _default_changes(session: Session) -> dict[str, int]:
    """Return an order for B other than A's, so that the page opens with a difference to show."""
    if not session.scorer.has_orders:
        return {}
    if session.scorer.order != 2:
        return {"order": 2}
    return {"order": 3 if session.has_corpus else 1}  # An ARPA file may have no trigrams.


def _inherit_settings(scorer_b: Scorer, scorer_a: Scorer) -> Scorer:
    """Give B the model settings of A, if B is an index with no settings of its own.

    Tuned discounts are not inherited, because they fit only A's corpus.
    """
    if not (scorer_b.is_plain_index and scorer_a.method):
        return scorer_b
    is_tuned = type(scorer_a.method) not in METHODS
    method = scorer_b.method if is_tuned else scorer_a.method
    return scorer_b.with_settings(
        order=scorer_a.order, method=method, reuse=scorer_a.reuse, cache=scorer_a.cache
    )


class ScoredSides(NamedTuple):
    """A comparison, and any warnings from setting up and scoring B."""

    comparison: Comparison
    notes: str


class Sides:
    """A sentence as A and B score it. B changes once, when an index with added text is ready."""

    def __init__(self, session: Session, sentence: ScoredSentence) -> None:
        self._session, self._sentence = session, sentence
        self._with_added_text: ScoredSides | None = None

    def _score(self, extended: ExtendedModel | None) -> ScoredSides:
        session = self._session
        settings = session.comparison_settings
        changes = _default_changes(session) if settings.changes is None else settings.changes
        notes: list[Note] = [*extended.notes] if extended else []
        with redirect_notes(notes.append):
            scorer_b = session.scorer
            if settings.source:
                _, source_scorer = settings.source
                scorer_b = _inherit_settings(source_scorer, session.scorer)
            if extended:
                store, origin = extended.scorer.store, extended.scorer.origin
                model_settings = require_corpus_to_add_to(scorer_b).settings
                scorer_b = IndexScorer(store, *model_settings, origin=origin)
            text_b = settings.text or self._sentence.text
            comparison = Comparison(self._sentence, scorer_b.with_settings(**changes), text_b)
        return ScoredSides(comparison, "".join(f" {visible(note.message)}." for note in notes))

    @cached_property
    def _without_added_text(self) -> ScoredSides:
        return self._score(None)

    @property
    def scored(self) -> ScoredSides:
        """The scores so far. They leave out any added text until its index is ready."""
        added = self._session.comparison_settings.added
        if added and not self._with_added_text and (extended := added.task.value_if_succeeded()):
            self._with_added_text = self._score(extended)
        return self._with_added_text or self._without_added_text

    @property
    def is_final(self) -> bool:
        """Whether `scored` has taken in any added text."""
        return self.scored is self._with_added_text or not self._session.comparison_settings.added
