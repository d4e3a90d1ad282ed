"""`Model.probability`, and the error that leads NLTK's users to it."""

import numpy as np
import pytest

import cstlm
from cstlm import kenlm

from support import METHODS


@pytest.mark.parametrize("smoothing", METHODS)
@pytest.mark.parametrize("order", [1, 3, None])
def test_it_equals_the_scores_of_a_sentence(force, order, smoothing):
    model = cstlm.Model(force, order, smoothing)
    tokens = ["The", "Force", "is", "zzz", "strong", "</s>"]
    for opening in ([], ["<s>"], ["<s>", "<s>"]):
        scores = model.full_scores(" ".join(tokens[:-1]), bos=bool(opening))
        for place, (log10, *_) in enumerate(scores):
            context = opening + tokens[:place]
            for given in (context, tuple(context), " ".join(context), " ".join(context).encode()):
                assert model.probability(tokens[place], given) == pytest.approx(10**log10)


@pytest.mark.parametrize(
    ("source", "context", "tokens"),
    [("sample:force", "The Force", ["The", "Force"]), ("characters", "a b ", [*"a b "])],
)
def test_it_equals_the_distribution_of_next_words(source, context, tokens):
    if source == "characters":
        source = cstlm.Index.from_sentences(["a b ab", "b a b b"], unit="char")
    model = cstlm.Model(source, order=4)
    for opening in ([], ["<s>"]):
        for word, expected in model.next_words(context, top=None, bos=bool(opening)):
            assert model.probability(word, opening + tokens) == pytest.approx(expected)
            assert model.probability(word, " ".join([*opening, context])) == pytest.approx(expected)
    assert model.probability("<s>", context) == 0


@pytest.mark.parametrize(
    ("word", "context", "problem"),
    [
        ("is strong", "The Force", "is 2 words"),
        ("", "The Force", "is 0 words"),
        ("is", ["The Force"], "is 2 words"),
        ("is", 3, "a string or a list of tokens"),
        (["is"], "The Force", "must be str or bytes"),
    ],
)
def test_anything_but_single_tokens_is_refused(force, word, context, problem):
    with pytest.raises(cstlm.Error, match=problem):
        cstlm.Model(force).probability(word, context)


@pytest.mark.parametrize("context", [["The"], ("The",), "The", [], np.array(["The"])])
def test_a_context_is_not_taken_for_bos(force, context):
    model = cstlm.Model(force)
    for call in (model.score, model.full_scores, kenlm.Model("sample:force").score):
        with pytest.raises(cstlm.Error, match=r"model\.probability"):
            call("Force", context)


@pytest.mark.parametrize("switch", [0, 1, None, np.False_, np.array(1)])
def test_other_truth_values_still_work(force, switch):
    model = cstlm.Model(force)
    assert model.score("Force", switch, switch) == model.score("Force", bool(switch), bool(switch))
