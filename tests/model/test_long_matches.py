"""Repetitive text: the results stay exact, and the work grows linearly with the length."""

import json
import math
import random
import sys
from functools import cache
from itertools import islice

import numpy as np
import pytest

import cstlm
from cstlm.explanations.sentence.index_sentence import IndexSentence, IndexWord
from cstlm.explanations.sentence.quantities import probability_formula
from cstlm.explanations.token_format import TokenFormatter
from cstlm.model.fast._batch import BatchScorer
from cstlm.model.fast._match import longest_context
from cstlm.model.fast._next_words import ContextLevels
from cstlm.model.index_api import store_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.notebook.explanation import sentence_data

from naive import NaiveModel
from support import DEFAULT_METHODS, index_of, slow_except, store_for, zipf_sentences

MAX_GROWTH = 15  # the factor by which work may grow when the text is ten times as long
# The methods other than Kneser-Ney. A small λ makes the lower levels matter after a long match.
TEXTBOOK = [
    "interpolated:0.05" if name == "interpolated" else name
    for name in DEFAULT_METHODS
    if name not in ("kn", "mkn")
]


def noise(seed, length):
    return random.Random(seed).choices("abcd", k=length)


def mutated(line, places):
    """Return the line with the word at each of these positions replaced."""
    return ["x" if place in places else word for place, word in enumerate(line)]


