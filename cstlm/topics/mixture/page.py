"""The first page of the Score view when the model is a mixture.

`MixedWord` holds each part's score for a word, and `picture.py` draws the parts' shares.
"""

from functools import partial
from typing import Self

from cstlm.draw.panes import Column, Pane, PaneTree, Row, choice_list, lazy_choice_list, prose_pane
from cstlm.explanations.sentence.any_model import MixedWord
from cstlm.explanations.trace import Link
from cstlm.pages.page import LinkInSession, Outcome
from cstlm.pages.sentence_page import SENTENCE_HELP, TokenSteppingPage, WordReference
from cstlm.pages.session import Session
from cstlm.topics.mixture.picture import parts_table, share_bars


class MixturePage(TokenSteppingPage[MixedWord]):
    """One word's probability as a weighted sum, with a row for each part of the mixture."""

    name = "score/mixture"
    title = "Why"
    row_name = "part"
    enter_name = "open part"
    about = (
        """
    A mixture multiplies each part's probability by that part's weight, and adds up the results. A
    part's share is the fraction of this word's probability that comes from that part.

    All the parts must use the same vocabulary. So each part divides its probability of <unk>
    equally among <unk> and the words that only other parts know. Where that lowers a part's
    probability, the column ‘own vocabulary’ shows what the part gives outside the mixture.

    Enter opens the selected part, and every view then shows that part alone. Press m to return to
    the mixture, and p for the mixture's predictions.
    """
        + SENTENCE_HELP
    )

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.scorer.is_mixture

    @classmethod
    def for_word(cls, session: Session, word: MixedWord, level: int | None) -> Self:
        return cls(session, word, step=word.number, row=word.main_part)

    @property
    def question(self) -> str:
        return self.why_question()

    @property
    def rows(self) -> int:
        return len(self.word.shares)

    def link_here(self) -> Link:
        return Link(self.name, self.link_subject(), row=self.row)

    def enter(self) -> Outcome:
        """Explain the same word under the selected part alone, with that part's own vocabulary."""
        word = WordReference(self.word.sentence.parts[self.row].unwidened, self.word.number)
        return LinkInSession(self.session.part(self.row), Link("score/flow", word))

    def _narration(self) -> str:
        """Describe the selected part, and say why another gives more on its own vocabulary."""
        word = self.word
        narration = word.narration(self.row)
        if not word.lowered_parts or self.row in word.lowered_parts:
            return narration
        return (
            f"{narration} A part that lacks {self.token} scores it lower than on its own "
            f"vocabulary, since all the {self.noun}s that it lacks share its probability of <unk>."
        )

    def panes(self) -> PaneTree:
        word = self.word
        # The table has one more line than there are parts, for their sum.
        table = choice_list(partial(parts_table, word), self.rows + 1, self.row, headings=1)
        bars = lazy_choice_list(
            self.steps, partial(share_bars, word.sentence), self.step, kind="word"
        )
        shares = Pane(f"Each part's share of each {self.noun}'s probability", bars, min_width=50)
        return Column(
            self.sentence_strip(),
            Pane(f"What each part of the mixture gives {self.token}", table, min_width=60),
            prose_pane(self._narration() + self.warning(), reserved=3),
            Row(shares, self.predictions_pane(priority=1), priority=1),
        )
