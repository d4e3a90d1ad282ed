"""Finds words and sentences in any corpus that make good examples for lessons and problems.

A good example illustrates a point, and is small enough to show whole and to work through by hand.
The finders draw on the caller's random generator, so a seed always gives the same example. Those
that return a single example raise `NoExampleError` if the corpus has none.
"""

from collections.abc import Iterator
from random import Random
from typing import TypeVar

import numpy as np

from cstlm.explanations.experiments import NoExampleError
from cstlm.pages.fact_context import FactContext
from cstlm.text.tokens._vocabulary import FIRST_WORD

MAX_LINES_TO_COUNT = 7  # the most corpus lines in which a student is asked to count
_MAX_QUERIED = 2_000  # candidates to try when each one needs a query of the index
_MAX_SCANNED = 30_000  # candidates to try when each one only needs to be read
_MAX_PLAIN_WORD_LENGTH = 12

Example = TypeVar("Example")


def first_example(examples: Iterator[Example], description: str) -> Example:
    """Return the first example, or raise an error that describes what could not be found."""
    for example in examples:
        return example
    raise NoExampleError(description)


def random_words(
    fact_context: FactContext, random: Random, minimum: int, maximum: int
) -> Iterator[str]:
    """Yield plain words that occur between `minimum` and `maximum` times, in random order."""
    counts = fact_context.store.fm.frequencies(FIRST_WORD, len(fact_context.store.words))
    candidates = (FIRST_WORD + np.flatnonzero((minimum <= counts) & (counts <= maximum))).tolist()
    sampled = random.sample(candidates, min(len(candidates), _MAX_QUERIED))
    return filter(is_plain_word, map(fact_context.store.words.word, sampled))


def is_plain_word(token: str) -> bool:
    """Return whether a token is a short word made only of letters."""
    return token.isalpha() and len(token) <= _MAX_PLAIN_WORD_LENGTH


def find_context(fact_context: FactContext, random: Random, lead: int = 0) -> str:
    """Return a rare word that has two to four distinct followers.

    Its most frequent follower is a plain word, and follows it at least `lead` more times than the
    second most frequent does.
    """

    def is_suitable(word: str) -> bool:
        followers = fact_context.followers(word)
        most_frequent, _ = followers[0]
        counts = [count for _, count in followers]
        is_varied = 2 <= len(counts) <= 4 and counts[0] >= counts[1] + lead
        return is_varied and is_plain_word(most_frequent)

    candidates = filter(is_suitable, random_words(fact_context, random, 3, MAX_LINES_TO_COUNT))
    return first_example(candidates, "word that is followed by two to four distinct words")


def find_follower(fact_context: FactContext, random: Random, word: str) -> str:
    """Return a random plain word that follows `word` in the corpus."""
    candidates = [token for token, _ in fact_context.followers(word) if is_plain_word(token)]
    return first_example(
        iter(random.sample(candidates, len(candidates))), f"suitable word that follows ‘{word}’"
    )


def find_unseen_follower(fact_context: FactContext, random: Random, word: str) -> str:
    """Return a word that never follows `word`, but that a bigram model finds likely after it."""
    seen = {token for token, _ in fact_context.followers(word)} | {word}
    likely = (token for token, _ in fact_context.with_model(2, "mkn").next_words(word, 60))
    candidates = [token for token in likely if is_plain_word(token) and token not in seen]
    if not candidates:
        raise NoExampleError(f"word that never follows ‘{word}’")
    return random.choice(candidates[:3])


def random_sentences(
    fact_context: FactContext, random: Random, minimum: int, maximum: int
) -> Iterator[list[str]]:
    """Yield plain sentences of `minimum` to `maximum` tokens, in random order.

    Every token is a plain word, except that the last may be a full stop, ! or ?. No token is
    repeated, and the first has no capital after its initial letter.
    """
    store = fact_context.store
    for number in random.sample(range(store.sentences), min(store.sentences, _MAX_SCANNED)):
        if not minimum < store.boundaries[number + 1] - store.boundaries[number] <= maximum + 1:
            continue
        tokens = [*map(store.words.word, store.sentence(number, maximum))]
        if (
            all(map(is_plain_word, tokens[:-1]))
            and (is_plain_word(tokens[-1]) or tokens[-1] in ".!?")
            and tokens[0][1:] == tokens[0][1:].lower()
            and len(set(tokens)) == len(tokens)
        ):
            yield tokens


def find_sentence(
    fact_context: FactContext, random: Random, minimum: int, maximum: int
) -> list[str]:
    """Return a random plain sentence of `minimum` to `maximum` tokens."""
    return first_example(
        random_sentences(fact_context, random, minimum, maximum),
        f"simple sentence of {minimum} to {maximum} words",
    )


def is_good_toy(text: str) -> bool:
    """Return whether a string has a small but interesting suffix tree.

    It must be short and use few distinct letters. Some letter must occur three times and some
    bigram twice, but at most one trigram may be a repeat.
    """
    bigrams = [text[start : start + 2] for start in range(len(text) - 1)]
    distinct_trigrams = {text[start : start + 3] for start in range(len(text) - 2)}
    is_small = 3 <= len(set(text)) <= 6 and len(distinct_trigrams) >= len(text) - 3
    return (
        7 <= len(text) <= 11
        and is_small
        and max(map(text.count, text)) >= 3
        and len(set(bigrams)) < len(bigrams)
    )


def find_toy_text(fact_context: FactContext, random: Random) -> str:
    """Return a word of the corpus that makes a good toy text when indexed letter by letter."""
    size = len(fact_context.store.words)
    sampled = random.sample(range(FIRST_WORD, size), min(size - FIRST_WORD, _MAX_SCANNED))
    candidates = (
        word
        for word in map(fact_context.store.words.word, sampled)
        if word.isalpha() and word.islower()
    )
    return first_example(filter(is_good_toy, candidates), "short word with repeated letters")


def random_toy_text(random: Random) -> str:
    """Return a random string of the letters a to d that makes a good toy text."""
    while True:
        length = random.randint(8, 10)
        text = "".join(random.choices("abcd", weights=(4, 4, 3, 1), k=length))
        if is_good_toy(text):
            return text