def cases(n):
    """Return each kind of repetitive corpus by name, with a query of about n words."""
    line, period = noise(1, n), noise(2, 7)
    return {
        "one word": ([["a"] * 2 * n], ["a"] * n),
        "two words": ([["a", "b"] * n], ["b", "a"] * (n // 2)),
        "seven words": ([period * (n // 4)], period * (n // 7)),
        "longer than the run": ([["a"] * (n // 2), ["b"]], ["a"] * n),
        "mismatches": (
            [["a"] * n, ["b", "a"]],
            [*["a"] * (n // 2), "b", *["a"] * (n // 2), "new", "a"],
        ),
        "equal lines": ([line] * 4, mutated(line, {n - 3})),
        "equal runs": ([["a"] * n] * 4, ["a"] * n),
        "near copies": ([mutated(line, {n * each // 9}) for each in range(9)], line),
        "estimated discounts": (
            [*zipf_sentences(1, 300), ["a"] * n, line, line[n // 3 :]],
            [*["a"] * (n // 2), *line[: n // 2]],
        ),
        "unknown words": ([["<unk>"] * 2 * n], ["new"] * n),
    }


KINDS = list(cases(100))


def with_each_kind(settings):
    """Return every pair of a kind and a setting as parameters.

    A quarter of the pairs are not marked slow, and they include every kind and every setting.
    """
    return [
        pytest.param(kind, *setting, marks=pytest.mark.slow if (row + column) % 4 else ())
        for row, kind in enumerate(KINDS)
        for column, setting in enumerate(settings)
    ]


@cache
def with_naive(kind):
    """Return the index, the naive model and the query for one kind of corpus."""
    corpus, query = cases(200)[kind]
    return index_of(corpus), NaiveModel(corpus), query


def by_states(model, query):
    """Score the query word by word, through KenLM's stateful interface."""
    state = cstlm.State()
    model.BeginSentenceWrite(state)
    return [tuple(model.BaseFullScore(state, word, state)) for word in [*query, "</s>"]]


def assert_close(found, expected):
    np.testing.assert_allclose(np.array(found, float), np.array(expected, float), 0, 1e-9)


@pytest.mark.parametrize(
    ("kind", "order", "smoothing"),
    with_each_kind(
        [
            (None, "mkn"),
            (65, "mkn"),
            (140, "kn"),
            *((None, each) for each in TEXTBOOK),
            (90, "add-k"),
            (90, "stupid-backoff"),
        ]
    ),
)
def test_scores_and_next_words_match_the_naive_model(kind, order, smoothing):
    index, naive, query = with_naive(kind)
    expected = naive.full_scores(query, order, smoothing)
    model = cstlm.Model(index, order, smoothing)
    assert_close(by_states(model, query), expected)
    for switches in ({}, {"reuse": False}, {"cache": False}):
        scorer = cstlm.Model(index, order, smoothing, **switches)
        assert_close(list(scorer.full_scores(" ".join(query))), expected)
    history = ["<s>", *(word if word in naive.words else "<unk>" for word in query[:190])]
    for word, p in model.next_words(" ".join(query[:190]), 6):
        exact, _ = naive.probability(history, word, order, smoothing)
        is_denormal = 0 < exact < sys.float_info.min  # Such a float has fewer digits.
        assert p == pytest.approx(float(exact), rel=1e-9, abs=1e-320 if is_denormal else 0)


@pytest.mark.parametrize(
    ("kind", "order", "smoothing", "options"),
    with_each_kind(
        [
            (None, "mkn", {}),
            (None, "kn", {"unit": "char", "cache_depth": 0}),
            (700, "mkn", {"discount_depth": 100}),
            (None, "interpolated:0.01", {}),
            (None, "longest-match", {}),
            (700, "add-k", {}),
        ]
    ),
)
def test_longer_texts_match_algorithm_3_as_written(kind, order, smoothing, options):
    corpus, query = cases(1500)[kind]
    index = index_of(corpus, **options)
    index_scorer, text = IndexScorer(store_of(index), order, smoothing), " ".join(query)[:3200]
    symbols, _ = index_scorer.encode_sentence(text)
    *expected, _ = index_scorer.word_scorer(symbols).score(1, len(symbols), every_level=True)
    assert_close(index_scorer.score_sentence(text)[1:3], expected)
    assert_close(index_scorer.word_scorer(symbols).score(1, len(symbols))[:2], expected)
    for place in range(1, len(symbols), 97):
        distribution = index_scorer.distribution(symbols[:place])
        assert distribution.total() == pytest.approx(1, abs=1e-12)
        assert distribution.probability(symbols[place]) == pytest.approx(
            10 ** expected[0][place - 1], rel=1e-9, abs=1e-290
        )


def test_lanes_that_are_given_up_lie_among_ordinary_sentences():
    sentences = zipf_sentences(2, 600)
    index = index_of([*sentences[:400], ["a"] * 5000])
    lines = [" ".join(each) for each in [*sentences[300:], ["a"] * 3000, ["a"] * 4000]]
    random.Random(1).shuffle(lines)
    expected = sum(map(cstlm.Model(index, reuse=False).score, lines))
    assert cstlm.Model(index).evaluate(lines).log10 == pytest.approx(expected, abs=1e-9)


def test_a_mismatch_after_a_run_of_10000():
    model = cstlm.Model(index_of([["a"] * 50_000, ["b"]]))
    *_, (short, _, _) = model.full_scores("a " * 100 + "b", eos=False)
    *_, last = model.full_scores("a " * 10_000 + "b", eos=False)
    # Each level has followers with counts of 2 and 1, so it passes on (1 + 0.5) / 3.
    assert last == (pytest.approx(short + 9900 * math.log10(0.5), abs=1e-9), 1, False)
    assert by_states(model, ["a"] * 10_000 + ["b"])[-2] == (pytest.approx(last[0], abs=1e-9), 1, 0)


def test_states_after_long_matches_are_equal_when_their_contexts_are():
    model, states = cstlm.Model(index_of([["b", *["a"] * 200]])), []
    for length in (250, 333):
        states.append(state := cstlm.State())
        for word in ["a"] * length:
            model.BaseScore(state, word, state)
    assert states[0] == states[1]
    assert repr(states[0]) == "<cstlm.State with a context of 200>"


@pytest.mark.parametrize("kind", KINDS)
def test_generating_follows_the_match_as_a_fresh_search_would(kind):
    corpus, query = cases(400)[kind]
    index_scorer = IndexScorer(store_for(corpus))
    for seed, length in enumerate((0, 60, 150, 350)):
        context = index_scorer.encode_context(" ".join(query[:length]), True)
        same_generator = random.Random(seed)
        for symbol in islice(index_scorer.sample_symbols(context, random.Random(seed)), 300):
            assert symbol == index_scorer.distribution(context).symbol_at(same_generator.random())
            context = np.append(context, np.uint32(symbol))


def work_for(index_scorer, query):
    """Return three counts of backward steps: in a batch, with reuse, and without reuse."""
    sentence = IndexSentence(TokenFormatter(index_scorer.store), index_scorer, " ".join(query))
    symbols = sentence.context_of(len(sentence))
    batch = BatchScorer(index_scorer.smoother, 0)
    batch.score(symbols, True)
    return (
        batch.steps,
        sentence.work_before(len(sentence)).steps,
        sum(sentence.steps_with_reuse(False)),
    )


def test_near_copies_take_a_bounded_number_of_steps_a_word():
    """The batch scorer abandons lanes only on the longer text, so two lengths do not compare."""
    corpus, query = cases(9900)["near copies"]
    # Algorithm 3 as written would take 4,950 steps a word.
    assert max(work_for(IndexScorer(store_for(corpus)), query)) < 500 * len(query)


@pytest.mark.parametrize("smoothing", ["mkn", "witten-bell"])
@pytest.mark.parametrize(
    "kind",
    slow_except(
        [each for each in KINDS if each != "near copies"], quick=["one word", "mismatches"]
    ),
)
def test_the_steps_grow_in_step_with_the_length(kind, smoothing):
    corpus, query = cases(9900)[kind]
    index_scorer = IndexScorer(store_for(corpus), None, smoothing)
    for short, long in zip(
        work_for(index_scorer, query[:990]), work_for(index_scorer, query), strict=True
    ):
        assert long <= MAX_GROWTH * short


@pytest.mark.parametrize("kind", ["one word", "two words", "equal lines"])
def test_a_distribution_visits_no_more_levels_after_a_longer_match(kind):
    corpus, query = cases(30_000)[kind]
    index_scorer = IndexScorer(store_for(corpus))
    contexts = (index_scorer.encode_context(" ".join(query[:n]), True) for n in (2500, 25_000))
    smoother = index_scorer.smoother
    short, long = (
        len(ContextLevels(smoother, context, *longest_context(smoother, context)))
        for context in contexts
    )
    assert long <= 1.5 * short


@pytest.mark.parametrize(
    "kind",
    slow_except(["two words", "mismatches", "equal lines", "unknown words"], quick=["mismatches"]),
)
def test_an_explanation_grows_in_step_with_the_length(kind, monkeypatch):
    def sizes(n):
        corpus, query = cases(n)[kind]
        model, index_scorer = cstlm.Model(index_of(corpus)), IndexScorer(store_for(corpus))
        data = sentence_data(
            IndexSentence(TokenFormatter(index_scorer.store), index_scorer, " ".join(query))
        )
        return len(repr(cstlm.explain(model, " ".join(query)))), len(json.dumps(data))

    short, listed, levels = sizes(100), [], IndexWord.levels.fget
    monkeypatch.setattr(IndexWord, "levels", property(lambda w: listed.append(w.top) or levels(w)))
    for before, after in zip(short, sizes(1000), strict=True):
        assert after <= MAX_GROWTH * before
    assert max(listed) <= 32  # No word with a long match had all of its levels computed.


def facts_of(level):
    """Return a level's fields up to γ, ignoring the position of an empty interval."""
    return level._replace(ngram_rows=level.ngram_rows if level.frequency else None)[:10]


@pytest.mark.parametrize(
    ("order", "smoothing"),
    [(None, "mkn"), (300, "mkn"), (None, "witten-bell"), (300, "add-k"), (None, "stupid-backoff")],
)
@pytest.mark.parametrize("kind", KINDS)
def test_an_outline_agrees_with_the_levels_that_it_stands_for(kind, order, smoothing):
    corpus, query = cases(900)[kind]
    index_scorer = IndexScorer(store_for(corpus), order, smoothing)
    sentence = IndexSentence(TokenFormatter(index_scorer.store), index_scorer, " ".join(query))
    assert sentence.has_too_many_levels
    surprises = np.argsort(sentence.scores)[:4].tolist()
    for word in map(sentence.word, [*range(0, len(sentence), 41), *surprises]):
        assert [k for band in word.outline for k in band.levels] == list(range(word.top + 1))
        assert word.is_abridged == (word.top > 32)
        for band in word.outline:
            share = math.fsum(word.shares[k] for k in band.levels)
            assert band.share == pytest.approx(share, abs=1e-9)
        for band in word.outline[1:]:
            shown, *_ = levels = [word.levels[k - 1] for k in reversed(band.levels)]
            assert facts_of(word.level(shown.k)) == facts_of(shown)
            assert word.level(shown.k).log10 == pytest.approx(shown.log10, abs=1e-9)
            assert word.level(shown.k).share == pytest.approx(shown.share, abs=1e-9)
            assert band.is_mixed or len({(each.adjusted, each.followers) for each in levels}) == 1


@pytest.mark.parametrize(
    ("kind", "order", "smoothing"),
    with_each_kind(
        [(None, "mkn"), (None, "witten-bell"), (300, "add-k"), (None, "stupid-backoff")]
    ),
)
def test_an_outline_has_the_right_formulas_without_listing_every_level(kind, order, smoothing):
    corpus, query = cases(900)[kind]
    index_scorer = IndexScorer(store_for(corpus), order, smoothing)
    abridged, unabridged = (
        IndexSentence(TokenFormatter(index_scorer.store), index_scorer, " ".join(query))
        for _ in range(2)
    )
    assert abridged.has_too_many_levels
    unabridged.has_too_many_levels = False
    surprises = np.argsort(abridged.scores)[:4].tolist()
    for number in [*range(40, len(abridged), 83), *surprises]:
        word, expected = abridged.word(number), unabridged.word(number)
        for k in (group.levels[-1] for group in word.outline):
            assert probability_formula(word, k) == probability_formula(expected, k)
        for k in range(word.top, 0, -29):
            assert word.log10_after(k) == pytest.approx(expected.log10_after(k), abs=1e-9)
        assert not (word.is_abridged and "_every_level" in vars(word))


def test_a_sentence_of_ordinary_length_lists_every_level():
    line = noise(3, 300)
    index_scorer = IndexScorer(store_for([line]))
    tokens = sentence_data(
        IndexSentence(TokenFormatter(index_scorer.store), index_scorer, " ".join(line))
    )["tokens"]
    assert [len(token["levels"]) for token in tokens] == list(range(2, 303))
    assert not any("abridged" in token for token in tokens)
