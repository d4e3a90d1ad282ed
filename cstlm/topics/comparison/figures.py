"""The pictures with which a lesson compares two sentences, two corpora or two programs."""

from cstlm.draw.figures import Table
from cstlm.draw.marks import faint, marked
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.comparison import Comparison, log10_gain
from cstlm.explanations.token_format import format_token
from cstlm.model.added_text import scorer_with_added_text
from cstlm.model.sources import OpenOptions
from cstlm.pages.added_text import typed_lines
from cstlm.pages.fact_context import FactContext, Figures, split_arguments
from cstlm.text.notes import redirect_notes
from cstlm.text.visible import visible
from cstlm.topics.comparison.other_numbers import diagnosis_lines

_WIDTH = 72  # This fits a terminal of 80 columns.
_DECIMALS = 2
_MIN_MARKED_CHANGE = 0.3  # in log10, which is about a factor of 2


def _check(fact_context: FactContext, text: str) -> Table:
    """Diagnose another program's numbers for a sentence, given as "SENTENCE | NUMBERS"."""
    sentence, other_numbers = split_arguments(text, 2)
    lines = diagnosis_lines(fact_context.index_scorer, sentence, other_numbers, _WIDTH)
    return Table("The verdict of cstlm check", [[line] for line in lines], "<")


def _two_texts(argument: str) -> list[str]:
    texts = split_arguments(argument, 2)
    if not all(texts):
        raise UsageError("this picture needs two texts; separate them with ' | '")
    return texts


def _change_cell(before: float, after: float) -> str:
    """Format the difference of two scores as they are shown, and highlight it if it is large."""
    change = log10_gain(round(before, _DECIMALS), round(after, _DECIMALS))
    text = ("+" if change > 0 else "") + numbers.signed(change, _DECIMALS)
    if abs(change) < _MIN_MARKED_CHANGE:
        return faint(text)
    return marked("result.strong" if change > 0 else "fly", text)


def _before_and_after(title: str, comparison: Comparison) -> Table:
    """Tabulate each token's log10 probability on both sides of a comparison."""

    def score(sentence: ScoredSentence, number: int | None) -> str:
        return "" if number is None else numbers.signed(sentence.scores[number], _DECIMALS)

    first, second = comparison.first, comparison.second
    rows = []
    for pair in comparison.pairs:
        tokens = dict.fromkeys(filter(None, comparison.tokens_of(pair)))
        change = ""
        if pair.first is not None and pair.second is not None:
            change = _change_cell(first.scores[pair.first], second.scores[pair.second])
        label = " → ".join(map(format_token, tokens))
        rows.append([label, score(first, pair.first), score(second, pair.second), change])
    return Table(title, rows, "<>>>", ("token", "before", "after", "change"), elastic=0)


def _corrected(fact_context: FactContext, argument: str) -> Table:
    """Compare a sentence with its correction. The argument is "SENTENCE | CORRECTION"."""
    sentence, correction = _two_texts(argument)
    comparison = Comparison(fact_context.sentence(sentence), fact_context.index_scorer, correction)
    return _before_and_after("log10 probabilities, before and after the correction", comparison)


def _added_text(fact_context: FactContext, argument: str) -> Table:
    """Score a sentence before and after the corpus grows. The argument is "SENTENCE | TEXT"."""
    text, added = _two_texts(argument)
    with redirect_notes(lambda note: None):  # Notes about this temporary index would only confuse.
        grown = scorer_with_added_text(fact_context.index_scorer, typed_lines(added), OpenOptions())
    sentence = fact_context.sentence(text)
    comparison = Comparison(sentence, grown, sentence.text)
    return _before_and_after("log10 probabilities, before and after adding the text", comparison)


def _per_token(fact_context: FactContext, argument: str) -> Table:
    """Tabulate the total and the mean log10 probability of two sentences, given as "A | B"."""
    rows = []
    for sentence in map(fact_context.sentence, _two_texts(argument)):
        total, tokens = round(sentence.log10, _DECIMALS), len(sentence)
        cells = [numbers.signed(total, _DECIMALS), str(tokens)]
        rows.append([visible(sentence.text), *cells, numbers.signed(total / tokens, _DECIMALS)])
    headings = ("sentence", "log10", "tokens", "per token")
    return Table("Two sentences", rows, "<>>>", headings, elastic=0)


FIGURES: Figures = {
    "check": _check,
    "corrected": _corrected,
    "added-text": _added_text,
    "per-token": _per_token,
}
