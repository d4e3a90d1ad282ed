"""`cstlm.check` finds the conventions that another program used, and invents none."""

import itertools
import math
import random
import re

import numpy as np
import pytest
from other_program import CORPUS, SENTENCES, OtherProgram

import cstlm
from cstlm.explanations.check.conventions import Conventions
from cstlm.explanations.check.reported import reported_from_lists
from cstlm.explanations.check.rescoring import CountedCorpus, Rescorer
from cstlm.model.api import scorer_of
from cstlm.model.smoothing.settings import parse_method

SWITCHES = ("padding", "no-uniform-level", "end-not-scored", "unknown-skipped", "lowercase")
VALUES = {"order": 4, "method": "absolute", "parameter": 0.37, "vocabulary-size": 1234}
SMOOTHING_METHODS = [
    *("mle", "add-k:0.3", "interpolated:0.6", "witten-bell", "absolute:0.4", "kn", "kn:0.3"),
    *("mkn", "stupid-backoff", "longest-match"),
]


@pytest.fixture(scope="module")
def index():
    return cstlm.Index.from_sentences(CORPUS)


@pytest.fixture(scope="module")
def model(index):
    return cstlm.Model(index, order=3, smoothing="kn:0.75")


def program_with(*causes):
    """Return a program that differs from `model` in these ways."""
    value = {name: VALUES[name] for name in causes if name in VALUES}
    smoothing = f"{value.get('method', 'kn')}:{value.get('parameter', 0.75)}"
    switches = [name for name in causes if name in SWITCHES]
    return OtherProgram(
        CORPUS, value.get("order", 3), smoothing, switches, value.get("vocabulary-size")
    )


def found(result):
    return {cause.name: cause.value for cause in result.causes}


def words(result):
    return " ".join(str(result).split())


@pytest.mark.parametrize("smoothing", SMOOTHING_METHODS)
@pytest.mark.parametrize("order", [1, 2, 3, 4, 5, None])
def test_rescoring_equals_brute_force_under_every_convention(model, order, smoothing):
    reported = reported_from_lists(SENTENCES, [1] * len(SENTENCES))
    rescorer = Rescorer(CountedCorpus(scorer_of(model)), reported.sentences)
    method = parse_method(smoothing)
    can_pad = bool(order) and not (method.discounts_per_level and order > 3)
    choices = ({False, True}, {False, can_pad}, {False, not method.uses_one_level})
    for chosen in itertools.product(*choices):
        switches = itertools.compress(("lowercase", "padding", "no-uniform-level"), chosen)
        program = OtherProgram(CORPUS, order, smoothing, switches, vocabulary_size=77)
        conventions = Conventions(order, method, *chosen, vocabulary_size=77)
        scores = rescorer.token_log10(conventions)[rescorer.grouping(conventions).is_scored]
        expected = [log10 for sentence in SENTENCES for log10 in program.log10s(sentence)]
        assert scores.tolist() == pytest.approx(expected, abs=1e-11), chosen


@pytest.mark.parametrize("per_token", [False, True])
@pytest.mark.parametrize(
    ("scale", "convert"),
    [
        ("probability", lambda log10, _: 10**log10),
        ("perplexity", lambda log10, tokens: 10 ** (-log10 / tokens)),
        ("log10", lambda log10, _: log10),
        ("log10", lambda log10, _: -log10),
        ("ln", lambda log10, _: log10 * math.log(10)),
        ("ln", lambda log10, _: -log10 * math.log(10)),
        ("log2", lambda log10, _: log10 * math.log2(10)),
        ("log2", lambda log10, _: -log10 * math.log2(10)),
    ],
)
def test_the_scale_is_worked_out_and_is_no_difference(model, scale, convert, per_token):
    log10s = [program_with().log10s(sentence) for sentence in SENTENCES]
    scores = [
        [convert(each, 1) for each in tokens] if per_token else convert(sum(tokens), len(tokens))
        for tokens in log10s
    ]
    assert cstlm.check(model, SENTENCES, scores).to_dict() == {
        "agrees": True,
        "explained": True,
        "scale": scale,
        "causes": [],
        "first_difference": None,
    }


def sets_of_causes(size):
    """Return the sets of causes in which each has an effect."""
    # In the second set, the uniform level gives each word back exactly its discount.
    redundant = [
        {"no-uniform-level", "vocabulary-size"},
        {"no-uniform-level", "padding", "unknown-skipped"},
    ]
    return [
        causes
        for causes in itertools.combinations([*SWITCHES, *VALUES], size)
        if not any(set(causes) >= each for each in redundant)
    ]


