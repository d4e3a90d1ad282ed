"""Tests of the scanner, the vocabulary, and the normalisation of plain text."""

import sys
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstlm
from cstlm.model.index_api import store_of
from cstlm.text.files import byte_sources
from cstlm.text.tokens._query_encoder import BY_CHARACTER, split_sentences
from cstlm.text.tokens.vocabulary import symbols_with_prefix
from cstlm.text.visible import visible, visible_token

from support import sentences_in

# Python also calls the four separator controls white space; Unicode does not.
WHITE_SPACE = [
    c for c in map(chr, range(sys.maxunicode)) if c.isspace() and not "\x1c" <= c <= "\x1f"
]


def read(tmp_path, data, **options):
    (tmp_path / "corpus.txt").write_bytes(data)
    return sentences_in(cstlm.Index.build(tmp_path / "corpus.txt", **options))


@given(
    text=st.text(
        st.sampled_from([*WHITE_SPACE, *"ab#\x1bé¡\u2010、😀", "a", "a", "a"]), max_size=60
    )
)
def test_the_scanner_splits_as_python_does(text):
    lines = [(number, line.split()) for number, line in enumerate(text.split("\n")) if line.split()]
    assert split_sentences(text.encode(), mode=0, has_lines=True) == lines
    by_character = [(number, list(" ".join(words))) for number, words in lines]
    assert split_sentences(text.encode(), BY_CHARACTER, has_lines=True) == by_character


@given(words=st.lists(st.text("ab\x01é长😀", min_size=1, max_size=20), min_size=1, max_size=40))
def test_the_vocabulary_is_in_code_point_order_and_finds_every_word(words):
    index = cstlm.Index.from_sentences([" ".join(words)])
    assert list(index.vocabulary) == sorted(set(words))
    assert all(index.count(word) == words.count(word) for word in words)
    assert words[0] in index.vocabulary and "c" not in index.vocabulary
    table = store_of(index).words
    starting = [table.word(symbol) for symbol in symbols_with_prefix(table, "a")]
    assert starting == [word for word in index.vocabulary if word.startswith("a")]


def test_a_vocabulary_that_outgrows_its_table():
    words = [f"a-long-shared-beginning-{number}" for number in range(20_000)]
    index = cstlm.Index.from_sentences([" ".join(words), " ".join(words[::-1])])
    assert index.vocabulary[:] == sorted(words)
    assert sentences_in(index) == [words, words[::-1]]


@pytest.mark.parametrize(
    "data",
    [
        "a é\nc\n".encode(),
        "a é\r\nc".encode(),
        "a é\rc\r".encode(),
        "\ufeffa é\nc\n".encode(),
        "\n \n\ta\u00a0e\u0301 \n\n\nc\u3000\n".encode(),
        "<s> a é </s>\n<s> c </s>\n".encode(),
        "a é </s> <s> c".encode(),
    ],
)
@pytest.mark.parametrize("block_bytes", [1, 4, 1000])
def test_the_same_text_saved_in_other_ways(tmp_path, data, block_bytes):
    with patch.object(byte_sources, "CHUNK_BYTES", block_bytes):
        assert read(tmp_path, data) == [["a", "é"], ["c"]]


@pytest.mark.parametrize("block_bytes", [1, 3, 1000])
def test_by_character_a_line_is_trimmed_and_a_run_of_spaces_is_one(tmp_path, block_bytes):
    with patch.object(byte_sources, "CHUNK_BYTES", block_bytes):
        assert read(tmp_path, " a \t 长  \n<s>".encode(), unit="char") == [
            list("a 长"),
            list("<s>"),
        ]


def test_a_sentence_does_not_run_on_into_the_next_file(tmp_path):
    (tmp_path / "one").write_text("a b ")
    (tmp_path / "two").write_text("c")
    index = cstlm.Index.build([tmp_path / "one", tmp_path / "two"])
    assert sentences_in(index) == [["a", "b"], ["c"]]


def test_lowercase_and_min_count(tmp_path):
    sentences = read(tmp_path, "É é <unk> rare".encode(), lowercase=True, min_count=2)
    assert sentences == [["é", "é", "<unk>", "<unk>"]]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "contains no text"),
        (b" \n\n", "contains no text"),
    ],
)
def test_a_corpus_without_words_is_refused(tmp_path, data, message):
    with pytest.raises(cstlm.Error, match=rf"corpus\.txt.*{message}"):
        read(tmp_path, data)


def test_control_characters_are_made_visible():
    assert visible("a\x1b[2J\x7f\x9b\u202eb") == "a␛[2J␡⟨U+009B⟩⟨U+202E⟩b"
    assert [visible_token(token) for token in (" ", "\u0301", "\u200d")] == [
        "␣",
        "◌\u0301",
        "⟨U+200D⟩",
    ]
