"""Tuning discounts, parameters and mixture weights on held-out text."""

import tomllib

import pytest

import cstlm

from naive import NaiveModel
from support import index_of, sample_sentences, zipf_sentences

SENTENCES = zipf_sentences(7, 3600)
HELD_OUT = [" ".join(each) for each in SENTENCES[3000:]]


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    built = index_of(SENTENCES[:3000], discount_depth=4)
    built.save(tmp_path_factory.mktemp("tuning") / "index")
    return built


def saved_parts(model, folder):
    model.save(folder / "model.toml")
    return tomllib.loads((folder / "model.toml").read_text("utf-8"))["part"]


@pytest.mark.parametrize("order", [1, 3, 6, None])
def test_tuning_helps_and_the_file_gives_the_same_scores(index, order, tmp_path):
    model = cstlm.Model(index, order)
    before, tuned = model.evaluate(HELD_OUT), model.tuned(HELD_OUT[:300])
    assert tuned.evaluate(HELD_OUT[:300]).log10 > model.evaluate(HELD_OUT[:300]).log10
    assert order == 1 or tuned.evaluate(HELD_OUT[300:]).log10 > model.evaluate(HELD_OUT[300:]).log10
    assert model.evaluate(HELD_OUT) == before
    tuned.save(tmp_path / "tuned.toml")
    assert cstlm.Model(tmp_path / "tuned.toml").evaluate(HELD_OUT) == tuned.evaluate(HELD_OUT)


@pytest.mark.parametrize("order", [3, None])
def test_tuned_discounts_mean_what_the_file_says_on_every_path(order, tmp_path):
    sentences = sample_sentences("force")
    index = index_of(sentences[:150], discount_depth=3)
    index.save(tmp_path / "index")
    lines = [" ".join(each) for each in sentences[140:]]
    tuned, naive = cstlm.Model(index, order).tuned(lines), NaiveModel(sentences[:150], 1, 3)
    table = saved_parts(tuned, tmp_path)[0]["discounts"]

    def discounts(level, is_top, followers, occurrences):
        found = table["top" if is_top else str(min(level, 3))]
        across = sum(followers >= least for least in (2, 4, 16))
        return found if len(found) == 3 else found[across + 4 * (occurrences >= 2 * followers)]

    models = {tuned: 1e-9, cstlm.Model(tmp_path / "model.toml", reuse=False): 1e-9}
    if order:
        tuned.write_arpa(tmp_path / "tuned.arpa")
        models[cstlm.Model(tmp_path / "tuned.arpa")] = 1e-5
    for sentence in sentences[130:170]:
        expected = [log10 for log10, *_ in naive.full_scores(sentence, order, discounts)]
        for model, tolerance in models.items():
            found = [log10 for log10, *_ in model.full_scores(" ".join(sentence))]
            assert found == pytest.approx(expected, abs=tolerance)
        following = dict(tuned.next_words(" ".join(sentence), None))
        assert (following["</s>"], sum(following.values())) == pytest.approx(
            (10 ** expected[-1], 1)
        )


@pytest.mark.parametrize("name", ["add-k", "interpolated", "absolute"])
def test_a_parameter_is_tuned_to_its_best(index, name, tmp_path):
    tuned = cstlm.Model(index, 2, name).tuned(HELD_OUT)
    best = float(saved_parts(tuned, tmp_path)[0]["method"].partition(":")[2])
    for other in (best * 0.95, best * 1.05):
        near = cstlm.Model(index, 2, f"{name}:{other}")
        assert near.evaluate(HELD_OUT).log10 < tuned.evaluate(HELD_OUT).log10


def test_weights_are_tuned_to_their_best(index, tmp_path):
    parts = [cstlm.Model(index, 2, "witten-bell"), cstlm.Model("sample:force", 2, "witten-bell")]
    text = HELD_OUT[:60] + ["The Force is strong with tea ."] * 40
    tuned = cstlm.mix(parts).tuned(text)
    best = saved_parts(tuned, tmp_path)[0]["weight"]
    for other in (best - 0.01, best + 0.01):
        assert (
            cstlm.mix(parts, [other, 1 - other]).evaluate(text).log10 < tuned.evaluate(text).log10
        )


def test_text_from_the_corpus_gets_a_warning(index, caplog):
    cstlm.Model(index).tuned(HELD_OUT)
    assert not caplog.text
    cstlm.Model(index, 2).tuned([" ".join(each) for each in SENTENCES[:200]] + HELD_OUT[:50])
    assert "appears in the corpus" in caplog.text


def test_a_long_copy_is_tuned_on_in_linear_time():
    model = cstlm.Model(index_of([["a"] * 30_000, ["b"]])).tuned(["a " * 30_000, "b a"])
    assert sum(p for _, p in model.next_words("a", None)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("smoothing", "text", "message"),
    [
        ("witten-bell", ["a"], "no parameters to tune"),
        ("stupid-backoff", ["a"], "not probabilities"),
        ("mkn", [" "], "contains no text"),
    ],
)
def test_what_cannot_be_tuned_says_why(index, smoothing, text, message):
    with pytest.raises(cstlm.Error, match=message):
        cstlm.Model(index, 2, smoothing).tuned(text)