@pytest.mark.parametrize("causes", [*sets_of_causes(1), *sets_of_causes(3)], ids="+".join)
def test_any_three_conventions_together_are_found_and_solved_for(model, causes):
    scores = [f"{program_with(*causes).perplexity(sentence):.7g}" for sentence in SENTENCES]
    result = cstlm.check(model, SENTENCES, scores)
    assert (result.agrees, result.explained) == (False, True)
    assert found(result) == {name: VALUES.get(name) for name in causes}
    assert words(result).count("Your way") == len(causes)


@pytest.mark.parametrize("causes", [("padding", "unknown-skipped"), ("end-not-scored", "order")])
def test_a_number_for_each_scored_token_is_matched_to_its_token(model, causes):
    scores = [program_with(*causes).probabilities(sentence) for sentence in SENTENCES]
    assert found(cstlm.check(model, SENTENCES, scores)).keys() == set(causes)


def test_the_digits_given_decide_whether_numbers_agree(model):
    exact = [model.perplexity(sentence) for sentence in SENTENCES]
    assert cstlm.check(model, SENTENCES, [f"{value:.1f}" for value in exact]).agrees
    assert not cstlm.check(model, SENTENCES, [f"{value:.1f}0" for value in exact]).agrees
    last_is_off = [f"{value:.5f}" for value in [*exact[:-1], exact[-1] + 2e-5]]
    result = cstlm.check(model, SENTENCES, last_is_off)
    assert (result.explained, result.first_difference.line) == (False, len(SENTENCES))
    assert "may only be rounding" in words(result)
    assert f"differ from ours on 1 of {len(SENTENCES)} sentences" in words(result)


def test_a_parameter_with_many_digits_is_solved_to_the_digits_that_the_numbers_have(model):
    program = OtherProgram(CORPUS, 3, "kn:0.4182736455")
    for decimals in (2, 4, 7):
        scores = [f"{program.log10(sentence):.{decimals}f}" for sentence in SENTENCES]
        parameter = found(cstlm.check(model, SENTENCES, scores))["parameter"]
        assert parameter == pytest.approx(0.4182736455, abs=10**-decimals)
        assert len(str(parameter)) <= decimals + 4


def test_a_vocabulary_size_that_the_digits_do_not_settle_is_called_approximate(model):
    program = OtherProgram(CORPUS, 3, "kn:0.75", vocabulary_size=54321)
    result = cstlm.check(model, SENTENCES, [f"{program.log10(each):.2f}" for each in SENTENCES])
    assert found(result)["vocabulary-size"] == pytest.approx(54321, rel=0.02)
    assert "has about 5" in words(result)


@pytest.mark.parametrize("repeats", [1, 5])
def test_a_value_that_is_fitted_to_one_number_is_no_evidence(model, repeats):
    score = program_with("parameter").perplexity(SENTENCES[0])
    result = cstlm.check(model, SENTENCES[:1] * repeats, [score] * repeats)
    assert (result.explained, result.causes) == (False, [])
    assert "too few" in words(result)


def test_one_number_gets_a_lead_that_is_called_a_possible_coincidence(index):
    program = OtherProgram(CORPUS, 2, "add-k", vocabulary_size=len(index.vocabulary) + 3)
    score = f"{program.perplexity(SENTENCES[0]):.4f}"
    result = cstlm.check(cstlm.Model(index, 2, smoothing="add-one"), SENTENCES[0], score)
    assert not result.explained
    assert "may be a coincidence. Your vocabulary has" in words(result)


def test_explanations_that_fit_equally_well_are_all_listed():
    # Neither </s> nor <unk> ever follows ‘a’, so leaving out either gives the same numbers.
    model = cstlm.Model(
        cstlm.Index.from_sentences(["a b a c", "b c"]), order=2, smoothing="add-one"
    )
    sentences = ["a zebra a", "a zebra b a", "b a zebra a b a"]
    scores = [model.score(each, eos=False) for each in sentences]
    result = cstlm.check(model, sentences, scores)
    assert (result.explained, result.causes) == (False, [])
    assert "2 explanations fit equally well" in words(result)
    assert "does not score </s>" in words(result)
    assert "leaves unknown words out" in words(result)
    assert "more digits would not help" in words(result)


def test_what_equally_good_explanations_share_is_said_once(model):
    program = OtherProgram(CORPUS, 1, "mle", ["padding"])
    result = cstlm.check(model, SENTENCES, [program.log10(each) for each in SENTENCES])
    assert "They have this in common. Your order is 1" in words(result)
    assert words(result).count("adds no <s> or </s>") == 1


