"""Distributions after frequent contexts, whose follower lists are kept between calls."""

from concurrent.futures import ThreadPoolExecutor
from random import Random

import numpy as np
import pytest

import cstlm
from cstlm.model.api import scorer_of
from cstlm.model.fast import next_words
from cstlm.model.fast._match import longest_context
from cstlm.model.fast._next_words import ContextLevels
from cstlm.model.smoothing.distribution import DenseDistribution

from support import METHODS, index_of, zipf_sentences

# After the twelve words of STEM, every level has many followers.
STEM = list("abcdefghijkl")
CORPUS = zipf_sentences(3, 1500) + [[*STEM[i % 3 :], f"w{i % 40}"] for i in range(90)]
CONTEXTS = ["", "w0", "w0 w0", "w1 w0 w0", "w30", "w0 unseen", "unseen w0", " ".join(STEM)]


@pytest.fixture(scope="module")
def index():
    return index_of(CORPUS)


def test_the_contexts_have_from_none_to_the_most_broad_levels(index):
    scorer = scorer_of(cstlm.Model(index))
    contexts = (scorer.encode_context(context, False) for context in CONTEXTS)
    broad = {
        len(
            ContextLevels(
                scorer.smoother, each, *longest_context(scorer.smoother, each)
            ).broad_levels()
        )
        for each in contexts
    }
    assert {0, 1, 2, 7} <= broad


@pytest.mark.parametrize("smoothing", METHODS)
@pytest.mark.parametrize("order", [2, 3, None])
@pytest.mark.parametrize("bos", [True, False])
def test_the_lists_give_what_scoring_and_a_dense_array_give(index, order, smoothing, bos):
    model, random = cstlm.Model(index, order, smoothing), Random(0)
    scorer = scorer_of(model)
    for context in CONTEXTS:
        for word, probability in model.next_words(context, None, bos=bos):
            log10 = list(model.full_scores(f"{context} {word}", bos, False))[-1][0]
            assert probability == pytest.approx(10**log10, rel=1e-9, abs=0)
        distribution = scorer.distribution(scorer.encode_context(context, bos))
        dense = DenseDistribution(distribution.all_probabilities())
        for count in (1, 2, 3, 10, 30):
            assert distribution.top(count) == dense.top(count)
        if dense.total():
            points = [0, *(random.random() for _ in range(50))]
            assert [*map(distribution.symbol_at, points)] == [*map(dense.symbol_at, points)]


def test_a_word_that_leads_no_list_can_still_be_the_likeliest():
    """Thirty words beat `both` after `a b`, and thirty others beat it after `b`."""
    corpus = [["a", "b", f"x{i}"] for i in range(30)] * 10 + [["a", "b", "both"]] * 9
    corpus += [["c", "b", f"y{i}"] for i in range(30)] * 40 + [["c", "b", "both"]] * 30
    model = cstlm.Model(index_of(corpus), 3, "interpolated:0.8")
    assert model.next_words("a b", 1, bos=False)[0][0] == "both"


def test_the_kept_lists_stay_within_their_limit(index, monkeypatch):
    expected = [cstlm.Model(index).generate(seed=seed) for seed in range(40)]
    monkeypatch.setattr(next_words, "_KEPT_BYTES_LIMITS", (20_000, 20_000))
    model = cstlm.Model(index)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda seed: model.generate(seed=seed), range(40))) == expected
    predictor = scorer_of(model).predictor
    sizes = [followers.max_bytes for followers in predictor._kept_lists.values()]
    assert 0 < predictor.kept_bytes == sum(sizes) <= 20_000


def test_a_kept_list_is_not_changed_by_its_users(index):
    scorer = scorer_of(cstlm.Model(index))
    context = scorer.encode_context("w0", False)
    first = scorer.distribution(context).all_probabilities()
    expected = first.copy()
    first[:] = 0
    assert np.array_equal(scorer.distribution(context).all_probabilities(), expected)
