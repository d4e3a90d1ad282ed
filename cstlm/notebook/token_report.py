"""Describes one token of a scored sentence: in a paragraph, and in detail with its calculation.

`sentence_report.py` and `comparison_report.py` choose which tokens to describe.
"""

import math
from collections.abc import Iterator

from cstlm.draw.lines import wrap
from cstlm.draw.marks import MarkedLines, marked
from cstlm.explanations import numbers
from cstlm.explanations.sentence.any_model import MixedWord
from cstlm.explanations.sentence.arpa_sentence import BackoffWord
from cstlm.explanations.sentence.base import ScoredSentence, ScoredToken
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.neural_sentence import NeuralWord
from cstlm.explanations.sentence.predictions import PredictionSummary
from cstlm.explanations.sentence.quantities import probability_formula
from cstlm.explanations.sentence.widening import describe_lowered_word, lowered_mark
from cstlm.model.index_scorer import index_scorers_in
from cstlm.notebook.report import DETAILS_INDENT, Block, Details, Paragraph, Preformatted
from cstlm.pages.panes.sentence_strip import describe_model, surprise_mark
from cstlm.text.visible import visible
from cstlm.topics.backoff.picture import path_table
from cstlm.topics.mixture.picture import parts_table
from cstlm.topics.scoring import picture

_PREDICTIONS_IN_A_PARAGRAPH = 3
_FORMULA_INDENT = 5  # for the continuation of a formula that does not fit on one line
_LEVELS_GUIDE = (
    "Read a table of levels from the bottom up. Level 0 is the uniform distribution, and level k "
    "uses the k-gram that ends with the token. p is the probability after that level, and the "
    "share is how much of the final probability the level supplies.",
    "The count is the k-gram's frequency (c) or its continuation count (N1+), and the total is the "
    "sum of such counts over all the tokens that follow the same context. N1, N2 and N3+ say how "
    "many of those tokens have a count of 1, of 2, and of 3 or more. D is the discount, and γ is "
    "the discounted mass. The intervals are the suffix array rows of the k-gram and its context. "
    "A narrow table leaves out some of these columns.",
    "With Kneser-Ney smoothing, p = (count − D + γ × the p of the level below) / total. "
    "The lines under each table work out p level by level, with enough digits to repeat the "
    "arithmetic on a calculator.",
    "A sign after a number says how it was obtained: ↺ means reused from the previous token, "
    "◆ read from the cache, ◇ computed on the fly, and Σ read from the index's stored totals. "
    "A * marks a fallback discount.",
)


def score_noun(sentence: ScoredSentence) -> str:
    """Return "probability", or "score" for a model whose scores are not probabilities."""
    return "probability" if sentence.scorer.is_normalised else "score"


def short_score(word: ScoredToken) -> str:
    """Return a token's probability as a percentage, or its score as a plain number."""
    is_probability = word.sentence.scorer.is_normalised
    return (numbers.log10_percent if is_probability else numbers.probability)(word.log10)


def model_name(sentence: ScoredSentence) -> str:
    """Return the model's source and settings, as in "novel.txt (order 4, MKN)"."""
    return f"{visible(sentence.scorer.origin.name)} ({describe_model(sentence.scorer)})"


def join_sentences(*sentences: str) -> str:
    return " ".join(filter(None, sentences))


def _own_reason(word: ScoredToken) -> str:
    """Return why the token got its score, or "" for a neural model, which has nothing to add."""
    return "" if isinstance(word.unwidened, NeuralWord) else word.unwidened.reason


def reason_for(word: ScoredToken) -> str:
    """Return why the token got its score. A mixture also gives the reason of its main part."""
    own = word.unwidened
    if not isinstance(own, MixedWord) or own.log10 == -math.inf:
        return join_sentences(_own_reason(word), describe_lowered_word(word))
    if own.is_unknown:
        division = own.narration(own.main_part) if own.main_part in own.lowered_parts else ""
        return join_sentences(own.reason, division, describe_lowered_word(word))
    in_main_part = own.sentence.parts[own.main_part].word(own.number)
    main_reason = "" if in_main_part.is_unknown else _own_reason(in_main_part)
    return join_sentences(own.reason, own.narration(own.main_part), main_reason)


