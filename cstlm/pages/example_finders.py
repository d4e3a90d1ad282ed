"""Words and sentences of any corpus that show a point, and are few enough to be shown whole."""

from collections.abc import Iterator
from random import Random
from typing import TypeVar

import numpy as np

from cstlm.explanations.experiments import NoExampleError
from cstlm.pages.fact_context import FactContext
from cstlm.text.tokens._vocabulary import FIRST_WORD

MOST_LINES = 7  # that a student is asked to count in
_MOST_TRIED, _MOST_SEEN = 2_000, 30_000  # words that are counted up; and those that are only read

Found = TypeVar("Found")


def first(found: Iterator[Found], wanted: str) -> Found:
    for each in found:
        return each
    raise NoExampleError(wanted)


def words(fact_context: FactContext, random: Random, least: int, most: int) -> Iterator[str]:
    """In random order, those of letters alone that occur from `least` to `most` times."""
    counts = fact_context.store.fm.frequencies(FIRST_WORD, len(fact_context.store.words))
    fitting = (FIRST_WORD + np.flatnonzero((least <= counts) & (counts <= most))).tolist()
    tried = random.sample(fitting, min(len(fitting), _MOST_TRIED))
    return filter(is_plain, map(fact_context.store.words.word, tried))


def is_plain(token: str) -> bool:
    return token.isalpha() and len(token) <= 12


def context(fact_context: FactContext, random: Random, lead: int = 0) -> str:
    """A word with a few followers. The commonest is a word, and has that `lead` on the next."""

    def is_telling(word: str) -> bool:
        (token, _), *_ = followers = fact_context.followers(word)
        counts = [count for _, count in followers]
        is_varied = 2 <= len(counts) <= 4 and counts[0] >= counts[1] + lead
        return is_varied and is_plain(token)

    found = filter(is_telling, words(fact_context, random, 3, MOST_LINES))
    return first(found, "word with a few different followers")


def follower(fact_context: FactContext, random: Random, word: str) -> str:
    found = [token for token, _ in fact_context.followers(word) if is_plain(token)]
    return first(iter(random.sample(found, len(found))), f"plain word after ‘{word}’")


def unseen(fact_context: FactContext, random: Random, word: str) -> str:
    """One of the likeliest words that never follow this one."""
    seen = {token for token, _ in fact_context.followers(word)} | {word}
    likely = (token for token, _ in fact_context.under(2, "mkn").next_words(word, 60))
    found = [token for token in likely if is_plain(token) and token not in seen]
    if not found:
        raise NoExampleError(f"word that never follows ‘{word}’")
    return random.choice(found[:3])


def sentences(
    fact_context: FactContext, random: Random, least: int, most: int
) -> Iterator[list[str]]:
    """Those of that many tokens, with words first and in all but a few places."""
    store = fact_context.store
    for number in random.sample(range(store.sentences), min(store.sentences, _MOST_SEEN)):
        if not least < store.boundaries[number + 1] - store.boundaries[number] <= most + 1:
            continue
        tokens = [*map(store.words.word, store.sentence(number, most))]
        is_wordy = all(map(is_plain, tokens[:-1])) and (is_plain(tokens[-1]) or tokens[-1] in ".!?")
        if is_wordy and tokens[0][1:] == tokens[0][1:].lower() and len(set(tokens)) == len(tokens):
            yield tokens


def sentence(fact_context: FactContext, random: Random, least: int, most: int) -> list[str]:
    return first(
        sentences(fact_context, random, least, most), f"plain sentence of {least} to {most} words"
    )


def is_good_toy(text: str) -> bool:
    """It has a pair that repeats, and few enough letters for a small tree."""
    pairs = [text[start : start + 2] for start in range(len(text) - 1)]
    triples = {text[start : start + 3] for start in range(len(text) - 2)}
    is_small = 3 <= len(set(text)) <= 6 and len(triples) >= len(text) - 3
    return (
        7 <= len(text) <= 11
        and is_small
        and max(map(text.count, text)) >= 3
        and len(set(pairs)) < len(pairs)
    )


def toy_from(fact_context: FactContext, random: Random) -> str:
    """A word of the corpus, to be indexed letter by letter."""
    size = len(fact_context.store.words)
    tried = random.sample(range(FIRST_WORD, size), min(size - FIRST_WORD, _MOST_SEEN))
    lower = (
        word
        for word in map(fact_context.store.words.word, tried)
        if word.isalpha() and word.islower()
    )
    return first(filter(is_good_toy, lower), "short word in which letters repeat")


def made_up_toy(random: Random) -> str:
    while not is_good_toy(
        text := "".join(random.choices("abcd", (4, 4, 3, 1), k=random.randint(8, 10)))
    ):
        pass
    return text
