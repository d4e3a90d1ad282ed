"""Draws a scored sentence, with each word coloured by how much it surprised the model.

This strip heads the pages of the Score view, and notebooks display it too.
"""

from bisect import bisect_left, bisect_right
from functools import lru_cache

from cstlm.draw.lines import clickable, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Pane, PaneContent, PaneSize
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.token_format import format_token
from cstlm.model.scorer import Scorer

_SURPRISE_THRESHOLDS = (0.5, 1.25, 2.25, 3.5)  # the values of −log10 p at which the colour changes
_LABELS = ("", "log10", "matched")  # the labels of the three lines of a detailed strip
_LABEL_WIDTH = 8


def surprise_mark(log10: float) -> str:
    """Return the name of the style that colours a word with this log10 probability."""
    return f"surprise{bisect_left(_SURPRISE_THRESHOLDS, -log10)}"


def matched_cell(sentence: ScoredSentence, number: int) -> str:
    """Return a word's matched length, or the mark for an unknown word."""
    if sentence.unknown[number]:
        return marked("problem", sentence.formatter.unknown_mark)
    return faint(sentence.matched[number])


def totals_line(sentence: ScoredSentence) -> str:
    """Return the sentence's log10 probability, length and perplexity as one phrase."""
    return (
        f"log10 {numbers.signed(sentence.log10)} over {numbers.counted(len(sentence), 'token')}, "
        f"perplexity {numbers.perplexity(sentence.perplexity)}"
    )


def describe_model(scorer: Scorer) -> str:
    """Return the model's order, its smoothing method, and any optimizations that are off."""
    if scorer.is_mixture or not scorer.has_orders:
        return scorer.label
    switches = {"reuse": scorer.reuse, "cache": scorer.cache}
    disabled = (f"no {name}" for name, is_on in switches.items() if not is_on)
    return ", ".join([f"order {numbers.order_name(scorer.order)}", scorer.label, *disabled])


class SentenceStrip:
    """A sentence that is wrapped to a width, giving one or more strips of words.

    With `is_detailed`, a strip has three lines: the words, their log10 probabilities and their
    matched lengths. Otherwise it has one line, in which each word is followed by its probability.
    """

    def __init__(self, sentence: ScoredSentence, width: int, is_detailed: bool = True) -> None:
        self.sentence = sentence
        self.height = len(_LABELS) if is_detailed else 1  # the number of lines in a strip
        self._word_widths = [
            max(width_of(format_token(token)) + 2, len(numbers.signed(score)) + 1)
            if is_detailed
            else width_of(format_token(token)) + len(numbers.coarse_percent(10**score)) + 3
            for token, score in zip(sentence.tokens, sentence.scores, strict=True)
        ]
        self._first_words = [0]  # the index of the first word in each strip
        used = 0
        for number, size in enumerate(self._word_widths):
            if used and used + size > width - (_LABEL_WIDTH if is_detailed else 0):
                self._first_words.append(number)
                used = 0
            used += size

    def __len__(self) -> int:
        """Return the number of strips."""
        return len(self._first_words)

    def _cells(self, number: int, is_chosen: bool) -> list[str]:
        """Return a word's cell for each line of its strip."""
        sentence = self.sentence
        score, name = sentence.scores[number], plain(format_token(sentence.tokens[number]))
        style_name = surprise_mark(score)
        if self.height == 1:
            percent = numbers.coarse_percent(10**score)
            if is_chosen:
                return [marked(f"{style_name}.box", f"[{name} {percent}]")]
            return [f"{marked(f'{style_name}.strong', name)} {faint(percent)}"]
        return [
            marked(f"{style_name}.box", f"[{name}]")
            if is_chosen
            else marked(f"{style_name}.strong", name),
            marked(style_name, numbers.signed(score)),
            matched_cell(sentence, number),
        ]

    def lines(self, strip: int, chosen: int | None) -> MarkedLines:
        """Return the lines of one strip, highlighting the `chosen` word if it is among them."""
        lines = [faint(label.ljust(_LABEL_WIDTH)) for label in _LABELS] if self.height > 1 else [""]
        stop = self._first_words[strip + 1] if strip + 1 < len(self) else len(self.sentence)
        for number in range(self._first_words[strip], stop):
            for row, cell in enumerate(self._cells(number, number == chosen)):
                lines[row] += clickable("word", number, fit(cell, self._word_widths[number], "^"))
        return lines

    def content(self, chosen: int) -> PaneContent:
        """Return all the strips as a pane's content, with the `chosen` word kept in view."""

        def lines(shown: range) -> MarkedLines:
            strips = range(shown.start // self.height, -(-shown.stop // self.height))
            all_lines = [line for strip in strips for line in self.lines(strip, chosen)]
            return all_lines[shown.start % self.height :][: len(shown)]

        top = (bisect_right(self._first_words, chosen) - 1) * self.height
        return PaneContent(len(self) * self.height, lines, focus=range(top, top + self.height))


_cached_strip = lru_cache(4)(SentenceStrip)


def sentence_pane(sentence: ScoredSentence, chosen: int, is_detailed: bool = False) -> Pane:
    """Return a pane with the sentence's strip, its totals and a description of the model."""

    def source(size: PaneSize) -> PaneContent:
        return _cached_strip(sentence, size.width, is_detailed).content(chosen)

    is_copy = isinstance(sentence, IndexSentence) and sentence.is_in_corpus
    note = faint(
        ("from the corpus, so it scores high · " if is_copy else "")
        + describe_model(sentence.scorer)
    )
    title = totals_line(sentence)
    if not is_detailed:
        title = f"Each {sentence.formatter.noun}'s chance; {title}"
    return Pane(title, source, note, min_height=3 if is_detailed else 1, max_height=3)
