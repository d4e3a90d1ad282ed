"""The first page of the Score view when the model is a mixture.

`MixedWord` holds each part's score for a word, and `picture.py` draws the parts' shares.
"""

from functools import partial
from typing import Self

from cstlm.draw.panes import Column, Pane, PaneTree, choice_list, lazy_choice_list, prose_pane
from cstlm.explanations import numbers
from cstlm.explanations.sentence.any_model import MixedWord
from cstlm.explanations.trace import Link
from cstlm.pages.page import LinkInSession, Outcome
from cstlm.pages.sentence_page import TokenSteppingPage, WordReference
from cstlm.pages.session import Session
from cstlm.topics.mixture.picture import parts_table, share_bars


class MixturePage(TokenSteppingPage[MixedWord]):
    """One word's probability as a weighted sum, with a row for each part of the mixture."""

    name = "score/mixture"
    title = "Why"
    row_name = "part"
    enter_name = "open the part"
    about = """
        A mixture adds up its parts' probabilities, each times its weight. A part's share is how
        much of this word's probability came from it.

        The parts must predict the same words. So a part divides what it has for <unk> among all
        the words that only other parts know.

        Enter opens the chosen part, where every view works on that part alone. m comes back.
        """

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return session.scorer.is_mixture

    @classmethod
    def for_word(cls, session: Session, word: MixedWord, level: int | None) -> Self:
        return cls(session, word, step=word.number, row=word.main_part)

    @property
    def question(self) -> str:
        return (
            f"Which part makes {self.token} {numbers.log10_percent(self.word.log10)} likely here?"
        )

    @property
    def rows(self) -> int:
        return len(self.word.shares)

    def link_here(self) -> Link:
        return Link(self.name, self.link_subject(), row=self.row)

    def enter(self) -> Outcome:
        """Explain the same word under the selected part alone, with that part's own vocabulary."""
        word = WordReference(self.word.sentence.parts[self.row].unwidened, self.word.number)
        return LinkInSession(self.session.part(self.row), Link("score/flow", word))

    def panes(self) -> PaneTree:
        word = self.word
        # The table has one more line than there are parts, for their sum.
        table = choice_list(partial(parts_table, word), self.rows + 1, self.row, headings=1)
        bars = lazy_choice_list(
            self.steps, partial(share_bars, word.sentence), self.step, kind="word"
        )
        return Column(
            self.sentence_strip(),
            Pane(f"What each part gives {self.token}", table, min_width=60),
            prose_pane(word.narration(self.row) + self.warning(), reserved=2),
            Pane("Each part's share, along the sentence", bars, priority=1, min_width=40),
        )
