"""The page that leads the Score view for an ARPA file."""

from functools import partial

from cstlm.draw.panes import Column, Pane, PaneTree, choices, prose
from cstlm.explanations import numbers
from cstlm.explanations.sentence.arpa_sentence import BackoffWord
from cstlm.pages.sentence_page import TokensPage
from cstlm.pages.session import Session
from cstlm.topics.backoff.picture import path_table


class BackoffPage(TokensPage[BackoffWord]):
    name, title, row_name, enter_name = "score/backoff", "Why", "n-gram", ""
    about = """
        An ARPA file lists n-grams with their probabilities, and has no corpus. A word takes the
        probability of the longest n-gram that is listed. For each longer context that is listed
        without the word, it is multiplied by that context's back-off weight. In log10 these add up.

        o and O leave out the file's longer n-grams.
        """

    @classmethod
    def is_offered(cls, session: Session) -> bool:
        return bool(session.scorer.ngram_counts)

    @property
    def question(self) -> str:
        return f"Why is {self.token} {numbers.likelihood(self.word.log10)} likely here?"

    @property
    def rows(self) -> int:
        return len(self.word.path)

    def panes(self) -> PaneTree:
        word = self.word
        table = choices(partial(path_table, word), self.rows, self.row, 1)
        return Column(
            self.strip(has_figures=True),
            Pane(
                "The back-off path",
                table,
                narrowest=60,
                reserved=min(self.session.scorer.finite_order, 6) + 1,
            ),
            prose(word.reason + self.warning(), word.narration(word.path[self.row])),
            self.expected(priority=1),
        )
