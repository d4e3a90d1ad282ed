"""The engine's probabilities against the brute-force model in tests/naive.py."""

import math
import random
from concurrent.futures import ThreadPoolExecutor
from functools import cache

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cstlm

from naive import NaiveModel
from support import (
    METHODS,
    corpora,
    index_of,
    queries,
    sample_sentences,
    short_and_long,
    zipf_sentences,
)

orders = st.sampled_from([1, 2, 3, 4, 5, 8, 12, 100, None])
smoothings = st.sampled_from(["mkn", "mkn", "kn", *METHODS])
SWITCHES = [{}, {"reuse": False}, {"cache": False}, {"reuse": False, "cache": False}]


def assert_same_scores(found, expected):
    found, expected = list(found), list(expected)
    assert [score[1:] for score in found] == [score[1:] for score in expected]
    assert [score[0] for score in found] == pytest.approx([s[0] for s in expected], abs=1e-9, rel=0)


def check_against_naive(corpus, query, order=None):
    expected = NaiveModel(corpus).full_scores(query, order)
    for switches in SWITCHES:
        model = cstlm.Model(index_of(corpus), order, **switches)
        assert_same_scores(model.full_scores(" ".join(query)), expected)


@pytest.mark.parametrize("examples", short_and_long(100, 600))
@pytest.mark.parametrize("cache_depth", [0, 2, 10])
def test_scores_match_the_naive_model(cache_depth, examples):
    @settings(max_examples=examples)
    @given(
        data=st.data(),
        corpus=corpora(),
        order=orders,
        smoothing=smoothings,
        discount_depth=st.sampled_from([1, 2, 10]),
        min_count=st.sampled_from([1, 1, 3]),
        bos=st.booleans(),
        eos=st.booleans(),
    )
    def check(data, corpus, order, smoothing, discount_depth, min_count, bos, eos):
        index = index_of(
            corpus, cache_depth=cache_depth, discount_depth=discount_depth, min_count=min_count
        )
        naive = NaiveModel(corpus, min_count, discount_depth)
        for query in (data.draw(queries(corpus)), corpus[0]):
            expected = naive.full_scores(query, order, smoothing, bos, eos)
            for switches in SWITCHES:
                model = cstlm.Model(index, order, smoothing, **switches)
                assert_same_scores(model.full_scores(" ".join(query), bos, eos), expected)
                total = sum(score[0] for score in expected)
                assert model.score(" ".join(query), bos, eos) == pytest.approx(total, abs=1e-9)

    check()


smoothed = smoothings.filter(lambda each: each not in ("mle", "longest-match", "stupid-backoff"))


@given(data=st.data(), corpus=corpora(), order=orders, smoothing=smoothed, bos=st.booleans())
def test_every_distribution_sums_to_one(data, corpus, order, smoothing, bos):
    index = index_of(corpus, cache_depth=data.draw(st.sampled_from([0, 2, 10])))
    context = " ".join(data.draw(queries(corpus)))
    outcomes = {*index.vocabulary, "<unk>", "</s>"}
    for switches in SWITCHES:
        model = cstlm.Model(index, order, smoothing, **switches)
        scores = [[*model.full_scores(f"{context} {w}", bos, False)][-1][0] for w in outcomes]
        assert math.fsum(10**score for score in scores) == pytest.approx(1, abs=1e-12)
        assert min(scores) > -math.inf


@cache
def force_models():
    """Return an index and a naive model of the same sentences, and a text to score."""
    sentences = sample_sentences("force")
    training, held_out = sentences[:200], sentences[190:]
    return index_of(training), NaiveModel(training), held_out


@pytest.mark.parametrize("order", [2, 4, 7, None])
@pytest.mark.parametrize("smoothing", METHODS)
def test_real_discounts_match_the_naive_model(order, smoothing):
    """Small random corpora nearly always get the fallback discounts, and this corpus does not."""
    index, naive, held_out = force_models()
    model = cstlm.Model(index, order, smoothing)
    for sentence in held_out:
        expected = naive.full_scores(sentence, order, smoothing)
        assert_same_scores(model.full_scores(" ".join(sentence)), expected)


@pytest.mark.parametrize("cache_depth", [0, 2, 10])
@pytest.mark.parametrize("order", [1, 3, 5, 12, None])
def test_whole_texts_score_as_their_sentences_do_one_word_at_a_time(order, cache_depth):
    sentences = zipf_sentences(3, 3300)
    index = index_of(sentences[:3000], cache_depth=cache_depth, discount_depth=4)
    lines = [" ".join(sentence) for sentence in sentences[2900:]]
    batch, plain = cstlm.Model(index, order), cstlm.Model(index, order, reuse=False)
    for line in lines:
        assert_same_scores(batch.full_scores(line), plain.full_scores(line))
    assert batch.evaluate(lines).log10 == pytest.approx(sum(map(plain.score, lines)), rel=1e-12)


def test_threads_do_not_change_a_result():
    lines = [" ".join(sentence) for sentence in zipf_sentences(4, 20_000)]
    model = cstlm.Model(cstlm.Index.from_sentences(lines[:5000]))
    assert model.evaluate(lines, threads=3) == model.evaluate(lines, threads=1)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(model.score, lines[:3000])) == list(map(model.score, lines[:3000]))


def test_counts_of_counts_use_adjusted_counts_throughout():
    """KenLM gives −1.301030 here, because it counts each order's last n-gram by its frequency."""
    lines = [f"{who} {verb} north" for who in ("we", "they", "gulls") for verb in ("sail", "row")]
    model = cstlm.Model(cstlm.Index.from_sentences([*lines, *["crabs sail home"] * 2]), 2)
    assert model.score("<unk>", bos=False, eos=False) == pytest.approx(-1.380211, abs=1e-6)


@pytest.mark.parametrize("order", [1, 2, 1000, None])
@pytest.mark.parametrize("query", ["a", "a a", "a b c", "x y z", ""])
@pytest.mark.parametrize("corpus", [["a"], ["a b c"] * 50, ["a a a a a a"]])
def test_edge_cases(corpus, query, order):
    check_against_naive([line.split() for line in corpus], query.split(), order)


@pytest.mark.parametrize("switches", [{}, {"reuse": False}])
def test_a_mismatch_after_a_5000_character_match(switches):
    line = "".join(random.Random(5).choices("abcdefgh", k=5001))
    wrong = "a" if line[-1] != "a" else "b"
    model = cstlm.Model(cstlm.Index.from_sentences([line], unit="char"), **switches)
    *_, before, last = model.full_scores(line[:-1] + wrong, eos=False)
    assert before[:2] == (pytest.approx(0, abs=1e-12), 5001)
    # From level 100 up, each context has one follower and the fallback discount, and so halves p.
    *_, shorter = model.full_scores(line[-101:-1] + wrong, bos=False, eos=False)
    assert last[0] == pytest.approx(shorter[0] + 4901 * math.log10(0.5), abs=1e-9)
    assert last[0] < -1400
    assert last[1] == shorter[1]


def test_a_long_line_scores_against_itself():
    """Word by word this would take five billion backward steps."""
    line = "".join(random.Random(6).choices("abcdefgh", k=100_000))
    model = cstlm.Model(cstlm.Index.from_sentences([line, line], unit="char"))
    assert [matched for _, matched, _ in model.full_scores(line)] == list(range(2, 100_003))
