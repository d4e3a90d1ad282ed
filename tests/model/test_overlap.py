"""Passages that a text shares with the corpus, checked against a brute-force scan."""

import json
import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstlm
from cstlm.cli.main import main
from cstlm.explanations.overlap import TextOverlap
from cstlm.model.index_api import store_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.model.tasks.overlap import OverlapFinder, OverlapTotals
from cstlm.text.sentence_blocks import SentenceBlock

from support import METHODS

SENTENCES = st.lists(st.text("abc", min_size=1, max_size=14), min_size=1, max_size=8)


def count_in(corpus, part):
    return sum(line.startswith(part, at) for line in corpus for at in range(len(line)))


def naive_passages(corpus, text, min_length):
    """Return (start, length, count) for each match that cannot be extended at either end."""

    def occurs(start, stop):
        return start >= 0 and stop <= len(text) and any(text[start:stop] in each for each in corpus)

    return [
        (start, stop - start, count_in(corpus, text[start:stop]))
        for start in range(len(text))
        for stop in range(start + min_length, len(text) + 1)
        if occurs(start, stop) and not occurs(start - 1, stop) and not occurs(start, stop + 1)
    ]


def check_passages(corpus, text, min_length):
    passages = cstlm.Index.from_sentences(corpus, unit="char").overlap(text, min_length)
    assert [(each.start, each.length, each.count) for each in passages] == naive_passages(
        corpus, text, min_length
    )
    for each in passages:
        assert each.text == text[each.start :][: each.length]
        assert each.text in corpus[each.line - 1]


@given(SENTENCES, st.text("abcd", max_size=40), st.integers(1, 4))
def test_passages_are_those_of_a_plain_scan(corpus, text, min_length):
    check_passages(corpus, text, min_length)


@pytest.mark.parametrize("seed", range(8))
def test_passages_of_repetitive_text(seed):
    generator = random.Random(seed)

    def runs(count):
        return "b".join("a" * generator.randint(40, 150) for _ in range(count))

    check_passages([runs(3), runs(2)], runs(3) + "d" + runs(1), 30)


@given(SENTENCES, SENTENCES)
def test_the_totals_and_the_colours(corpus, texts):
    store = store_of(cstlm.Index.from_sentences(corpus, unit="char"))
    matcher, totals = OverlapFinder(IndexScorer(store), 3), OverlapTotals(3)
    block = SentenceBlock("".join(f"{each}\n" for each in texts).encode(), 1, 0)
    totals.add(matcher.matches(matcher.index_scorer.encode_lines(block.text)[0]))
    covered = [
        {
            at
            for start, length, _ in naive_passages(corpus, text, 3)
            for at in range(start, start + length)
        }
        for text in texts
    ]
    assert (totals.tokens, totals.covered) == (sum(map(len, texts)), sum(map(len, covered)))
    for n, share in totals.novel_ngram_shares.items():
        grams = [text[at : at + n] for text in texts for at in range(len(text) - n + 1)]
        assert share == pytest.approx(np.mean([not count_in(corpus, each) for each in grams]))
    every = naive_passages(corpus, texts[0], 1)
    assert TextOverlap(store, [block], print).span_around(None).lengths[: len(texts[0])] == [
        max((length for start, length, _ in every if start <= at < start + length), default=0)
        for at in range(len(texts[0]))
    ]


def test_markers_and_unknown_words_are_in_no_passage():
    index = cstlm.Index.from_sentences(["a b x a b", "a b y"], min_count=2)
    text = "a b z a b </s> a b"
    assert index.tokenize(text) == text.split()
    assert [(each.start, each.text, each.count) for each in index.overlap(text, 2)] == [
        (start, "a b", 3) for start in (0, 3, 6)
    ]


def test_the_command(tmp_path, capsys):
    copied = "The pilot says that the ship is fast enough ."
    (tmp_path / "test").write_text(f"nothing here\n\nwell {copied}\n")
    assert main(["overlap", "sample:force", str(tmp_path / "test"), "--format", "json"]) == 0
    passage, last = map(json.loads, capsys.readouterr().out.splitlines())
    assert passage == {
        "line": 3,
        "start": 1,
        "length": 10,
        "text": copied,
        "count": 1,
        "source": {"file": "sample:force", "line": 47},
    }
    assert (last["summary"]["tokens"], last["summary"]["covered"]) == (13, 10 / 13)
    assert last["summary"]["novel"]["10"] == 0.5
    main(["overlap", "sample:force", str(tmp_path / "test"), "--min-length", "11"])
    assert "No passage of 11 tokens or more" in capsys.readouterr().out


def test_a_high_order_copies(capsys):
    index = cstlm.Index.build("sample:force")
    low, high = (
        sum(
            len(index.overlap(cstlm.Model(index, order, "mle").generate(seed=seed)))
            for seed in range(30)
        )
        for order in (2, None)
    )
    assert high > 3 * low


@pytest.mark.parametrize("smoothing", METHODS)
def test_passages_do_not_depend_on_the_smoothing_method(force, smoothing):
    usual, other = (IndexScorer(store_of(force), 3, each) for each in ("mkn", smoothing))
    symbols = usual.encode_lines(b"The Force is strong with tea and this one .\n")[0]
    expected = [array.tolist() for array in usual.passages(symbols, 2)]
    assert expected[1]
    assert [array.tolist() for array in other.passages(symbols, 2)] == expected
