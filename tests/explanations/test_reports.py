"""`cstlm.explain` leads with the reasons for a score, and keeps the details for later."""

import re

import pytest

import cstlm

from support import DEFAULT_METHODS

SENTENCE = "The Force is tea Forse ."


def prose(result):
    return " ".join(str(result).split())


@pytest.fixture(scope="module")
def models(force, tmp_path_factory):
    path = tmp_path_factory.mktemp("reports") / "force.arpa"
    index = cstlm.Model(force, 3)
    index.write_arpa(path)
    arpa = cstlm.Model(path)
    return {"index": index, "arpa": arpa, "mixture": cstlm.mix([index, arpa])}


@pytest.mark.parametrize("kind", ["index", "arpa", "mixture"])
def test_the_reasons_come_before_the_table_and_the_details(models, kind):
    explanation = cstlm.explain(models[kind], SENTENCE)
    text = prose(explanation)
    parts = [
        f"log10 probability of −{-explanation.log10:.3f} over 7 tokens",
        "The most surprising word is ‘tea’",
        "The second most surprising is ‘Forse’",
        "All tokens",
        "Details for each token",
    ]
    positions = [text.index(part) for part in parts]
    assert positions == sorted(positions)
    assert text.count("sum to 1") == 1


@pytest.mark.parametrize("kind", ["index", "arpa", "mixture"])
def test_a_notebook_folds_the_details_and_nothing_else(models, kind):
    html = cstlm.explain(models[kind], SENTENCE)._repr_html_()
    unfolded = re.sub(r"<details>.*?</details>", "", html, flags=re.DOTALL)
    assert len(re.findall(r"<summary[^>]*>‘", html)) == 7
    assert "The most surprising word" in unfolded
    assert "Predictions:" not in unfolded


@pytest.mark.parametrize("smoothing", DEFAULT_METHODS)
def test_only_probabilities_are_called_probabilities_and_said_to_sum_to_1(force, smoothing):
    text = prose(cstlm.explain(cstlm.Model(force, 2, smoothing), "The Force is strong ."))
    is_probability = smoothing != "stupid-backoff"
    assert ("This sentence has a log10 probability" in text) == is_probability
    assert text.count("whose probabilities sum to 1") == is_probability


def test_contexts_without_a_distribution_are_not_said_to_sum_to_1(force):
    text = prose(cstlm.explain(cstlm.Model(force, 3, "mle"), SENTENCE))
    assert "‘tea’, with a probability of 0%" in text
    assert "sum to between 0.0000 and 1.0000" in text


def test_a_character_model_speaks_of_characters_and_says_which_one(figure2):
    text = prose(cstlm.explain(cstlm.Model(figure2, 3), "abcaabc"))
    assert "The most surprising character is ‘a’ (token 5)" in text


def test_a_comparison_explains_its_largest_difference_before_its_table(models):
    first, second = (
        cstlm.explain(models["index"], f"The Force is {word} .") for word in ("tea", "strong")
    )
    text = prose(first.compare(second))
    lead, _, rest = text.partition("All tokens")
    assert re.search(r"A gives a probability of \S+ to ‘tea’.*B gives .* to ‘strong’", lead)
    assert "In B, ‘strong’" in rest
    assert "Details" not in prose(first.compare(first))


def test_a_token_has_its_predictions(models):
    token = cstlm.explain(models["index"], SENTENCE).tokens[3]
    assert token.predictions == token.expected
    assert token.predictions[0] == pytest.approx(models["index"].next_words("The Force is", 1)[0])
