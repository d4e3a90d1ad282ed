"""The first page of the Score view when the model is an ARPA file.

`BackoffWord` records the n-grams that were tried for a word, and `picture.py` draws them.
"""

from functools import partial

from cstlm.draw.panes import Column, Pane, PaneTree, choice_list, prose_pane
from cstlm.explanations import numbers
from cstlm.explanations.sentence.arpa_sentence import BackoffWord
from cstlm.pages.sentence_page import TokenSteppingPage
from cstlm.pages.session import Session
from cstlm.topics.backoff.picture import path_table

_MAX_RESERVED_ROWS = 6  # A longer path makes the table grow, and moves the text below it.


class BackoffPage(TokenSteppingPage[BackoffWord]):
    """The back-off path of one word, with a row for each n-gram that was tried."""

    name = "score/backoff"
    title = "Why"
    row_name = "n-gram"
    enter_name = ""
    about = """
        An ARPA file lists n-grams with their probabilities, and has no corpus. A word takes the
        probability of the longest n-gram that is listed. For each longer context that is listed
        without the word, it is multiplied by that context's back-off weight. In log10 these add up.

        o and O leave out the file's longer n-grams.
        """

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return bool(session.scorer.ngram_counts)  # Only an ARPA file has these counts.

    @property
    def question(self) -> str:
        return f"Why is {self.token} {numbers.log10_percent(self.word.log10)} likely here?"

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
            prose_pane(word.reason + self.warning(), word.narration(word.path[self.row])),
            self.predictions_pane(priority=1),
        )
