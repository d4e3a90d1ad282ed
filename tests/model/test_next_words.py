"""Predicting and sampling the next word, which must agree with scoring that word."""

from collections import Counter
from itertools import islice
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cstlm
from cstlm.model.api import scorer_of

from support import METHODS, corpora, index_of, queries, short_and_long

models = st.tuples(st.sampled_from([1, 2, 3, 5, None]), st.sampled_from(METHODS))


@pytest.mark.parametrize("examples", short_and_long(150, 800))
def test_the_distribution_is_what_scoring_gives(examples):
    @settings(max_examples=examples)
    @given(corpora(), models, st.sampled_from([0, 10]), st.booleans(), st.integers(0, 4), st.data())
    def check(corpus, order_and_smoothing, cache_depth, bos, top, data):
        order, smoothing = order_and_smoothing
        model = cstlm.Model(index_of(corpus, cache_depth=cache_depth), order, smoothing)
        context = " ".join(data.draw(queries(corpus)))
        predictions = model.next_words(context, None, bos=bos)
        vocabulary = {word for sentence in corpus for word in sentence}
        assert {word for word, _ in predictions} == vocabulary | {"</s>", "<unk>"}
        for word, probability in predictions:
            score = list(model.full_scores(f"{context} {word}", bos, False))[-1][0]
            assert probability == pytest.approx(10**score, rel=1e-9, abs=0)
        probabilities = [probability for _, probability in predictions]
        assert probabilities == sorted(probabilities, reverse=True)
        assert model.next_words(context, top, bos=bos) == predictions[:top]

        index_scorer = scorer_of(model)
        distribution = index_scorer.distribution(index_scorer.encode_context(context, bos))
        assert distribution.total() == pytest.approx(sum(probabilities), abs=1e-12)
        if smoothing != "stupid-backoff" and (smoothing != "mle" or any(probabilities)):
            assert distribution.total() == pytest.approx(1, abs=1e-12)
        for symbol, probability in distribution.top(None):
            likelier = sum(each > probability for each in probabilities)
            assert distribution.rank(symbol) == 1 + likelier

    check()


def test_by_character_a_space_at_the_end_is_context():
    model = cstlm.Model(cstlm.Index.from_sentences(["ab c", "abd"] * 3, unit="char"))
    assert model.next_words("ab ", 1)[0][0] == "c"
    assert {word for word, _ in model.next_words("ab", 2)} == {" ", "d"}


def test_words_are_drawn_by_their_probability(figure2):
    model, random = cstlm.Model(figure2, 3), Random(1)
    index_scorer = scorer_of(model)
    context = index_scorer.encode_context("ab", True)
    firsts = (next(islice(index_scorer.sample_symbols(context, random), 1), 1) for _ in range(4000))
    drawn = Counter(map(index_scorer.outcome_name, firsts))
    for word, probability in model.next_words("ab", None):
        assert drawn[word] / 4000 == pytest.approx(probability, abs=0.02)
