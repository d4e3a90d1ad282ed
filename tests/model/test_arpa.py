"""Writing ARPA files. A plain back-off scorer, defined here, checks what is written."""

import gzip
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cstlm
from cstlm.cli.main import main
from cstlm.model.api import scorer_of
from cstlm.model.arpa import writer as arpa

from support import corpora, index_of, queries, zipf_sentences


def read_arpa(text):
    """Return {n-gram: (log10 probability, optional back-off weight)}, checking the header."""
    head, *sections, end = text.split("\n\n")
    assert end == "\\end\\\n"
    counts = [int(line.split("=")[1]) for line in head.splitlines()[1:]]
    assert counts == [len(section.splitlines()) - 1 for section in sections]
    rows = (line.split("\t") for section in sections for line in section.splitlines()[1:])
    entries = {tuple(words.split(" ")): (float(p), *map(float, rest)) for p, words, *rest in rows}
    assert len(entries) == sum(counts)
    return entries


def backoff_score(entries, gram):
    if gram in entries:
        return entries[gram][0]
    return sum(entries.get(gram[:-1], ())[1:]) + backoff_score(entries, gram[1:])


def arpa_bytes(model, name="model.arpa", threads=1):
    with tempfile.TemporaryDirectory() as folder:
        arpa.write_arpa(scorer_of(model), Path(folder, name), threads, lambda done: None)
        assert [path.name for path in Path(folder).iterdir()] == [name]
        return Path(folder, name).read_bytes()


def assert_same_scores(model, entries, words):
    known = ["<s>", *(word if (word,) in entries else "<unk>" for word in words), "</s>"]
    scores = [backoff_score(entries, tuple(known[: stop + 1])) for stop in range(1, len(known))]
    expected = [score for score, *_ in model.full_scores(" ".join(words))]
    assert scores == pytest.approx(expected, abs=1e-6)


@settings(max_examples=100)
@given(
    corpora(),
    st.sampled_from([1, 2, 3, 6, 10**9]),
    st.sampled_from(["mkn", "kn", "kn:0.6", "interpolated:0.3", "witten-bell", "absolute"]),
    st.sampled_from([0, 2, 10]),
    st.data(),
)
def test_backing_off_in_the_file_gives_the_models_scores(corpus, order, smoothing, depth, data):
    model = cstlm.Model(index_of(corpus, cache_depth=depth), order, smoothing)
    entries = read_arpa(arpa_bytes(model).decode())
    lines = [("<s>", *each, "</s>") for each in corpus]
    grams = {
        line[i:j]
        for line in lines
        for j in range(len(line) + 1)
        for i in range(max(j - order, 0), j)
    }
    assert entries.keys() == grams | {("<unk>",)}
    for words in (data.draw(queries(corpus)), corpus[0]):
        assert_same_scores(model, entries, words)


def test_many_tasks_threads_and_gzip_give_one_file(monkeypatch):
    monkeypatch.setattr(arpa, "_ROWS_PER_TASK", 1000)
    model = cstlm.Model(index_of(zipf_sentences(2, 4000)), 12)
    text = arpa_bytes(model)
    assert gzip.decompress(arpa_bytes(model, "model.arpa.gz", threads=3)) == text
    entries = read_arpa(text.decode())
    for words in zipf_sentences(2, 4100)[3900:]:
        assert_same_scores(model, entries, words)


def test_a_tree_with_another_code_than_huffmans(figure2):
    model = cstlm.Model(figure2, 3)
    entries = read_arpa(arpa_bytes(model).decode())
    assert entries["a", "b", "d"][0] == pytest.approx(-0.572338, abs=1e-6)
    assert entries["<s>", "a", "b"][0] == pytest.approx(-0.110115, abs=1e-6)


def test_words_that_kenlm_would_misread_get_spellings_of_their_own(caplog):
    spellings = {
        "<UNK>": "<UNK>__",
        "<UNK>_": "<UNK>_",
        "a\0b": "a<U+0000>b_",
        "a<U+0000>b": "a<U+0000>b",
        "\0": "<U+0000>",
        "<Unk>": "<Unk>",
        "<space>": "<space>",
    }
    model = cstlm.Model(index_of([["we", word, "north"] for word in spellings] * 2), 3)
    caplog.clear()
    entries = read_arpa(arpa_bytes(model).decode())
    assert {gram[1] for gram in entries if gram[0] == "we" and gram[1:]} == {*spellings.values()}
    for word, spelling in spellings.items():
        expected = model.score(f"{word} north", False, False)
        from_file = entries[(spelling,)][0] + entries[spelling, "north"][0]
        assert from_file == pytest.approx(expected, abs=1e-6)
    unknown_note, separator_note = caplog.messages
    assert "read the word <UNK> as <unk>, so the ARPA file spells it <UNK>__;" in unknown_note
    assert "‘<U+0000>’ and 1 other word" in separator_note


def test_the_space_of_a_character_model_needs_no_note(caplog):
    model = cstlm.Model(cstlm.Index.from_sentences(["a <UNK>"], unit="char"), 2)
    caplog.clear()
    assert ("a", "<space>") in read_arpa(arpa_bytes(model).decode())
    assert caplog.messages == []


@pytest.mark.parametrize(
    ("corpus", "order", "expected"),
    [
        ("a b c d e f g", 1, ["cannot load a model of order 1"]),
        ("a b c d e f g", 2, []),
        ("a b c d e f g", 6, []),
        ("a b c d e f g", 7, ["-DKENLM_MAX_ORDER=7"]),
        ("a b c d e f g", 20, ["-DKENLM_MAX_ORDER=9"]),
        ("a b c d", 20, []),
        ("we <UNK> north\nwe sail north", 2, ["would read the word <UNK> as <unk>"]),
    ],
)
def test_the_command_says_what_kenlm_will_make_of_the_file(
    corpus, order, expected, tmp_path, monkeypatch, capsys
):
    monkeypatch.chdir(tmp_path)
    Path("corpus").write_text(corpus)
    assert main(["arpa", "corpus", "--order", str(order), "-o", "out.arpa"]) == 0
    notes = [line for line in capsys.readouterr().err.splitlines() if "KenLM" in line]
    assert len(notes) == len(expected)
    assert all(part in note for part, note in zip(expected, notes, strict=True))
