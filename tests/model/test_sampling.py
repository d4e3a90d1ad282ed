"""Sampling with a temperature and a top k."""

import math
from collections import Counter

import numpy as np
import pytest

import cstlm
from cstlm.model.smoothing.distribution import DenseDistribution
from cstlm.model.smoothing.sampling import Sampling

VALUES = np.array([0, 0.1, 0.4, 0.2, 0.2, 0.1])


def reshaped(sampling, scale=1.0):
    symbols, weights = sampling.choices(DenseDistribution(VALUES, scale))
    return {
        int(symbol): weight / weights.sum()
        for symbol, weight in zip(symbols, weights, strict=True)
        if weight
    }


@pytest.mark.parametrize("scale", [1.0, 0.0])  # Stupid backoff's scale can underflow.
@pytest.mark.parametrize(
    ("sampling", "expected"),
    [
        (Sampling(0.5), {1: 1 / 26, 2: 16 / 26, 3: 4 / 26, 4: 4 / 26, 5: 1 / 26}),
        (Sampling(top_k=2), {2: 2 / 3, 3: 1 / 3}),
        (Sampling(0.5, 2), {2: 4 / 5, 3: 1 / 5}),
        (Sampling(top_k=99), {1: 0.1, 2: 0.4, 3: 0.2, 4: 0.2, 5: 0.1}),
        (Sampling(0), {2: 1}),
        (Sampling(5e-324), {2: 1}),
        (Sampling(1e300), dict.fromkeys(range(1, 6), 0.2)),
    ],
)
def test_the_new_probabilities(sampling, expected, scale):
    assert reshaped(sampling, scale) == pytest.approx(expected)


def test_words_are_sampled_by_their_new_probabilities():
    model = cstlm.Model("sample:force", 2)
    weights = {word: p**2 for word, p in model.next_words("The", 3)}
    sampled = Counter(
        model.generate("The", seed, 0.5, 3, max_tokens=1).split()[1] for seed in range(3000)
    )
    assert {word: count / 3000 for word, count in sampled.items()} == pytest.approx(
        {word: weight / sum(weights.values()) for word, weight in weights.items()}, abs=0.03
    )


@pytest.mark.parametrize("settings", [{"temperature": 0}, {"top_k": 1}])
@pytest.mark.parametrize("is_mixture", [False, True])
def test_greedy_generation_follows_the_predictions(settings, is_mixture):
    model = cstlm.Model("sample:force", 3)
    if is_mixture:
        model = cstlm.mix([model, cstlm.Model("sample:hong-kong")])
    words = ["The"]
    while len(words) < 9 and (word := model.next_words(" ".join(words), 1)[0][0]) != "</s>":
        words.append(word)
    for seed in range(3):
        assert model.generate("The", seed, max_tokens=8, **settings) == " ".join(words)


def test_a_top_k_that_leaves_out_nothing_gives_the_same_text():
    model = cstlm.Model("sample:force")
    for seed in range(20):
        assert model.generate(seed=seed, top_k=10**6) == model.generate(seed=seed)


@pytest.mark.parametrize("temperature", [-1, math.nan, math.inf, 10**400, "0.7", None, True])
def test_a_bad_temperature_is_refused(figure2, temperature):
    with pytest.raises(cstlm.Error, match="temperature must be a number from 0 up"):
        cstlm.Model(figure2).generate(temperature=temperature)


@pytest.mark.parametrize("top_k", [0, -1, 1.5, "3"])
def test_a_bad_top_k_is_refused(figure2, top_k):
    with pytest.raises(cstlm.Error, match="top_k must be a whole number from 1"):
        cstlm.Model(figure2).generate(top_k=top_k)


@pytest.mark.parametrize("settings", [{"temperature": 0}, {"temperature": 2}, {"top_k": 3}])
def test_no_setting_samples_where_every_probability_is_0(figure2, settings):
    with pytest.raises(cstlm.Error, match="every probability is 0"):
        cstlm.Model(figure2, 3, "mle").generate("dd", **settings)
