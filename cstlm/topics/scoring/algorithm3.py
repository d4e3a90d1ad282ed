"""Algorithm 3 for one word, line by line. The numbers in the code are the paper's lines."""

from bisect import bisect_right
from itertools import accumulate
from typing import NamedTuple

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord, LevelGroup, WorkDone
from cstlm.explanations.sentence.method_wording import missing_note
from cstlm.explanations.sentence.quantities import (
    LevelQuantities,
    probability_formula,
    quantities,
    uniform_meaning,
)
from cstlm.explanations.trace import Step, Trace
from cstlm.text.tokens.vocabulary import OPEN_MARKER

CODE = (
    " 4 p ← 1 / σ",
    " 5 for k from 1 to m:",
    " 6   stop if the context does not occur",
    " 8   find the k-gram: one backward step",
    "11   c ← frequency; below m, N1+(•)",
    "12   d ← the sum of c over followers",
    "13   N1, N2, N3+ ← followers by their c",
    "19   D ← the discount for this c",
    "22   γ ← D1·N1 + D2·N2 + D3+·N3+",
    "23   p ← (c − D + γ·p) / d",
    "24 return p, and the k-grams' nodes",
)
_FIRST_LEVEL_LINE, _LAST_LEVEL_LINE, _RETURN = 2, 9, 10
STEPS_A_LEVEL = len(LevelQuantities._fields)


class ScoreState(NamedTuple):
    band: int
    known: int  # how many of its quantities have been found
    work: WorkDone  # over the sentence so far


def why_it_stops(word: IndexWord) -> str:
    sentence, top = word.sentence, word.top
    if word.missing:
        return f"{missing_note(word)}."
    if top == sentence.index_scorer.order:
        return f"Level {top} is the model's order."
    if word.ngram_tokens(top)[0] == OPEN_MARKER:
        return "The context has reached <s>, and there is no longer one."
    context = sentence.formatter.quoted(word.context_tokens(top + 1))
    return f"{context} never occurs, so the recursion ends: there is no level {top + 1} to divide."


def _level_step(word: IndexWord, number: int, band: LevelGroup, known: int) -> Step[ScoreState]:
    k = band.levels[-1]
    level, before = word.levels[k - 1], word.sentence.work_before(word.number)
    formula = probability_formula(word, k)
    if band.levels[1:]:
        return Step(
            _LAST_LEVEL_LINE,
            ScoreState(number, STEPS_A_LEVEL, before.plus(level.after_counts)),
            f"Levels {band.levels[0]} to {k} all find the same counts, so they are taken together.",
            [formula],
        )
    earlier = word.levels[k - 2].after_counts if k > 1 else WorkDone()
    spent = {1: earlier, 2: level.after_search}.get(known, level.after_counts)
    quantity = quantities(word, k)[known - 1]
    working = f"{quantity.notation} = {marked('result.strong', quantity.value)}  {quantity.source}"
    if known > 2:
        working = f"{quantity.name} = {working}"
    return Step(
        _FIRST_LEVEL_LINE + known - 1,
        ScoreState(number, known, before.plus(spent)),
        quantity.meaning,
        [formula if known == STEPS_A_LEVEL else working],
        quantity.link,
    )


def algorithm3_trace(word: IndexWord) -> Trace[ScoreState]:
    sentence, bands = word.sentence, word.bands
    sizes = [STEPS_A_LEVEL if len(band.levels) == 1 else 1 for band in bands[1:]]
    starts = [0, *accumulate(sizes, initial=1)]

    def step(number: int) -> Step[ScoreState]:
        band = bisect_right(starts, number) - 1
        if band == 0:
            state = ScoreState(0, STEPS_A_LEVEL, sentence.work_before(word.number))
            return Step(0, state, uniform_meaning(word), [probability_formula(word, 0)])
        if band < len(bands):
            return _level_step(word, band, bands[band], number - starts[band] + 1)
        score = sentence.scores[word.number]
        result = marked("result.strong", numbers.signed(score))
        work = sentence.work_before(word.number).plus(word.levels[-1].after_counts)
        closing = "A sentence's score is the sum of its words' log10."
        if work != sentence.work_before(word.number + 1):
            closing = (
                "After so long a match the engine skips levels, and only its work is carried on."
            )
        return Step(
            _RETURN,
            ScoreState(band - 1, STEPS_A_LEVEL, work),
            f"{why_it_stops(word)} {closing}",
            [f"log10 {numbers.probability(score)} = {result}"],
        )

    return Trace("Algorithm 3", CODE, starts[-1] + 1, step)
