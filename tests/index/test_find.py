"""`Index.find` returns the same sentences as a plain search of the corpus."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.index import occurrences

from support import corpora, index_of, queries, zipf_sentences


def naive_find(corpus, tokens):
    return [
        " ".join(sentence)
        for sentence in corpus
        if f" {' '.join(tokens)} " in f" <s> {' '.join(sentence)} </s> "
    ]


@given(corpora(), st.booleans(), st.booleans(), st.integers(0, 2), st.data())
def test_find_gives_each_sentence_once_and_in_order(corpus, opens, closes, length, data):
    start = ["<s>"] if opens else []
    end = ["</s>"] if closes else []
    tokens = [*start, *data.draw(queries(corpus))[:length], *end] or ["a"]
    index, expected = index_of(corpus), naive_find(corpus, tokens)
    assert index.find(" ".join(tokens), limit=None) == expected
    assert index.find(" ".join(tokens), limit=2) == expected[:2]


@pytest.mark.parametrize("pattern", ["w0", "w40", "w3 w1", "<s>", "</s>"])
def test_no_match_is_lost_when_scanning_gives_way_to_locating(monkeypatch, pattern):
    monkeypatch.setattr(occurrences, "_BATCH_SIZE", 64)
    monkeypatch.setattr(occurrences, "_STRETCHES_PER_SCAN", (1, 4))
    corpus = zipf_sentences(5, 400)
    assert index_of(corpus).find(pattern, limit=None) == naive_find(corpus, pattern.split())
