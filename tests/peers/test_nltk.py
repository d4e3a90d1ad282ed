"""`cstlm.check` explains the numbers of the real `nltk.lm`."""

import pytest
from nltk import lm, ngrams
from nltk.lm.preprocessing import pad_both_ends, padded_everygram_pipeline
from other_program import CORPUS, SENTENCES

import cstlm

PADDED = {"padding": None, "no-uniform-level": None}
SIZE = len({word for sentence in CORPUS for word in sentence.split()}) + 3
# Each case is NLTK's model, our nearest smoothing method, and the causes that remain at order 3.
MODELS = {
    "Laplace": (lm.Laplace, "add-k:1", {"padding": None, "vocabulary-size": SIZE}),
    "Lidstone": (
        lambda order: lm.Lidstone(0.037, order),
        "add-k:1",
        {"parameter": 0.037, "padding": None, "vocabulary-size": SIZE},
    ),
    "WittenBell": (lm.WittenBellInterpolated, "witten-bell", PADDED),
    "Absolute": (lm.AbsoluteDiscountingInterpolated, "absolute:0.75", PADDED),
    "KneserNey": (lm.KneserNeyInterpolated, "kn:0.1", PADDED),
}


def nltk_perplexities(make_model, order):
    model = make_model(order)
    model.fit(*padded_everygram_pipeline(order, [sentence.split() for sentence in CORPUS]))
    return [
        model.perplexity(ngrams(pad_both_ends(sentence.split(), order), order))
        for sentence in SENTENCES
    ]


@pytest.fixture(scope="module")
def index():
    return cstlm.Index.from_sentences(CORPUS)


@pytest.mark.parametrize("order", [2, 3, 4])
@pytest.mark.parametrize("name", MODELS)
def test_each_model_is_explained_from_its_nearest_method(index, name, order):
    make_model, smoothing, expected = MODELS[name]
    if order == 2 and smoothing.startswith(("add-k", "kn")):
        expected = {cause: value for cause, value in expected.items() if cause != "padding"}
    model = cstlm.Model(index, order=order, smoothing=smoothing)
    result = cstlm.check(model, SENTENCES, nltk_perplexities(make_model, order))
    assert (result.agrees, result.explained, result.scale) == (False, True, "perplexity")
    assert {cause.name: cause.value for cause in result.causes} == expected


@pytest.mark.parametrize("order", [2, 3])
@pytest.mark.parametrize("name", MODELS)
def test_each_model_is_explained_from_the_default_model_and_two_decimals(index, name, order):
    make_model, smoothing, _ = MODELS[name]
    scores = [f"{value:.2f}" for value in nltk_perplexities(make_model, order)]
    causes = {c.name: c.value for c in cstlm.check(cstlm.Model(index), SENTENCES, scores).causes}
    assert (causes["method"], causes["order"]) == (smoothing.partition(":")[0], order)
