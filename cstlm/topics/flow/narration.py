"""Explains the tiers from `steps.py` in words and formulas, for `page.py`.

A tier is explained in three parts: the counts that its level finds, the arithmetic for what the
word gets, and how much probability is left for the level below. The wording depends only on the
level's numbers and the smoothing method's traits, so a new method needs no text here.
"""

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.sentence import operands
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.level_wording import describe_level, subtracts_discount
from cstlm.explanations.sentence.method_wording import missing_note
from cstlm.explanations.sentence.reasons import (
    describe_missing_context,
    describe_stop,
    level_name,
)
from cstlm.text.tokens.vocabulary import CLOSE_MARKER
from cstlm.topics.flow.steps import Tier


def _describe_merged_levels(word: IndexWord, tier: Tier) -> str:
    lowest, highest = tier.levels[0], tier.levels[-1]
    if tier.to_word:
        effect = f"Together they give {word.quoted} {numbers.fine_percent(tier.to_word)}."
    elif lowest <= word.matched and not word.is_unknown:
        effect = f"They give {word.quoted} nothing."
    else:
        effect = f"None of their contexts is followed by {word.quoted} in the corpus."
    return f"This row combines levels {lowest:,} to {highest:,}. {effect}"


def _describe_uniform_level(word: IndexWord) -> str:
    scorer = word.sentence.scorer
    noun = word.sentence.formatter.noun
    if scorer.method.gives_zeros:
        return (
            "This smoothing method leaves no probability for the uniform level, so a "
            f"{noun} with a count of 0 has a probability of 0."
        )
    if word.is_unknown and not word.level(1).adjusted:
        effect = f"{word.quoted} is not in the corpus, so this is all it gets.{word.spelling_hint}"
    else:
        effect = f"This is why even an unknown {noun} has some probability."
    return (
        "The uniform level divides the remaining probability equally among all "
        f"{scorer.store.outcomes:,} possible {noun}s. {effect}"
    )


def _describe_counts(word: IndexWord, tier: Tier) -> str:
    """Say what a tier finds in the corpus."""
    k = tier.levels[0]
    if len(tier.levels) > 1:
        return _describe_merged_levels(word, tier)
    if word.sentence.scorer.method.backs_off and k < word.matched and not word.is_unknown:
        return (
            f"{word.quoted} was found at level {word.matched}, so this smoothing method does not "
            f"back off to {level_name(k)} for it."
        )
    return describe_level(word, k) if k else _describe_uniform_level(word)


def _factor(word: IndexWord, k: int, extra_digits: int) -> tuple[str, float]:
    """Return the word's share of the mass that reaches level k, as written and as a reader gets."""
    if not k:
        outcomes = word.sentence.scorer.store.outcomes
        return f"1 / {outcomes:,}", 1 / outcomes
    level = word.level(k)
    count, total = f"{level.adjusted:,}", numbers.trimmed(level.denominator, ",")
    kept = float(level.adjusted)
    if level.discount and subtracts_discount(word):
        discount = operands.amount(level.discount, extra_digits)
        count, kept = f"({count} − {discount})", kept - operands.value_of(discount)
    elif level.discount:  # Interpolation keeps a fixed share of each count.
        weight = operands.amount(1 - level.discount / level.adjusted, extra_digits)
        count, kept = f"{weight} × {count}", kept * operands.value_of(weight)
    return f"{count} / {total}", kept / operands.value_of(total)


def _arithmetic(word: IndexWord, tier: Tier) -> str:
    """Return the arithmetic for what a tier gives the word, or "" if there is none to show."""
    k = tier.levels[0]
    if len(tier.levels) > 1:
        return ""
    if not tier.to_word:
        is_unseen = k and not word.level(k).adjusted
        return f"So {word.quoted} gets nothing from this level." if is_unseen else ""
    result = numbers.fine_percent(tier.to_word)

    def recompute(extra: int) -> str:
        reaching = operands.value_of(operands.percent(tier.reaching, extra))
        return numbers.fine_percent(reaching * _factor(word, k, extra)[1])

    extra = operands.digits_needed(result, recompute)
    equation = f"{_factor(word, k, extra)[0]} = {marked('result.strong', result)}"
    if tier.reaching == 1:
        return f"So {word.quoted} gets {equation}."
    reaching = marked("interval", operands.percent(tier.reaching, extra))
    return f"This level receives {reaching}, so {word.quoted} gets {reaching} × {equation}."


def _describe_backoff(word: IndexWord, tier: Tier) -> str:
    """Say how much probability a tier leaves for the tier below, and how it is freed."""
    k = tier.levels[0]
    if not k:
        return ""
    method = word.sentence.scorer.method
    noun = word.sentence.formatter.noun
    if method.gives_zeros:
        return f"No probability is set aside for {noun}s with a count of 0."
    below = level_name(0 if method.uses_one_level else k - 1)
    if method.backs_off:
        return (
            f"A {noun} with a count of 0 backs off to {below}, and its score is multiplied by "
            f"{method.parameter:g}{' at each level' if len(tier.levels) > 1 else ''}."
        )
    level = word.level(k)
    cause = "Discounting frees" if subtracts_discount(word) else f"{method.title} reserves"
    if len(tier.levels) == 1 and level.denominator != level.total:
        added = numbers.trimmed(level.denominator - level.total, ",")
        cause = f"Adding {added} to the total of {level.total:,} frees"
    passed = marked("interval.strong", numbers.fine_percent(tier.passed))
    return f"{cause} {passed} of all the probability for {below}."


def describe_tier(word: IndexWord, tier: Tier) -> list[str]:
    """Return paragraphs on what a tier gives to the word, and what it leaves for the tier below."""
    if word.missing_levels and not word.uses(word.top):
        return [
            f"{missing_note(word)}."
        ]  # The method's only level has a context that never occurs.
    counts = _describe_counts(word, tier)
    if word.missing_levels and tier.levels[-1] == word.top:
        counts = f"{missing_note(word)}. {counts}"
    return [counts, _arithmetic(word, tier), _describe_backoff(word, tier)]


def describe_start(word: IndexWord) -> str:
    """Say which context the flow starts from, and why. This is shown before the first tier."""
    if word.missing_levels:
        text = f"{missing_note(word)}."
    elif word.top == 1:
        text = describe_missing_context(word)
    else:
        context = word.sentence.formatter.quoted(word.context_tokens(word.top))
        text = f"The longest usable context is {context}. {describe_stop(word)}"
    if word.token == CLOSE_MARKER:
        text = f"</s> marks the end of the sentence, and is scored like any other token. {text}"
    elif not word.number:
        text = f"<s> marks the start of the sentence, and is not scored itself. {text}"
    return f"{text} Press → to share out the probability, one level at a time."
