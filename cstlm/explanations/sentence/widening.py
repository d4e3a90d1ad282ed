"""Says how widening a model to a combined vocabulary lowered its scores for a sentence.

Comparisons and mixtures both widen their models (see `cstlm.model.mixing.mixture`). Each function
here returns "" where that changed nothing.
"""

import math
from collections.abc import Iterable

from cstlm.explanations import numbers
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken

LOWERED_MARK = "†"


def lowered_mark(scored: ScoredSentence | ScoredToken) -> str:
    """Return the sign that refers the reader from a lowered score to `describe_lowered_sides`."""
    return LOWERED_MARK if scored.is_lowered else ""


def lacked_words(sentence: ScoredSentence) -> str:
    """Return how many words widening added to the model's vocabulary, as in "31 words"."""
    return numbers.counted(sentence.scorer.unknown_shares - 1, sentence.formatter.noun)


def _score_noun(sentence: ScoredSentence) -> str:
    return "probability" if sentence.scorer.is_normalised else "score"


def describe_lowered_word(word: ScoredToken) -> str:
    """Give a token's score on its model's own vocabulary, and say why a comparison's is lower."""
    if not word.is_lowered:
        return ""
    sentence = word.sentence
    show = numbers.log10_percent if sentence.scorer.is_normalised else numbers.probability
    own = word.unwidened.log10
    return (
        f"On its own vocabulary, this model gives {word.quoted} a {_score_noun(sentence)} of "
        f"{show(own)} (log10 {numbers.signed(own)}). The comparison divides that equally among "
        f"<unk> and the {lacked_words(sentence)} that only the other model knows."
    )


def _own_total(sentence: ScoredSentence) -> tuple[str, str]:
    """Return the name and value of a figure for the sentence on its model's own vocabulary.

    Both are "" if the sentence's probability is 0 on any vocabulary.
    """
    own = sentence.unwidened
    if math.isfinite(own.perplexity):
        return "perplexity", numbers.perplexity(own.perplexity)
    return ("total", numbers.signed(own.log10)) if sentence.is_lowered else ("", "")


def _own_scores(sides: dict[str, ScoredSentence]) -> str:
    """Give the own-vocabulary scores of one side, or of both if they have one kind of total."""
    first = next(iter(sides.values()))
    losses = [numbers.signed(math.log10(side.scorer.unknown_shares)) for side in sides.values()]
    figure, _ = _own_total(first)
    values = numbers.and_list([_own_total(side)[1] for side in sides.values()])
    subject, total = f"its own vocabulary, {next(iter(sides))} scores", f"its {figure} is"
    if len(sides) > 1:
        subject = "their own vocabularies, A and B score"
        total = "their perplexities are" if figure == "perplexity" else "their totals are"
    return f"On {subject} each unknown {first.formatter.noun} {numbers.and_list(losses)} higher" + (
        f", and {total} {values}." if figure else "."
    )


def describe_lowered_sides(first: ScoredSentence, second: ScoredSentence) -> str:
    """Say why a comparison lowered the marked scores, and what each side gives without that."""
    sides = {"A": first, "B": second}
    lowered = {name: side for name, side in sides.items() if side.has_lowered_word}
    if not lowered:
        return ""
    groups = [lowered]
    if len({_own_total(side)[0] for side in lowered.values()}) > 1:
        groups = [{name: side} for name, side in lowered.items()]
    (name, side), *others = lowered.items()
    lacked = (
        f"{side.formatter.noun}s that a model" if others else f"{lacked_words(side)} that {name}"
    )
    reason = (
        f"{LOWERED_MARK} For a fair comparison, the models use their combined vocabulary, which "
        f"divides the {_score_noun(side)} of <unk> among <unk> and the {lacked} lacks."
    )
    return " ".join([reason, *map(_own_scores, groups)])


def describe_lowered_parts(named_parts: Iterable[tuple[str, ScoredSentence]]) -> str:
    """Say why a mixture raised its parts' perplexities, and what each part gives without that."""
    lowered = [(name, part) for name, part in named_parts if part.is_lowered]
    if not lowered:
        return ""
    _, first = lowered[0]
    noun = first.formatter.noun
    reason = (
        "The parts of the mixture use their combined vocabulary of "
        f"{numbers.counted(first.scorer.types, noun)}, so each divides its probability of <unk> "
        f"equally among <unk> and the {noun}s that it lacks."
    )
    effects = (
        f"The part ‘{name}’ lacks {lacked_words(part)}, which raises its perplexity from "
        f"{numbers.perplexity(part.unwidened.perplexity)} on its own vocabulary to "
        f"{numbers.perplexity(part.perplexity)}."
        for name, part in lowered
    )
    return " ".join([reason, *effects])
