"""Mixing and comparing models over the union of their vocabularies."""

import math
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstlm

from naive import NaiveModel
from support import corpora, index_of, queries, sample_sentences

normalised = st.sampled_from(["mkn", "add-k", "witten-bell", "longest-match"])


def widened_probabilities(naive, union, words, order, smoothing):
    """Return the probability of each word and </s> over `union`, straight from the definition."""
    unknown_shares = len(union - naive.words - {"<unk>"}) + 1
    scores = naive.full_scores(words, order, smoothing)
    return [10**log10 / (unknown_shares if is_unknown else 1) for log10, _, is_unknown in scores]


@given(corpora(), corpora(), normalised, st.sampled_from([0, 0.3, 1]), st.data())
def test_mixing_and_comparing_follow_their_definitions(one, other, smoothing, weight, data):
    other = [[word.replace("a", "z") for word in sentence] for sentence in other]
    models = [cstlm.Model(index_of(one), 2), cstlm.Model(index_of(other), None, smoothing)]
    naives, words = (NaiveModel(one), NaiveModel(other)), data.draw(queries(one + other)) or ["a"]
    union, text = naives[0].words | naives[1].words, " ".join(words)
    first = widened_probabilities(naives[0], union, words, 2, "mkn")
    second = widened_probabilities(naives[1], union, words, None, smoothing)
    expected = [weight * a + (1 - weight) * b for a, b in zip(first, second, strict=True)]

    mixture, state = cstlm.mix(models, [weight, 1 - weight]), cstlm.State()
    assert [10**log10 for log10, *_ in mixture.full_scores(text)] == pytest.approx(expected)
    mixture.BeginSentenceWrite(state)
    stepped = [mixture.BaseFullScore(state, word, state) for word in [*words, "</s>"]]
    assert [10**each.log_prob for each in stepped] == pytest.approx(expected)
    assert [each[1:] for each in stepped] == [each[1:] for each in mixture.full_scores(text)]
    following = dict(mixture.next_words(text, None))
    assert following.keys() == union | {"</s>", "<unk>"}
    assert (math.fsum(following.values()), following["</s>"]) == pytest.approx((1, expected[-1]))

    compared = cstlm.compare(models, [text])
    assert [10**each.log10 for each in compared] == pytest.approx(
        [math.prod(first), math.prod(second)], rel=1e-9, abs=0
    )
    assert [each.oov for each in compared] == [each.evaluate([text]).oov for each in models]


def test_a_corpus_of_one_line_no_longer_wins():
    lines = [" ".join(each) for each in sample_sentences("force")]
    tiny, whole = (
        cstlm.Model(index_of([["hello", "there", "."]])),
        cstlm.Index.from_sentences(lines[:200]),
    )
    assert (
        tiny.evaluate(lines[200:]).perplexity < cstlm.Model(whole).evaluate(lines[200:]).perplexity
    )
    first, second = cstlm.compare([tiny, whole], lines[200:])
    assert first.perplexity > 10 * second.perplexity


def test_a_mixture_of_mixtures_has_their_parts_and_pickles():
    a, b, c = (cstlm.Model("sample:force", 2), "sample:hong-kong", cstlm.Model("sample:force"))
    nested, flat = cstlm.mix([cstlm.mix([a, b]), c]), cstlm.mix([a, b, c], [0.25, 0.25, 0.5])
    assert nested.score("Hong Kong is strong") == flat.score("Hong Kong is strong")
    assert pickle.loads(pickle.dumps(flat)).generate(seed=2) == flat.generate(seed=2)


def test_a_tiny_probability_in_every_part_stays_finite():
    model = cstlm.Model(index_of([["a"] * 5000, ["b"]]))
    text = "a " * 3000 + "b"
    assert cstlm.mix([model, model]).score(text) == pytest.approx(model.score(text))


def test_parts_that_read_text_differently_are_given_the_same(caplog):
    cased, lower = (cstlm.Index.from_sentences(["A b"], lowercase=each) for each in (False, True))
    assert "B" in cstlm.mix([cased, lower])
    assert "build each one with --lowercase" in caplog.text


@pytest.mark.parametrize(
    ("second", "weights", "message"),
    [
        ("sample:force", [0.5, 0.4], r"0.5 \(part 1\) \+ 0.4 \(part 2\) sum to 0.9"),
        ("sample:force", [1.5, -0.5], "weight of part 1 is 1.5"),
        ("sample:force", [1], "2 parts, so it needs a list of 2"),
        ("sample:dna", None, r"\(sample:force\) is a word model but part 2 \(sample:dna\) is a c"),
    ],
)
def test_a_wrong_mixture_is_refused(second, weights, message):
    with pytest.raises(cstlm.Error, match=message):
        cstlm.mix(["sample:force", second], weights)


def test_scores_that_are_no_probabilities_cannot_be_mixed(force):
    with pytest.raises(cstlm.Error, match=r"part 2.*stupid-backoff"):
        cstlm.mix([force, cstlm.Model(force, 2, "stupid-backoff")])
