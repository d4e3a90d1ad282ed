"""Says in plain words why an index scored a word as it did, and what a sentence's score means.

`IndexWord.reason` and `IndexWord.source_note` get their text from here. The words of other kinds of
model have less to say, and say it in their own classes.
"""

from __future__ import annotations

from itertools import compress
from typing import TYPE_CHECKING

from cstlm.explanations import numbers
from cstlm.explanations.places import place_name
from cstlm.explanations.sentence import operands
from cstlm.explanations.sentence.base import ScoredSentence
from cstlm.explanations.sentence.method_wording import missing_note
from cstlm.explanations.sentence.tokenisation_advice import TextSample, tokenisation_warning
from cstlm.text.tokens.vocabulary import OPEN_MARKER
from cstlm.text.visible import visible

if TYPE_CHECKING:  # `IndexWord` gets its wording from here.
    from cstlm.explanations.sentence.index_sentence import IndexWord


def level_name(k: int) -> str:
    """Return a level's name as it appears in a sentence, such as "the unigram level"."""
    return {0: "the uniform level", 1: "the unigram level"}.get(k, f"level {k}")


def _main_source(word: IndexWord) -> str:
    """Return a sentence that names the levels that contribute most of the word's probability."""
    quantity = "probability" if word.sentence.scorer.is_normalised else "score"
    largest = max(word.outline, key=lambda group: group.share)
    if not largest.share:
        return f"The {quantity} is therefore 0."
    first, last = largest.levels[0], largest.levels[-1]
    source = f"levels {first} to {last}" if first < last else level_name(first)
    return f"{numbers.opening_percent(largest.share)} of the {quantity} comes from {source}."


def describe_occurrences(word: IndexWord, k: int) -> str:
    """Say how often the context of level k occurs, and how often the word follows it."""
    context = word.sentence.formatter.quoted(word.context_tokens(k))
    occurrences, followed = word.context_frequency(k), word.level(k).frequency
    opening = f"The context {context} occurs {numbers.times(occurrences)}"
    if not followed:
        return (
            f"{opening}, but is {'not' if occurrences == 1 else 'never'} followed by {word.quoted}."
        )
    if followed == occurrences:
        return f"{opening}, and is {'' if followed == 1 else 'always '}followed by {word.quoted}."
    return f"{opening}, and is followed by {word.quoted} {numbers.times(followed)}."


def describe_missing_context(word: IndexWord) -> str:
    """Say why a word whose top level is the unigram level has no context."""
    if word.sentence.scorer.order == 1:
        return "A model of order 1 uses no context."
    formatter = word.sentence.formatter
    return (
        f"The preceding {formatter.noun}, {formatter.quoted(word.context_tokens(2))}, does not "
        f"occur in the corpus, so {word.quoted} is scored without a context."
    )


def describe_stop(word: IndexWord) -> str:
    """Explain why the recursion ends at the word's top level."""
    sentence, top = word.sentence, word.top
    if word.missing_levels:
        return f"{missing_note(word)}."
    if top == sentence.scorer.order:
        return f"The model's order is {top}, so there is no higher level."
    if word.ngram_tokens(top)[0] == OPEN_MARKER:
        return "No context can extend beyond <s>, so there is no higher level."
    context = sentence.formatter.quoted(word.context_tokens(top + 1))
    return (
        f"The {'longer ' if top > 1 else ''}context {context} does not occur in the corpus, so the "
        f"recursion stops at level {top}, and nothing is divided by zero."
    )


def _context_finding(word: IndexWord) -> str:
    """Say how often the word follows the context that best explains its score."""
    if word.top == 1:
        occurrences = numbers.times(word.unigram_frequency)
        return f"{describe_missing_context(word)} {word.quoted} occurs {occurrences} in the corpus."
    # Take the shortest context that the word never follows, or else the longest context.
    k = min(word.matched + 1, word.top) if word.uses(word.top - 1) else word.top
    return describe_occurrences(word, k)


def index_reason(word: IndexWord) -> str:
    """Say what the corpus shows about a word, and which levels its probability comes from."""
    if word.is_unknown and word.sentence.formatter.settings.tokenizer:
        return f"{word.quoted} does not occur in the corpus. {_main_source(word)}"
    if word.is_unknown:
        words = word.sentence.scorer.store.words
        treatment = "takes the counts of" if words.unknown < len(words) else "is scored as"
        return (
            f"{word.quoted} is not in the vocabulary, so it {treatment} <unk>. "
            f"{_main_source(word)}{word.spelling_hint}"
        )
    if word.missing_levels and not word.uses(word.top):
        return f"{missing_note(word)}."
    summary = f"{_context_finding(word)} {_main_source(word)}"
    return f"{summary} {missing_note(word)}." if word.missing_levels else summary


def locate_match(word: IndexWord) -> str:
    """Return a sentence on where the word's longest match occurs, with a leading space, or ""."""
    if (number := word.source_sentence) is None:
        return ""
    formatter = word.sentence.formatter
    others = word.level(word.matched).frequency - 1
    more = f" and in {numbers.counted(others, 'other place')}" if others else ""
    ngram = formatter.quoted(word.ngram_tokens(word.matched))
    return f" The longest match, {ngram}, occurs at {place_name(formatter.store, number)}{more}."


def describe_perplexity(sentence: ScoredSentence) -> str:
    """Say how the tokens' scores add up to the sentence's score, and work out its perplexity."""
    text = (
        "The sentence's score is the sum of the log10 scores of its "
        f"{numbers.counted(len(sentence), 'token')}, counting </s> but not <s>, so every token "
        "lowers it."
    )
    if note := sentence.note:
        return f"{text} {visible(note[0].upper() + note[1:])}."
    if sentence.perplexity >= numbers.HUGE_PERPLEXITY:
        return text
    result = numbers.perplexity(sentence.perplexity)

    def surprise(extra_digits: int) -> str:
        return f"{abs(sentence.log10):.{3 + extra_digits}f}"

    def recompute(extra_digits: int) -> str:
        return numbers.perplexity(10 ** (float(surprise(extra_digits)) / len(sentence)))

    exponent = f"{surprise(operands.digits_needed(result, recompute))} / {len(sentence)}"
    return f"{text} Perplexity corrects for length: 10^({exponent}) = {result}."


def sentence_warning(sentence: ScoredSentence) -> str | None:
    """Return a warning if the sentence has suspiciously many unknown words, or else None."""
    unknown = list(compress(sentence.tokens, sentence.unknown))
    sample = TextSample(unknown, sentence.text.encode())
    return tokenisation_warning(sentence.scorer, sample, len(unknown), len(sentence))
