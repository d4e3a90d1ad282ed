"""A sentence, coloured by surprise."""

from bisect import bisect_left, bisect_right
from functools import lru_cache

from cstlm.draw.lines import fit, target, width_of
from cstlm.draw.marks import MarkedLines, faint, marked, plain
from cstlm.draw.panes import Pane, PaneSize, Sheet
from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.token_format import spell_token
from cstlm.model.scorer import Scorer

_SURPRISE_STEPS = (0.5, 1.25, 2.25, 3.5)  # of −log10 p
_LABELS = ("", "log10", "matched")
_LABEL_WIDTH = 8


def surprise(log10: float) -> str:
    return f"surprise{bisect_left(_SURPRISE_STEPS, -log10)}"


def totals_line(sentence: ScoredSentence) -> str:
    return (
        f"log10 {numbers.signed(sentence.log10)} over {numbers.counted(len(sentence), 'token')}, "
        f"perplexity {numbers.perplexity(sentence.perplexity)}"
    )


def describe_model(scorer: Scorer) -> str:
    if scorer.is_mixture or not scorer.has_orders:
        return scorer.label
    switches = {"reuse": scorer.reuse, "cache": scorer.cache}
    off = (f"no {name}" for name, is_on in switches.items() if not is_on)
    return ", ".join([f"order {numbers.order_name(scorer.order)}", scorer.label, *off])


class SentenceStrip:
    """The words, wrapped to a width: over their figures, or else each beside its probability."""

    def __init__(self, sentence: ScoredSentence, width: int, has_figures: bool = True) -> None:
        self.sentence, self.height = sentence, len(_LABELS) if has_figures else 1
        self._sizes = [
            max(width_of(spell_token(token)) + 2, len(numbers.signed(score)) + 1)
            if has_figures
            else width_of(spell_token(token)) + len(numbers.brief(10**score)) + 3
            for token, score in zip(sentence.tokens, sentence.scores, strict=True)
        ]
        self._starts, used = [0], 0
        for number, size in enumerate(self._sizes):
            if used and used + size > width - (_LABEL_WIDTH if has_figures else 0):
                self._starts.append(number)
                used = 0
            used += size

    def __len__(self) -> int:
        return len(self._starts)

    def _cells(self, number: int, is_chosen: bool) -> list[str]:
        sentence = self.sentence
        score, name = sentence.scores[number], plain(spell_token(sentence.tokens[number]))
        idea = surprise(score)
        if self.height == 1:
            percent = numbers.brief(10**score)
            if is_chosen:
                return [marked(f"{idea}.box", f"[{name} {percent}]")]
            return [f"{marked(f'{idea}.strong', name)} {faint(percent)}"]
        return [
            marked(f"{idea}.box", f"[{name}]") if is_chosen else marked(f"{idea}.strong", name),
            marked(idea, numbers.signed(score)),
            marked("problem", sentence.formatter.unknown_mark)
            if sentence.unknown[number]
            else faint(sentence.matched[number]),
        ]

    def lines(self, strip: int, chosen: int | None) -> MarkedLines:
        lines = [faint(label.ljust(_LABEL_WIDTH)) for label in _LABELS] if self.height > 1 else [""]
        stop = self._starts[strip + 1] if strip + 1 < len(self) else len(self.sentence)
        for number in range(self._starts[strip], stop):
            for row, cell in enumerate(self._cells(number, number == chosen)):
                lines[row] += target("word", number, fit(cell, self._sizes[number], "^"))
        return lines

    def sheet(self, chosen: int) -> Sheet:
        def lines(shown: range) -> MarkedLines:
            strips = range(shown.start // self.height, -(-shown.stop // self.height))
            found = [line for strip in strips for line in self.lines(strip, chosen)]
            return found[shown.start % self.height :][: len(shown)]

        top = (bisect_right(self._starts, chosen) - 1) * self.height
        return Sheet(len(self) * self.height, lines, focus=range(top, top + self.height))


_strip = lru_cache(4)(SentenceStrip)


def sentence_pane(sentence: ScoredSentence, chosen: int, has_figures: bool = False) -> Pane:
    def source(room: PaneSize) -> Sheet:
        return _strip(sentence, room.width, has_figures).sheet(chosen)

    is_copy = isinstance(sentence, IndexSentence) and sentence.is_in_corpus
    note = faint(
        ("from the corpus, so it scores high · " if is_copy else "")
        + describe_model(sentence.scorer)
    )
    title = totals_line(sentence)
    title = title if has_figures else f"Each {sentence.formatter.noun}'s chance; {title}"
    return Pane(title, source, note, shortest=3 if has_figures else 1, tallest=3)
