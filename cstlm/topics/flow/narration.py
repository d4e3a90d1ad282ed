"""Explains the tiers from `steps.py` in words and formulas, for `page.py`.

The phrases that differ between smoothing methods are templates that each `Method` supplies.
"""

from cstlm.draw.marks import marked, strong
from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.method_wording import fill_template, missing_note
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER
from cstlm.topics.flow.steps import Tier


def word_name(word: IndexWord) -> str:
    """Return the word as it appears in a sentence of the narration."""
    return "the end" if word.token == CLOSE_MARKER else word.sentence.formatter.quoted([word.token])


def context_name(word: IndexWord, k: int) -> str:
    """Return the context of level k as it appears in a sentence of the narration."""
    tokens = word.context_tokens(k)
    is_start = len(tokens) == 1 and tokens[0] == OPEN_MARKER
    return "the start of a sentence" if is_start else word.sentence.formatter.quoted(tokens)


def _describe_passed_mass(word: IndexWord, tier: Tier) -> str:
    template = word.sentence.scorer.method.backoff_wording
    if not template:
        return "Nothing is spared for the unseen."
    amount = marked("interval.strong", numbers.fine_percent(tier.passed))
    return f"{fill_template(template, word, tier.levels[-1])}, {amount} of the whole, goes down."


def _fraction(word: IndexWord, k: int, shows_subtraction: bool = False) -> str:
    """Return the word's discounted count at level k, written over the level's denominator."""
    level = word.level(k)
    total = numbers.trimmed(level.denominator, ",")
    if shows_subtraction and level.discount:
        return f"({level.adjusted:,} − {numbers.trimmed(level.discount)}) / {total}"
    return f"{numbers.trimmed(level.adjusted - level.discount)} / {total}"


def _describe_merged_levels(word: IndexWord, tier: Tier) -> str:
    token, noun = word_name(word), word.sentence.formatter.noun
    lowest, highest = tier.levels[0], tier.levels[-1]
    if tier.to_word:
        effect = f"give {token} {numbers.fine_percent(tier.to_word)}"
    elif lowest <= word.sentence.matched[word.number] and not word.is_unknown:
        effect = f"add nothing to {token}"
    else:
        effect = f"never come before {token}"
    contexts = (
        f"Contexts of {lowest - 1} to {highest - 1} {noun}s"
        if lowest > 1
        else f"Contexts of up to {numbers.counted(highest - 1, noun)}"
    )
    passed = _describe_passed_mass(word, tier) if lowest else ""
    return f"{contexts} are taken together. They {effect}. {passed}"


def _describe_uniform_level(word: IndexWord) -> str:
    scorer = word.sentence.scorer
    noun = word.sentence.formatter.noun
    if scorer.method.gives_zeros:
        return f"Nothing comes down this far, so a {noun} that was not seen above gets 0."
    effect = (
        f"{word_name(word)} is not in the corpus, so it gets only this.{word.spelling_hint}"
        if word.is_unknown
        else f"So even an unknown {noun} gets some."
    )
    outcomes = scorer.store.outcomes
    return f"What is left is shared evenly among all {outcomes:,} possible {noun}s. {effect}"


def _describe_unigram_level(word: IndexWord, tier: Tier) -> str:
    level = word.level(1)
    noun = word.sentence.formatter.noun
    reason = ""
    if not level.adjusted:
        count = "never occurs"
    elif level.by_frequency:
        count = f"occurs {numbers.times(level.adjusted)}"
    else:
        count = f"follows {numbers.counted(level.adjusted, f'different {noun}')}"
        reason = (
            f"That is its count, not how often it occurs, and all {noun}s count {level.total:,}."
        )
    passed = _describe_passed_mass(word, tier)
    text = f"Anywhere in the corpus, {word_name(word)} {count}. {reason} {passed}"
    return text.replace("  ", " ")  # An empty reason leaves two spaces.


def _describe_context_level(word: IndexWord, tier: Tier) -> str:
    """Describe a single level above the unigrams."""
    k = tier.levels[0]
    level = word.level(k)
    token, context = word_name(word), context_name(word, k)
    occurs = f"{context[0].upper()}{context[1:]} occurs {numbers.times(word.context_frequency(k))}"
    if not level.adjusted:
        passed = _describe_passed_mass(word, tier)
        return f"{occurs}, never before {token}, so {token} gets nothing here. {passed}"
    counts = f"{occurs}, {numbers.times(level.frequency)} before {token}."
    if level.adjusted != level.frequency:  # The level uses the continuation count.
        predecessors = numbers.counted(level.adjusted, f"different {word.sentence.formatter.noun}")
        counts += f" Those come after {predecessors}, and that is what counts here."
    method = word.sentence.scorer.method
    if method.backs_off and k < word.sentence.matched[word.number]:
        return f"{counts} But a longer context has seen {token} already, so it gets no more."
    rule = fill_template(method.total_wording, word, k, ",")
    fraction = strong(_fraction(word, k))
    return f"{counts} {rule}, so {token} gets {fraction}. {_describe_passed_mass(word, tier)}"


def describe_tier(word: IndexWord, tier: Tier) -> str:
    """Explain what a tier gives to the word, and what it passes to the tier below."""
    if word.missing_levels and not word.uses(word.top):
        return f"{missing_note(word)}."  # The method's only level has a context that never occurs.
    if len(tier.levels) > 1:
        text = _describe_merged_levels(word, tier)
    elif tier.levels[0] == 0:
        text = _describe_uniform_level(word)
    elif tier.levels[0] == 1:
        text = _describe_unigram_level(word, tier)
    else:
        text = _describe_context_level(word, tier)
    return f"{text} {missing_note(word)}." if word.missing_levels else text


def tier_formula(word: IndexWord, tier: Tier) -> str:
    """Return the arithmetic for what a tier gives the word, or "" if it is merged or gives 0."""
    if len(tier.levels) > 1 or not tier.to_word:
        return ""
    scorer = word.sentence.scorer
    k = tier.levels[0]
    if k:
        # The subtraction is written out only if the narration has mentioned a discount.
        fraction = _fraction(word, k, shows_subtraction="{discount}" in scorer.method.total_wording)
    else:
        fraction = f"1 / {scorer.store.outcomes:,}"
    result = marked("result.strong", numbers.fine_percent(tier.to_word))
    if k < word.top + word.missing_levels:
        return f"the {numbers.fine_percent(tier.reaching)} that came down × {fraction} = {result}"
    return f"{fraction} = {result}"


def describe_contexts(word: IndexWord) -> str:
    """Explain where the word's contexts come from. This is shown before the first tier."""
    sentence = word.sentence
    token = word_name(word)
    contexts = word.top - 1  # The unigram level has none.
    if not contexts:
        return f"{token} has no context that the corpus knows, so only the lowest levels take part."
    if word.context_tokens(2)[0] == OPEN_MARKER:
        return f"Nothing is known yet but that a sentence starts. Press → to see what {token} gets."
    if not sentence.scorer.reuse:
        return f"Reuse is off, so each context of {token} is searched for again."
    previous = sentence.formatter.quoted([sentence.tokens[word.number - 1]])
    opening = "This context ends" if contexts == 1 else f"These {contexts:,} contexts end"
    pronoun = "it" if contexts == 1 else "them"
    return (
        f"{opening} with {previous}, and scoring {previous} has just found {pronoun} in the index. "
        f"That is handed on to {token}, with no new search."
    )
