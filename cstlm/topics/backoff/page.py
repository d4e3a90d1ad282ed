"""The first page of the Score view when the model is an ARPA file.

`BackoffWord` records the n-grams that were tried for a word, and `picture.py` draws them.
"""

from functools import partial

from cstlm.draw.panes import Column, Pane, PaneTree, choice_list, prose_pane
from cstlm.explanations.sentence.arpa_sentence import BackoffWord
from cstlm.pages.sentence_page import SENTENCE_HELP, TokenSteppingPage
from cstlm.pages.session import Session
from cstlm.topics.backoff.picture import path_table

_MAX_RESERVED_ROWS = 6  # A longer path makes the table grow, and moves the text below it.


class BackoffPage(TokenSteppingPage[BackoffWord]):
    """The back-off path of one word, with a row for each n-gram that was tried."""

    name = "score/backoff"
    title = "Why"
    row_name = "n-gram"
    enter_name = ""
    about = (
        """
    An ARPA file lists n-grams with their probabilities and back-off weights. It does not contain
    the corpus. A word gets the probability of the longest listed n-gram that ends with it,
    multiplied by the back-off weight of each longer context. The file stores log10 values, so the
    table adds them.

    Press p for the model's predictions. The keys o and O change the order; at a lower order, the
    model ignores the file's longer n-grams.
    """
        + SENTENCE_HELP
    )

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return bool(session.scorer.ngram_counts)  # Only an ARPA file has these counts.

    @property
    def question(self) -> str:
        return self.why_question()

    @property
    def rows(self) -> int:
        return len(self.word.path)

    def panes(self) -> PaneTree:
        word = self.word
        table = choice_list(partial(path_table, word), self.rows, self.row, headings=1)
        reserved_rows = min(self.session.scorer.finite_order, _MAX_RESERVED_ROWS)
        return Column(
            self.sentence_strip(is_detailed=True),
            Pane("The back-off path", table, min_width=60, reserved=reserved_rows + 1),
            prose_pane(
                word.reason + self.warning(), word.narration(word.path[self.row]), reserved=5
            ),
            self.predictions_pane(priority=1),
            self.perplexity_pane(priority=2),
        )
