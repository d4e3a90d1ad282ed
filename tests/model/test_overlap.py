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
from cstlm.model.tasks.overlap import OverlapFinder
from cstlm.model.tasks.overlap_totals import OverlapTotals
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
    totals.add(matcher.matches(block))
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
    assert "No passage of at least 11 tokens" in capsys.readouterr().out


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


def naive_record_passages(corpus, sentences, min_length):
    """Return (start, length, count) for each maximal match, with # between the sentences."""
    whole, text = "#".join(corpus), "#".join(sentences)
    spans = [
        (start, stop)
        for start in range(len(text))
        for stop in range(start + 1, len(text) + 1)
        if text[start:stop] in whole and "#" not in (text[start], text[stop - 1])
    ]
    return [
        [start, stop - start, count_in([whole], text[start:stop])]
        for start, stop in spans
        if len(text[start:stop].replace("#", "")) >= min_length
        and sum(other[0] <= start and stop <= other[1] for other in spans) == 1
    ]


SHORT_SENTENCES = st.lists(st.text("ab", min_size=1, max_size=4), min_size=1, max_size=8)


@given(
    SHORT_SENTENCES,
    st.lists(st.text("aabbc", min_size=1, max_size=4), min_size=1, max_size=8),
    st.integers(1, 5),
)
def test_passages_within_a_record_are_those_of_a_plain_scan(corpus, sentences, min_length):
    store = store_of(cstlm.Index.from_sentences(corpus, unit="char"))
    finder = OverlapFinder(IndexScorer(store), min_length)
    text = "".join(f"{each}\n" for each in sentences).encode()
    matches = finder.matches(SentenceBlock(text, np.ones(len(sentences), np.int64), 0))
    expected = naive_record_passages(corpus, sentences, min_length)
    assert matches.passages[:, :3].tolist() == expected
    joined = " ".join(sentences)
    texts = [joined[start:][:length] for start, length, _ in expected]
    assert [text for text, *_ in finder.descriptions(matches)] == texts
    for (_, length, _, position), each in zip(matches.passages.tolist(), texts, strict=True):
        assert " ".join(["", *corpus])[position:][:length] == each

    as_record, as_lines = OverlapTotals(min_length), OverlapTotals(min_length)
    as_record.add(matches)
    as_lines.add(finder.matches(SentenceBlock(text, 1, 0)))
    covered = {at for start, length, _ in expected for at in range(start, start + length)}
    assert as_record.covered == sum(joined[at] != " " for at in covered)
    assert as_record.novel_ngram_shares == as_lines.novel_ngram_shares


PROBLEM = "Ann has six pears. She eats two. Tom gives her five more."


@pytest.fixture
def overlap(tmp_path, capsys, monkeypatch):
    """A function that writes a corpus and a text, and returns the JSON lines of `cstlm overlap`."""
    monkeypatch.chdir(tmp_path)

    def run(corpus, text, *options):
        (tmp_path / "corpus").write_text(corpus)
        (tmp_path / "text").write_text(text)
        assert main(["overlap", "corpus", "text", "--format=json", *options]) == 0
        *lines, last = map(json.loads, capsys.readouterr().out.splitlines())
        return lines, last["summary"]

    return run


def as_records(*texts):
    return "".join(json.dumps({"text": text}) + "\n" for text in texts)


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (as_records(PROBLEM), ["--prose"]),
        (as_records(PROBLEM.replace(". ", ".\n\n")), ["--prose"]),
        (as_records(PROBLEM.replace(". ", " .\n").replace("more.", "more .")), []),
        (f"{PROBLEM}\n", ["--prose"]),
        ("Ann has six pears. She eats\ntwo. Tom gives her five\nmore.\n", ["--prose"]),
    ],
)
def test_a_passage_continues_through_a_record_or_a_paragraph(overlap, text, options):
    (passage,), summary = overlap(text, text, *options)
    assert (summary["tokens"], summary["covered"]) == (15, 1)
    assert (passage["length"], passage["text"]) == (15, PROBLEM.replace(".", " ."))


@pytest.mark.parametrize(
    "text",
    [
        as_records("Ann has six pears.", "She eats two.", "Tom gives her five more."),
        PROBLEM.replace(". ", ".\n"),
        "Ann has six\npears.\n\nShe eats\ntwo.\n\nTom gives her\nfive more.\n",
    ],
)
def test_a_passage_ends_with_its_record_or_paragraph(overlap, text):
    assert overlap(PROBLEM, text, "--prose")[0] == []


def test_the_overlap_of_each_record_and_file(overlap, capsys):
    texts = [PROBLEM, "", "She eats two. Tom sleeps.", f"Well. {PROBLEM[:32]}"]
    records, summary = overlap(PROBLEM, as_records(*texts), "--prose", "--per", "record")
    figures = [(15, 1, 15), (0, 0, 0), (7, 0, 5), (11, 9 / 11, 9)]
    assert records == [
        {"file": "text", "line": line, "record": {"text": text}}
        | dict(zip(("tokens", "covered", "longest"), row, strict=True))
        for line, (text, row) in enumerate(zip(texts, figures, strict=True), 1)
    ]
    assert (summary["tokens"], summary["covered"]) == (33, 24 / 33)
    files, _ = overlap(PROBLEM, as_records(*texts), "--prose", "--per", "file")
    assert files == [
        {"file": "text", "line": None, "tokens": 33, "covered": 24 / 33, "longest": 15}
    ]
    main(["overlap", "corpus", "text", "--prose", "--per", "record"])
    assert capsys.readouterr().out.splitlines()[4].split() == ["11", "82%", "9", "text:4"]


@pytest.mark.parametrize(
    ("unit", "before", "text"),
    [
        ("word", "No. ", PROBLEM),
        ("char", "Qq! ", PROBLEM),
        ("char", "不！", "他走了。她来了。天亮了。"),
    ],
)
def test_a_passage_of_prose_is_a_slice_of_the_tokens(tmp_path, unit, before, text):
    (tmp_path / "corpus").write_text(text, "utf-8")
    index = cstlm.Index.build(tmp_path / "corpus", prose=True, unit=unit)
    (passage,) = index.overlap(before + text, 8)
    assert index.tokenize(before + text)[passage.start :][: passage.length] == index.tokenize(text)
    assert passage.start + passage.length == len(index.tokenize(before + text))
