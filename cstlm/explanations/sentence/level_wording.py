"""Says in plain words which counts one level finds for a word, and which discount applies.

The Why and Levels pages share these sentences. `quantities.py` explains the same numbers one at a
time, in the paper's notation.
"""

from cstlm.explanations import numbers
from cstlm.explanations.sentence.index_sentence import IndexWord
from cstlm.explanations.sentence.reasons import describe_occurrences


def subtracts_discount(word: IndexWord) -> bool:
    """Return whether the smoothing method's formula subtracts a discount from each count."""
    return "{discounted_count}" in word.sentence.scorer.method.worked_formula


def _describe_discount(word: IndexWord, k: int) -> str:
    """Say which discount applies to the word's count at level k, with a leading space, or ""."""
    level = word.level(k)
    if not (level.adjusted and subtracts_discount(word)):
        return ""
    which = ""
    if word.sentence.scorer.method.discounts_per_level == 3:
        which = f" for a count of {level.adjusted if level.adjusted < 3 else '3 or more'}"
    return f" The discount{which} is {numbers.trimmed(level.discount)}."


def _describe_unigram_level(word: IndexWord) -> str:
    level = word.level(1)
    noun = word.sentence.formatter.noun
    if not level.adjusted:
        return f"{word.quoted} does not occur in the corpus, so its count is 0."
    # An unknown word has a count only if the corpus has counts for <unk>.
    subject = f"{word.quoted} is scored as <unk>, which" if word.is_unknown else word.quoted
    occurs = f"occurs {numbers.times(word.unigram_frequency)}"
    if level.by_frequency:
        return (
            f"The unigram level ignores the context: {subject} {occurs} in a total of "
            f"{numbers.counted(level.total, 'token')}.{_describe_discount(word, 1)}"
        )
    predecessors = numbers.counted(level.adjusted, f"distinct {noun}")
    text = (
        f"{subject} {occurs}, after {predecessors}, so its continuation count is "
        f"{level.adjusted:,}, out of a total of {level.total:,}."
    )
    if word.unigram_frequency > level.adjusted + 1:
        text += f" A rarer {noun} with more contexts would rank higher here."
    return text + _describe_discount(word, 1)


def _describe_context_level(word: IndexWord, k: int) -> str:
    """Describe a single level above the unigrams."""
    level = word.level(k)
    text = describe_occurrences(word, k)
    if not level.adjusted:
        return text
    if level.total != word.context_frequency(k):
        text += (
            f" This level uses continuation counts (distinct preceding "
            f"{word.sentence.formatter.noun}s), so the count is {level.adjusted:,} and the total "
            f"is {level.total:,}, not {word.context_frequency(k):,}."
        )
    return text + _describe_discount(word, k)


def describe_level(word: IndexWord, k: int) -> str:
    """Describe the counts of level k ≥ 1, and say why they differ from frequencies if they do."""
    return _describe_unigram_level(word) if k == 1 else _describe_context_level(word, k)
