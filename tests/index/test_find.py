import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.index import occurrences

from support import corpora, index_of, queries, zipf_sentences


def holding(corpus, tokens):
    return [
        " ".join(each)
        for each in corpus
        if f" {' '.join(tokens)} " in f" <s> {' '.join(each)} </s> "
    ]


@given(corpora(), st.booleans(), st.booleans(), st.integers(0, 2), st.data())
def test_find_gives_each_sentence_once_and_in_order(corpus, opens, closes, length, data):
    tokens = ["<s>"] * opens + data.draw(queries(corpus))[:length] + ["</s>"] * closes or ["a"]
    index, expected = index_of(corpus), holding(corpus, tokens)
    assert index.find(" ".join(tokens), limit=None) == expected
    assert index.find(" ".join(tokens), limit=2) == expected[:2]


@pytest.mark.parametrize("pattern", ["w0", "w40", "w3 w1", "<s>", "</s>"])
def test_reading_the_text_and_locating_rows_join_up(monkeypatch, pattern):
    monkeypatch.setattr(occurrences, "_READ_AT_ONCE", 64)
    corpus = zipf_sentences(5, 400)
    assert index_of(corpus).find(pattern, limit=None) == holding(corpus, pattern.split())
