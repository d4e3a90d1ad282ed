"""Draws a scored sentence, with a colour and a bar for how surprising each word is.

This strip heads the pages of the Score view, and notebooks display it too.
"""

import math
from bisect import bisect_left, bisect_right
from functools import lru_cache

from cstlm.draw.lines import clickable, fit, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Pane, PaneContent, PaneSize
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.sentence.widening import lowered_mark
from cstlm.explanations.token_format import format_token
from cstlm.model.scorer import Scorer

# A word's surprise is −log10 p. Its colour and its bar change below 10%, 1% and 0.1%.
_SURPRISE_THRESHOLDS = (1, 2, 3)
_SURPRISE_BARS = "▂▄▆█"  # The lowest block, ▁, is left out because subwords use it for a space.
_ZERO_SIGN = "✗"  # takes the place of the bar of a word with probability 0
SURPRISE_LEGEND = " ".join(
    [
        faint("likely"),
        "".join(marked(f"surprise{step}", bar) for step, bar in enumerate(_SURPRISE_BARS, 1)),
        faint("surprising"),
    ]
)
_LABELS = ("", "log10", "matched")  # the labels of the three lines of a detailed strip
_LABEL_WIDTH = 8


def surprise_mark(log10: float) -> str:
    """Return the name of the style that colours a word with this log10 probability."""
    if log10 == -math.inf:
        return "problem"
    return f"surprise{bisect_left(_SURPRISE_THRESHOLDS, -log10) + 1}"


def surprise_bar(log10: float) -> str:
    """Return a bar, one cell wide, whose height shows a word's surprise without any colour."""
    if log10 == -math.inf:
        return marked("problem", _ZERO_SIGN)
    return marked(surprise_mark(log10), _SURPRISE_BARS[bisect_left(_SURPRISE_THRESHOLDS, -log10)])


def surprise_coloured(sentence: ScoredSentence) -> str:
    """Return the sentence as one marked string, with each word's colour and bar for its surprise.

    Spaces separate the words, so the string can be wrapped. `SURPRISE_LEGEND` explains the bars.
    """
    return " ".join(
        marked(f"{surprise_mark(log10)}.strong", plain(format_token(token))) + surprise_bar(log10)
        for token, log10 in zip(sentence.tokens, sentence.scores, strict=True)
    )


def matched_cell(sentence: ScoredSentence, number: int) -> str:
    """Return a word's matched length, or the mark for an unknown word."""
    if sentence.unknown[number]:
        return marked("sentinel", sentence.formatter.unknown_mark)
    return faint(sentence.matched[number])


def describe_sentence_perplexity(sentence: ScoredSentence) -> str:
    """Return a phrase such as "perplexity 5.24". Scores that are not probabilities have none."""
    if not sentence.scorer.is_normalised:
        return "no perplexity"
    return f"perplexity {numbers.perplexity(sentence.perplexity)}{lowered_mark(sentence)}"


def totals_line(sentence: ScoredSentence) -> str:
    """Return the sentence's log10 probability, length and perplexity as one phrase."""
    return (
        f"log10 {numbers.signed(sentence.log10)} over {numbers.counted(len(sentence), 'token')}, "
        f"{describe_sentence_perplexity(sentence)}"
    )


def describe_model(scorer: Scorer, in_full: bool = False) -> str:
    """Return the model's order, its smoothing method, and any optimizations that are off.

    The method's name is abbreviated, unless `in_full` is set.
    """
    if scorer.is_mixture:
        return f"mixture of {numbers.counted(len(scorer.parts), 'model')}"
    if not scorer.has_orders:
        return scorer.label
    switches = {"reuse": scorer.reuse, "cache": scorer.cache}
    disabled = (f"no {name}" for name, is_on in switches.items() if not is_on)
    name = scorer.label
    if in_full and (method := scorer.method):
        name = method.title + (f", {method.symbol} = {method.parameter:g}" if method.symbol else "")
    return ", ".join([f"order {numbers.order_name(scorer.order)}", name, *disabled])


class SentenceStrip:
    """A sentence that is wrapped to a width, giving one or more strips of words.

    With `is_detailed`, a strip has three lines: the words, their log10 probabilities and their
    matched lengths. Otherwise it has one line, in which each word is followed by its probability.
    """

    def __init__(self, sentence: ScoredSentence, width: int, is_detailed: bool = True) -> None:
        self.sentence = sentence
        self.height = len(_LABELS) if is_detailed else 1  # the number of lines in a strip
        self._word_widths = [
            max(width_of(format_token(token)) + 2, len(numbers.signed(score)) + 2)
            if is_detailed
            else width_of(format_token(token)) + len(numbers.coarse_percent(10**score)) + 4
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
        style_name, bar = surprise_mark(score), surprise_bar(score)
        if self.height == 1:
            percent = numbers.coarse_percent(10**score)
            if is_chosen:
                return [marked(f"{style_name}.box", f"[{name} {percent}]") + bar]
            return [f"{marked(f'{style_name}.strong', name)} {faint(percent)}{bar}"]
        return [
            marked(f"{style_name}.box", f"[{name}]")
            if is_chosen
            else marked(f"{style_name}.strong", name),
            marked(style_name, numbers.signed(score)) + bar,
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


def sentence_pane(
    sentence: ScoredSentence, chosen: int, is_detailed: bool = False, names_model: bool = False
) -> Pane:
    """Return a pane with the sentence's strip, its totals and the legend for surprise.

    A lesson has a model of its own, so it sets `names_model`. Otherwise the pane's note says
    whether the corpus contains the sentence.
    """

    def source(size: PaneSize) -> PaneContent:
        return _cached_strip(sentence, size.width, is_detailed).content(chosen)

    remark = ""
    if names_model:
        remark = f"{describe_model(sentence.scorer)} · "
    elif isinstance(sentence, IndexSentence) and sentence.is_in_corpus:
        remark = "this sentence occurs in the corpus · "
    title = f"Sentence score: {totals_line(sentence)}"
    note = faint(remark) + SURPRISE_LEGEND
    return Pane(title, source, note, min_height=3 if is_detailed else 1, max_height=3)
