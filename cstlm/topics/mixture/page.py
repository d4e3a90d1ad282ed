"""The first page of the Score view when the model is a mixture.

`MixedWord` holds each part's score for a word, and `picture.py` draws the parts' shares.
"""

from functools import partial
from typing import Self

from cstlm.draw.panes import Column, Pane, PaneTree, choices, listing, prose
from cstlm.explanations import numbers
from cstlm.explanations.sentence.mixture_sentence import MixedWord
from cstlm.explanations.trace import Link
from cstlm.pages.page import Detour, Outcome
from cstlm.pages.sentence_page import TokensPage, WordPlace
from cstlm.pages.session import Session
from cstlm.topics.mixture.picture import parts_table, share_bars


class MixturePage(TokensPage[MixedWord]):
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
    def on(cls, session: Session, word: MixedWord, level: int | None) -> Self:
        return cls(session, word, step=word.number, row=word.leader)

    @property
    def question(self) -> str:
        return f"Which part makes {self.token} {numbers.likelihood(self.word.log10)} likely here?"

    @property
    def rows(self) -> int:
        return len(self.word.shares)

    def place(self) -> Link:
        return Link(self.name, self.given(), row=self.row)

    def enter(self) -> Outcome:
        """Explain the same word under the selected part alone, with that part's own vocabulary."""
        word = WordPlace(self.word.sentence.parts[self.row].own, self.word.number)
        return Detour(self.session.part(self.row), Link("score/flow", word))

    def panes(self) -> PaneTree:
        word = self.word
        # The table has one more line than there are parts, for their sum.
        table = choices(partial(parts_table, word), self.rows + 1, self.row, headings=1)
        bars = listing(self.steps, partial(share_bars, word.sentence), self.step, kind="word")
        return Column(
            self.strip(),
            Pane(f"What each part gives {self.token}", table, narrowest=60),
            prose(word.narration(self.row) + self.warning(), reserved=2),
            Pane("Each part's share, along the sentence", bars, priority=1, narrowest=40),
        )
