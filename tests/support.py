"""Corpora, Hypothesis strategies and small helpers that many tests use."""

import random
import sys

import numpy as np
import pytest
from hypothesis import strategies as st

import cstlm
from cstlm.model.index_api import store_of
from cstlm.model.smoothing import _methods
from cstlm.succinct.storage import words_of_bytes
from cstlm.text.samples import catalogue

WORDS = ["a", "b", "c", "d", "#", "$", "<unk>", "é", "长"]
# Every smoothing method with its default parameter, so that a new method is tested at once.
DEFAULT_METHODS = list(dict.fromkeys(method.name for method in _methods.METHODS))
METHODS = [*DEFAULT_METHODS, "add-k:0.01", "interpolated:0.1", "kn:0.6"]
IS_WINDOWS = sys.platform == "win32"


def posix_only(reason):
    """Return a mark that skips a test of something that Windows has no equivalent for."""
    return pytest.mark.skipif(IS_WINDOWS, reason=reason)


def short_and_long(short, long):
    """Return two sizes of a randomised test as parameters, with the long run marked slow."""
    return [short, pytest.param(long, marks=pytest.mark.slow)]


def slow_except(values, *, quick):
    """Return the values as parameters, marking slow all but the `quick` ones."""
    assert all(value in values for value in quick)
    return [
        pytest.param(value, marks=() if value in quick else pytest.mark.slow) for value in values
    ]


@st.composite
def corpora(draw, max_sentences=8, max_length=14):
    """Generate a corpus of few words and repeated lines, so that it has long matches.

    The repeats also give it counts of 1, 2, 3 and more.
    """
    words = st.sampled_from(WORDS[: draw(st.integers(1, len(WORDS)))])
    sentence = st.lists(words, min_size=1, max_size=max_length)
    sentences = draw(st.lists(sentence, min_size=1, max_size=max_sentences))
    return sentences + draw(st.lists(st.sampled_from(sentences), max_size=4))


@st.composite
def queries(draw, corpus):
    """Generate a sentence from suffixes of the corpus's sentences and some other words."""
    query = []
    for _ in range(draw(st.integers(0, 3))):
        sentence = draw(st.sampled_from(corpus))
        start = draw(st.integers(0, len(sentence)))
        query += sentence[start:] + draw(st.lists(st.sampled_from([*WORDS, "new"]), max_size=1))
    return query


def index_of(sentences, **options):
    """Return the Index of sentences that are given as lists of words."""
    return cstlm.Index.from_sentences([" ".join(each) for each in sentences], **options)


def store_for(sentences, **options):
    return store_of(index_of(sentences, **options))


def sample_store(name, **options):
    return store_of(cstlm.Index.build(f"sample:{name}", **options))


def sample_sentences(name):
    """Return a sample corpus as a list of words for each sentence."""
    with catalogue()[name].source().open() as file:
        return [line.split() for line in file.read().decode().splitlines()]


def zipf_sentences(seed, count, vocabulary=300):
    """Return sentences whose words follow Zipf's law, and in which whole phrases recur."""
    generator = random.Random(seed)
    words = [f"w{rank}" for rank in range(vocabulary)]
    weights = [1 / (rank + 1) for rank in range(vocabulary)]
    sentences = []
    for _ in range(count):
        sentence = generator.choices(words, weights, k=generator.randint(1, 12))
        if sentences and generator.random() < 0.5:
            sentence += generator.choice(sentences)[-20:]
        sentences.append(sentence)
    return sentences


def words_of_bits(bits):
    """Pack a sequence of bits into 64-bit words."""
    return words_of_bytes(np.packbits(np.array(bits, np.uint8), bitorder="little"))


def sentences_in(index):
    """Return an index's sentences as lists of words."""
    store = store_of(index)
    sentences = (store.sentence(number, 10**6) for number in range(store.sentences))
    return [[store.words.word(symbol) for symbol in sentence] for sentence in sentences]
