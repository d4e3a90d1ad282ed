"""One plain sentence on why a word scored as it did."""

from itertools import compress

from cstlm.topics import numbers
from cstlm.topics.scoring.sentence import Sentence, Word
from cstlm.topics.scoring.unknown_words import tokenisation_warning


def _main_source(word: Word) -> str:
    band = max(word.outline, key=lambda band: band.share)
    first, last = band.levels[0], band.levels[-1]
    where = f"levels {first} to {last}" if first < last else f"level {first}"
    source = where if last else "the uniform level"
    return f"{numbers.percent(band.share)} of the probability comes from {source}"


def spelling_hint(word: Word) -> str:
    near = ", ".join(word.sentence.speller.quoted(each.split(" ")) for each in word.suggestions)
    return f" The corpus has {near}." if near else ""


def reason(word: Word) -> str:
    speller, top = word.sentence.speller, word.top
    token, matched = speller.quoted([word.token]), word.sentence.matched[word.number]
    if word.is_unknown:
        words = word.sentence.engine.store.words
        counted = ", and takes the counts of <unk>" if words.unknown < len(words) else ""
        return (
            f"{token} is not in the vocabulary{counted}; {_main_source(word)}.{spelling_hint(word)}"
        )
    if top == 1:
        finding = f"{token} is scored with no context"
        if word.sentence.engine.order != 1:
            finding += f", since {speller.quoted(word.context_tokens(2))} never occurs"
    else:
        k = min(matched + 1, top)  # the shortest context that misses it, or the longest there is
        seen = word.level(k).frequency
        finding = (
            f"{speller.quoted(word.context_tokens(k))} occurs "
            f"{numbers.times(word.context_frequency(k))}, "
            f"{numbers.times(seen) if seen else 'never'} before {token}"
        )
    return f"{finding}; {_main_source(word)}."


def sentence_warning(sentence: Sentence) -> str | None:
    unknown = list(compress(sentence.tokens, sentence.unknown))
    return tokenisation_warning(sentence.engine.store, unknown, len(unknown), len(sentence))