def _format_predictions(sentence: ScoredSentence, predictions: PredictionSummary) -> list[str]:
    """Return each prediction with its probability, leaving out those whose probability is 0."""
    shown = numbers.fine_percent if sentence.scorer.is_normalised else numbers.decimal
    return [
        f"{sentence.formatter.quoted([token])} ({shown(probability)})"
        for token, probability in predictions.likeliest
        if probability
    ]


def describe_predictions(word: ScoredToken, predictions: PredictionSummary) -> str:
    """Return a sentence that lists the top few predictions, and gives the token's rank."""
    listed = _format_predictions(word.sentence, predictions)[:_PREDICTIONS_IN_A_PARAGRAPH]
    if not listed:
        return ""
    top = "prediction here is" if len(listed) == 1 else "predictions here are"
    rank = f"; {word.quoted} ranks {numbers.ordinal(predictions.rank)} of {predictions.outcomes:,}"
    return f"The top {top} {numbers.and_list(listed)}{rank if word.log10 > -math.inf else ''}."


def _table(word: ScoredToken, width: int) -> MarkedLines:
    """Draw how the model computed a token's score, or nothing for a neural model."""
    if isinstance(word, IndexWord):
        return picture.level_table(word, word.outline[::-1], width, is_narrated=False)
    if isinstance(word, BackoffWord):
        return path_table(word, width)
    return parts_table(word, width) if isinstance(word, MixedWord) else []


def _worked_formulas(word: IndexWord, width: int) -> MarkedLines:
    """Work out the probability in each row of the table of levels, from the bottom up."""
    levels = [group.levels[-1] for group in word.outline if not group.is_mixed]
    if word.sentence.scorer.method.uses_one_level:
        levels = [k for k in levels if k]  # Such a method has no use for the uniform level.
    formulas = (probability_formula(word, k) for k in levels if word.uses(k))
    return [line for formula in formulas for line in wrap(formula, width, _FORMULA_INDENT)]


def _calculation(word: ScoredToken, width: int) -> Iterator[Block]:
    """Yield the table for a token. A mixture also gets an account of each part that has one."""
    if table := _table(word, width):
        formulas = _worked_formulas(word, width) if isinstance(word, IndexWord) else []
        yield Preformatted([*table, *formulas])
    if isinstance(word, MixedWord):
        for number, part in enumerate(word.sentence.parts):
            if part.scorer.has_orders:
                part_word = part.unwidened.word(word.number)
                yield Paragraph(
                    f"{word.narration(number)} {part_word.reason}{part_word.source_note}"
                )
                yield from _calculation(part_word, width)


def _describe_own_calculation(word: ScoredToken) -> str:
    """Say why a token's calculation ends with more than its score, or return "" if it does not."""
    if not word.is_lowered:
        return ""
    return (
        f"The calculation below uses the model's own vocabulary, and gives "
        f"{numbers.probability(word.unwidened.log10)}. On the combined vocabulary, that is divided "
        f"by {word.sentence.scorer.unknown_shares:,}."
    )


def token_details(
    word: ScoredToken, predictions: PredictionSummary, width: int, label: str = ""
) -> Details:
    """Return a token's reason, predictions and calculation, under a summary of its score."""
    name = marked(f"{surprise_mark(word.log10)}.strong", word.quoted)
    score = f"{score_noun(word.sentence)} {numbers.probability(word.log10)}"
    if isinstance(word, IndexWord) and word.sentence.scorer.is_normalised:
        score = picture.probability_title(word)
    listed = ", ".join(_format_predictions(word.sentence, predictions))
    texts = (
        _own_reason(word) + word.unwidened.source_note,
        listed and f"Predictions: {listed}",
        _describe_own_calculation(word),
    )
    paragraphs = [Paragraph(text) for text in texts if text]
    return Details(
        f"{label}{name}: {score}, log10 {numbers.signed(word.log10)}{lowered_mark(word)}",
        [*paragraphs, *_calculation(word.unwidened, width - DETAILS_INDENT)],
    )


def table_guide(*sentences: ScoredSentence) -> list[Block]:
    """Return a guide to the tables of levels, if any of these sentences has such tables."""
    if not any(index_scorers_in(sentence.scorer) for sentence in sentences):
        return []
    return [Details("How to read the tables", [*map(Paragraph, _LEVELS_GUIDE)])]