@pytest.mark.parametrize("smoothing", ["add-k:1", "kn:0.75", "witten-bell"])
def test_tiny_probabilities_are_not_explained_as_logarithms_of_one(index, smoothing):
    sentences = [f"{each} w30 w41 w52 w33 w44 w55 w36" for each in SENTENCES[:8]]
    model = cstlm.Model(index, 2, smoothing=smoothing)
    scores = [f"{10 ** model.score(each) * (1.3 + i / 7):.3e}" for i, each in enumerate(sentences)]
    result = cstlm.check(model, sentences, scores)
    assert (result.explained, result.scale) == (False, "probability")
    assert "no convention that we know explains" in words(result)


def test_one_number_from_nltk_with_two_decimals_gets_nltks_conventions_as_a_lead(index):
    program = OtherProgram(CORPUS, 3, "add-k", ["padding"], len(index.vocabulary) + 3)
    score = f"{program.perplexity(SENTENCES[0]):.2f}"
    text = words(cstlm.check(cstlm.Model(index, 3, smoothing="add-one"), SENTENCES[0], score))
    assert "may be a coincidence. 1. Your program pads" in text
    assert "You probably count <s>" in text


def test_one_number_against_the_default_model_is_told_to_choose_an_order(index):
    text = words(cstlm.check(cstlm.Model(index), SENTENCES[0], 314.24))
    assert "one number is too few" in text
    assert "first choose the order and smoothing method" in text


@pytest.mark.parametrize(("score", "scale"), [("inf", "perplexity"), ("0.0", "probability")])
def test_a_probability_of_zero_is_traced_to_the_unknown_word(model, score, scale):
    result = cstlm.check(model, "w0 zebra w1", score)
    assert (result.explained, result.scale) == (False, scale)
    assert f"Your {score} means that some word has probability 0" in words(result)
    assert "leaves the unigram level unsmoothed" in words(result)


def test_a_convention_that_changes_only_a_few_last_digits_is_not_denied(index):
    program = OtherProgram(CORPUS, 2, "kn:0.1", ["no-uniform-level"])
    scores = [f"{program.perplexity(each):.2f}" for each in CORPUS]
    result = cstlm.check(cstlm.Model(index, 2, smoothing="kn:0.1"), CORPUS, scores)
    assert "leaves the unigram level unsmoothed" in words(result)


def test_a_parameter_that_makes_up_for_the_vocabulary_size_is_not_the_only_answer(index):
    program = OtherProgram(CORPUS, 3, "add-k:0.05", vocabulary_size=len(index.vocabulary) + 3)
    sentences = [CORPUS[0], CORPUS[1], CORPUS[3]]
    scores = [f"{program.perplexity(each):.2f}" for each in sentences]
    result = cstlm.check(cstlm.Model(index, 3, smoothing="add-one"), sentences, scores)
    assert "Another explanation fits as well. Your k is 0.05, and" in words(result)


def test_a_cross_entropy_is_recognised(model):
    scores = [math.log2(model.perplexity(each)) for each in SENTENCES[:3]]
    text = words(cstlm.check(model, SENTENCES[:3], scores))
    assert "the mean of our negated log2 probabilities per token would match" in text


def test_long_sentences_are_still_solved_for_two_values(model):
    sentences = [" ".join(CORPUS[start : start + 25]) for start in range(0, 125, 25)]
    program = program_with("parameter", "vocabulary-size")
    result = cstlm.check(model, sentences, [program.log10(each) for each in sentences])
    assert found(result) == {"parameter": 0.37, "vocabulary-size": 1234}


def test_a_fitted_value_yields_to_a_convention_that_gives_the_same_numbers(model):
    known = CORPUS[:10]
    result = cstlm.check(model, known, [program_with("no-uniform-level").log10(s) for s in known])
    assert found(result) == {"no-uniform-level": None}
    assert "Another explanation fits as well. Your vocabulary has" in words(result)


@pytest.mark.parametrize("seed", range(8))
def test_noise_is_never_explained(model, seed):
    generator = random.Random(seed)
    sentences = generator.sample(SENTENCES, [1, 2, 3, 10][seed % 4])
    spread, decimals = generator.choice([0.02, 0.5]), generator.choice([2, 4])
    noisy = [
        model.perplexity(each) * (1 + generator.uniform(-spread, spread)) for each in sentences
    ]
    result = cstlm.check(model, sentences, [f"{value:.{decimals}f}" for value in noisy])
    assert (result.explained, result.causes) == (False, [])


