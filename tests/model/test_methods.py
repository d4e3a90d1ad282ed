"""The textbook methods: reference values, zeros, and what each cannot do."""

import math
import pickle
import re
from pathlib import Path

import pytest

import cstlm
from cstlm.model.smoothing._methods import METHODS

# The probabilities of d in "abd" on Figure 2 at order 3, and of "tea" and "Kong" after "sell" on
# hong-kong at order 2.
REFERENCE = {
    "mle": (0.333333, 0, 0),
    "add-k": (0.222222, 0.018182, 0.018182),
    "interpolated": (0.247115, 0.012143, 0.022044),
    "witten-bell": (0.265278, 0.013742, 0.029490),
    "absolute": (0.123478, 0.022225, 0.051928),
    "kn:0.75": (0.145345, 0.043586, 0.007179),
    "mkn": (0.267708, 0.036588, 0.008736),
    "stupid-backoff": (0.333333, 0.011881, 0.027723),
    "longest-match": (0.333333, 0, 0),
}


@pytest.mark.parametrize("smoothing", REFERENCE)
def test_reference_values(smoothing, figure2):
    scores = list(cstlm.Model(figure2, 3, smoothing).full_scores("abd"))
    after_sell = dict(cstlm.Model("sample:hong-kong", 2, smoothing).next_words("sell", None))
    found = 10 ** scores[2][0], after_sell["tea"], after_sell["Kong"]
    assert found == pytest.approx(REFERENCE[smoothing], abs=6e-7)


def test_no_compiled_code_bypasses_a_methods_split():
    """A shortcut past `split` would have to name a method's class, or build a Split itself."""
    names = "|".join(kind.__name__ for kind in METHODS)
    shortcut = re.compile(rf"\b({names})\b|\bSplit\(")
    sources = list((Path(__file__).parents[2] / "cstlm" / "model").rglob("*.p[yx][xd]"))
    matching = [source.name for source in sources if shortcut.search(source.read_text("utf-8"))]
    assert matching == ["_methods.pyx"]


def test_a_probability_of_0_is_a_result_and_the_first_is_named(force, caplog):
    model = cstlm.Model(force, 2, "mle")
    assert (model.score("Force The"), model.perplexity("Force The")) == (-math.inf, math.inf)
    assert model.evaluate(["The Force is strong .", "The Force The The"]).perplexity == math.inf
    assert "3 of 11 tokens got a probability of 0" in caplog.text
    assert "the first is ‘The’ in line 2" in caplog.text


def test_stupid_backoff_has_no_perplexity(force, caplog):
    model = cstlm.Model(force, 3, "stupid-backoff")
    with pytest.raises(cstlm.Error, match="no perplexity"):
        model.perplexity("The Force")
    totals = model.evaluate(["The Force"])
    assert math.isnan(totals.perplexity)
    assert totals.log10 == pytest.approx(model.score("The Force"))
    assert "no perplexity" in caplog.text


def test_generating_survives_scores_that_underflow_and_explains_a_dead_end(force):
    prefix = "tea " * 900
    assert cstlm.Model(force, None, "stupid-backoff").generate(prefix, 1).startswith(prefix)
    with pytest.raises(cstlm.Error, match="every probability is 0"):
        cstlm.Model(force, 3, "mle").generate("tea tea")
    copied = cstlm.Model(force, None, "mle").generate(seed=5)
    assert force.count(f"<s> {copied} </s>")


@pytest.mark.parametrize(
    ("smoothing", "message"),
    [
        ("good-turing", "must be one of mle, add-k"),
        ("add-k:0", "k of add-k must be a number above 0"),
        ("add-k:inf", "above 0"),
        ("add-k:1e-200", "too large or too small"),
        ("interpolated:1.5", "λ of interpolated must be a number between 0 and 1"),
        ("kn:nan", "between 0 and 1"),
        ("absolute:", "as in absolute:0.75"),
        ("witten-bell:2", "takes no parameter"),
    ],
)
def test_a_wrong_method_is_refused(smoothing, message):
    with pytest.raises(cstlm.Error, match=message):
        cstlm.Model("sample:figure2", 2, smoothing)


@pytest.mark.parametrize("smoothing", ["mle", "add-k", "stupid-backoff", "longest-match"])
def test_what_an_arpa_file_cannot_hold_is_refused_with_the_reason(smoothing, force, tmp_path):
    with pytest.raises(
        cstlm.Error, match=f"cannot represent {smoothing}: it .*; use one of interp"
    ):
        cstlm.Model(force, 2, smoothing).write_arpa(tmp_path / "model.arpa")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("kind", METHODS)
def test_every_method_pickles_and_explains_itself(kind):
    model = cstlm.Model("sample:hong-kong", 3, str(kind()))
    assert pickle.loads(pickle.dumps(model)).score("sell tea") == model.score("sell tea")
    explained = str(cstlm.explain(model, "we sell Hong Kong wookiee tea"))
    assert kind().label in explained
    assert "nan" not in explained