class ForgetsToInterpolate(OtherProgram):
    def _level(self, context, word, p):
        return super()._level(context, word, 0 if self._counts(context).get(word) else p)


class CountsFollowersForPredecessors(OtherProgram):
    def _counts(self, context):
        return (
            super()._counts(context)
            if context
            else {w: len(self.after[w,]) + 1 for w in [*self.after[()]]}
        )


class DividesByOneTokenTooMany(OtherProgram):
    def perplexity(self, sentence):
        return 10 ** (-self.log10(sentence) / (len(sentence.split()) + 2))


@pytest.mark.parametrize(
    "wrong", [ForgetsToInterpolate, CountsFollowersForPredecessors, DividesByOneTokenTooMany]
)
def test_a_wrong_program_is_not_explained(model, wrong):
    program = wrong(CORPUS, 3, "kn:0.75")
    scores = [round(program.perplexity(sentence), 2) for sentence in SENTENCES]
    result = cstlm.check(model, SENTENCES, scores)
    assert (result.explained, result.scale) == (False, "perplexity")
    first = result.first_difference
    assert (first.sentence, first.yours) == (SENTENCES[first.line - 1], scores[first.line - 1])
    assert first.ours == pytest.approx(model.perplexity(first.sentence))
    assert "no convention that we know explains" in words(result)


def test_the_first_token_that_differs_is_shown_with_our_working(model):
    scores = [program_with().probabilities(sentence) for sentence in SENTENCES]
    scores[2][1] *= 1.5
    result = cstlm.check(model, SENTENCES, scores)
    first = result.first_difference
    assert (first.line, first.token) == (3, [*SENTENCES[2].split(), "</s>"][1])
    assert first.ours == pytest.approx(first.yours / 1.5)
    assert "Our way p₀ = 1 /" in words(result)


def test_a_line_with_the_wrong_number_of_tokens_is_named(model):
    result = cstlm.check(model, ["w0 w1", "w0"], [[0.1, 0.2, 0.3], [0.1] * 20])
    assert not result.explained
    result = cstlm.check(model, ["w0", "w0"], [model.score("w0"), [-0.1] * 20])
    assert "There are 20 numbers on line 2, but we score 2 tokens" in words(result)


def test_probabilities_that_are_rounded_to_zero_do_not_count_as_agreeing(model):
    result = cstlm.check(model, ["w0 zebra w1 w0 w9"], ["0.0000"])
    assert not result.agrees
    assert "Every number is 0" in words(result)


def test_numbers_of_both_signs_have_no_scale(model):
    result = cstlm.check(model, SENTENCES[:2], [-3.5, 7.25])
    assert (result.explained, result.scale, result.first_difference.line) == (False, None, 1)


@pytest.mark.parametrize("smoothing", SMOOTHING_METHODS)
def test_the_working_can_be_repeated_on_a_calculator(index, smoothing):
    program = OtherProgram(CORPUS, 2, smoothing)
    model = cstlm.Model(index, order=3, smoothing=smoothing)
    text = str(cstlm.check(model, SENTENCES, [program.probabilities(s) for s in SENTENCES]))
    steps = re.findall(r"p[₀-₉] = (.+) = (.+)", text.replace("−", "-").replace("×", "*"))
    assert steps
    for formula, result in steps:
        assert eval(formula) == pytest.approx(float(result), rel=2e-5)


def test_an_arpa_file_is_checked_for_omitted_tokens(model, tmp_path):
    model.write_arpa(path := tmp_path / "model.arpa")
    scores = [f"{program_with('end-not-scored').log10(each):.3f}" for each in SENTENCES]
    result = cstlm.check(cstlm.Model(path), SENTENCES, scores)
    assert found(result) == {"end-not-scored": None}
    assert "Your way not scored" in words(result)


def test_lowercasing_is_skipped_with_a_note_where_the_index_lacks_words():
    model = cstlm.Model(cstlm.Index.from_sentences(CORPUS, min_count=3), order=2)
    scores = np.linspace(5.123, 20.456, len(SENTENCES))
    assert "We did not try lowercasing" in words(cstlm.check(model, SENTENCES, scores))


def test_a_sentence_stays_text_in_a_notebook(model):
    html = cstlm.check(model, "<b>w0</b> w1", [[0.5, 0.25, 0.125]])._repr_html_()
    assert "&lt;b&gt;w0" in html
    assert "<b>" not in html
