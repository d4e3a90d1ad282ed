"""Reading ARPA files, including pruned, oddly formatted and damaged ones."""

import bz2
import gzip
import lzma
import math
import pickle
import random
import tempfile
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from model.arpa_examples import IRREGULAR_FILES, SMALL, with_lines

import cstlm
import cstlm.kenlm
from cstlm.text.files import byte_sources

from support import corpora, index_of, queries, zipf_sentences

# The full scores of "a b c" under SMALL: log10 probability, matched length, and whether unknown.
A_B_C = [(-0.1, 2, False), (-0.23, 2, False), (-0.05, 3, False), (-0.3, 2, False)]


@pytest.fixture
def load(tmp_path):
    def call(text, *arguments):
        (tmp_path / "m.arpa").write_bytes(text if isinstance(text, bytes) else text.encode())
        return cstlm.Model(tmp_path / "m.arpa", *arguments)

    return call


def assert_scores(model, sentence, expected):
    found = list(model.full_scores(sentence))
    assert [each[1:] for each in found] == [each[1:] for each in expected]
    assert [each[0] for each in found] == pytest.approx([each[0] for each in expected], abs=1e-5)


def test_a_pruned_file_backs_off_as_kenlm_does(load):
    model = load(SMALL)
    assert (model.order, "a" in model, "<unk>" in model) == (3, True, False)
    assert_scores(model, "a b c", A_B_C)
    expected = [(-1.3, 1, False), (-1.025, 2, False), (-2, 1, True), (-1, 1, False)]
    assert_scores(model, "b c x", expected)
    assert load(SMALL, 2).score("a b c") == pytest.approx(-0.1 - 0.2 - 1.025 - 0.3)


@pytest.mark.parametrize(
    "written",
    [
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"\t", b"  "),
        lambda text: text.replace(b"\n", b" \n"),
        lambda text: b"\xef\xbb\xbf" + text,
        lambda text: b"Written by some toolkit.\n\n" + text.replace(b"=", b"=   "),
        lambda text: text.replace(b"<unk>", b"<UNK>"),
        lambda text: text.replace(b"-99", b"-inf").replace(b"-0.05", b"-5.0000000000000000000E-02"),
        lambda text: text.replace(b"a b c", b"a b c\t0"),
        lambda text: text.rstrip(),
        lambda text: text + b"\x1a",
        lambda text: text.replace(b"\n", b"\r"),
        lambda text: text.replace(b"\n", b"\r\r\n"),
        lambda text: text.decode().encode("utf-16"),
        lambda text: text.decode().encode("utf-16-be"),
        gzip.compress,
        bz2.compress,
        lzma.compress,
    ],
)
@pytest.mark.parametrize("chunk_bytes", [16, 1 << 18])
def test_every_way_of_writing_it(load, written, chunk_bytes, monkeypatch):
    monkeypatch.setattr(byte_sources, "CHUNK_BYTES", chunk_bytes)
    model = load(written(SMALL.encode()))
    assert_scores(model, "a b c", A_B_C)
    assert model.score("x", False, False) == -2


@pytest.mark.parametrize("case", IRREGULAR_FILES)
def test_an_irregular_file_gives_kenlms_score(load, case, caplog):
    text, sentence, log10, note = IRREGULAR_FILES[case]
    assert load(text).score(sentence) == pytest.approx(log10)
    assert [note in message for message in caplog.messages] == ([True] if note else [])


def test_cr_line_ends_get_a_note_and_are_counted_as_lines(load, caplog):
    with pytest.raises(cstlm.Error, match="line 17: the line starts with ‘x’"):
        load(("A preamble\n" + SMALL).replace("-0.2\t", "x\t").replace("\n", "\r"))
    assert "has CR line endings" in caplog.text


def test_an_ngram_whose_context_is_missing_is_still_used(load, caplog):
    model = load(with_lines("-0.01\tb a c"))
    assert "line 21: the n-gram's context (all but its last word) is not listed" in caplog.text
    assert [each[0] for each in model.full_scores("b a c")] == pytest.approx(
        [-1.3, -0.825, -0.01, -0.3]
    )
    assert model.score("b a a") == pytest.approx(-1.3 - 0.825 - 0.95 - 1.25)


def file_of(grams, order):
    """Return an ARPA file of {n-gram: (log10 probability, back-off weight)}."""
    sections = [[gram for gram in grams if len(gram) == k] for k in range(1, order + 1)]
    lines = ["\\data\\", *(f"ngram {k}={len(each)}" for k, each in enumerate(sections, 1))]
    for k, section in enumerate(sections, 1):
        lines.append(f"\\{k}-grams:")
        lines += (f"{grams[g][0]} {' '.join(g)} {grams[g][1] * (k < order)}" for g in section)
    return "\n".join([*lines, "\\end\\"])


@pytest.mark.parametrize("seed", range(10))
def test_any_set_of_ngrams_follows_the_back_off_rule(load, seed):
    generator = random.Random(seed)
    listed = [(word,) for word in ["<s>", "</s>", *"abc"]]
    listed += (tuple(generator.choices("abc", k=generator.randint(2, 5))) for _ in range(25))
    grams = {gram: (-generator.random(), -generator.random()) for gram in listed}

    def back_off(gram):
        if gram in grams:
            return grams[gram][0]
        return grams.get(gram[:-1], (0, 0))[1] + back_off(gram[1:])

    words = tuple(generator.choices("abc", k=500))
    found = load(file_of(grams, 5)).full_scores(" ".join(words), False, False)
    expected = [back_off(words[max(stop - 5, 0) : stop]) for stop in range(1, len(words) + 1)]
    assert [each[0] for each in found] == pytest.approx(expected, abs=1e-5)


def test_a_very_long_ngram_must_have_its_context(load):
    def with_ngram_of(k):
        listed = [("<s>",), ("</s>",), ("a",), ("b",), (*"a" * (k - 1), "b")]
        return load(file_of(dict.fromkeys(listed, (-1, 0)), k))

    assert with_ngram_of(20).order == 20
    with pytest.raises(cstlm.Error, match="this 21-gram's context"):
        with_ngram_of(21)


def test_without_unk_an_unknown_word_gets_what_kenlm_gives_it(load, caplog):
    model = load(SMALL.replace("-2\t<unk>\n", "").replace("1=6", "1=5"))
    assert next(model.full_scores("x")) == (-100.5, 1, True)
    assert "has no <unk>" in caplog.text


def test_a_probability_above_1_is_taken_as_1(load, caplog):
    assert load(SMALL.replace("-0.9", "0.001")).score("c", False, False) == 0
    assert "above 0" in caplog.text


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("2=3", "2=4", "line 19: the 2-gram section has 3 entries, but the header says 4"),
        ("2=3", "2=" + "9" * 17, "the 2-gram section has 3 entries"),
        ("ngram 2=3\n", "", "line 3: ‘ngram 3=1’ should be ngram 2=COUNT"),
        ("\\3-grams:", "\\4-grams:", r"line 19: .* should be \\3-grams:"),
        ("-0.2\t", "0.2.1\t", "line 16: the line starts with ‘0.2.1’"),
        ("-0.2\t", "nan\t", "line 16: the line starts with ‘nan’"),
        ("a b\t", "a z\t", "line 16: ‘z’ is not among the 1-grams"),
        ("c </s>", "c", "line 17: the line has too few words"),
        ("c </s>", "c a b", "line 17: ‘b’ follows the 2-gram, but is not a valid back-off"),
        ("-0.06", "-inf", "line 16: ‘-inf’ follows the 2-gram"),
        ("a b c", "a b c\t-0.1", "line 20: .* an extra field, ‘-0.1’"),
        ("-1\t</s>", "-1\td", "has no </s>"),
        ("\\end\\\n", "\\end\\\n\n-1 a\n", "line 24: there is text after"),
        ("\\data\\", "iARPA\n\n\\data\\", "IRSTLM's own formats"),
    ],
)
def test_an_inconsistent_file_is_refused_by_its_line(load, old, new, message):
    with pytest.raises(cstlm.Error, match=message):
        load(SMALL.replace(old, new))


def test_a_file_that_is_cut_anywhere_is_refused(load):
    for length in range(len("\\data\\\n"), len(SMALL) - 1):
        with pytest.raises(
            cstlm.Error, match=f"truncated at line {len(SMALL[:length].splitlines())}"
        ):
            load(SMALL[:length])
    with pytest.raises(cstlm.Error, match="truncated"):
        load(gzip.compress(SMALL.encode())[:-4])


def test_what_needs_a_corpus_says_so(load):
    with pytest.raises(cstlm.Error, match="already smoothed"):
        load(SMALL, None, "witten-bell")
    with pytest.raises(cstlm.Error, match="needs a corpus"):
        load(SMALL).write_arpa("other.arpa")
    with pytest.raises(cstlm.Error, match="a KenLM binary model; use its ARPA file"):
        load(b"mmap lm http://kheafield.com/code format version 5\n\0")


@settings(max_examples=60)
@given(corpora(), st.sampled_from([1, 2, 3, 6]), st.sampled_from(["mkn", "witten-bell"]), st.data())
def test_a_written_file_reads_back_as_the_same_model(corpus, order, smoothing, data):
    model, words = cstlm.Model(index_of(corpus), order, smoothing), data.draw(queries(corpus))
    with tempfile.TemporaryDirectory() as folder:
        model.write_arpa(Path(folder, "m.arpa"))
        read = cstlm.Model(Path(folder, "m.arpa"))
    text, state = " ".join(words), cstlm.State()
    assert_scores(read, text, list(model.full_scores(text)))
    read.BeginSentenceWrite(state)
    assert_scores(read, text, [read.BaseFullScore(state, w, state) for w in [*words, "</s>"]])
    for bos in (True, False):
        expected = dict(model.next_words(text, None, bos=bos))
        assert dict(read.next_words(text, None, bos=bos)) == pytest.approx(expected, rel=1e-5)


def test_heavy_pruning_makes_the_tables_grow_and_changes_no_listed_score(load, tmp_path):
    """Only the 4-grams and their contexts are left, so most suffixes need a placeholder."""
    cstlm.Model(index_of(zipf_sentences(1, 2000)), 4).write_arpa(tmp_path / "whole.arpa")
    rows = [line.split("\t") for line in (tmp_path / "whole.arpa").read_text().splitlines()]
    entries = {tuple(row[1].split()): row for row in rows if row[1:]}
    longest = random.Random(1).sample([gram for gram in entries if len(gram) == 4], 1500)
    kept = {gram[:k] for gram in longest for k in (2, 3, 4)} | {g for g in entries if len(g) == 1}
    sections = [["\t".join(entries[g]) for g in sorted(kept) if len(g) == k] for k in (1, 2, 3, 4)]
    lines = ["\\data\\", *(f"ngram {k}={len(each)}" for k, each in enumerate(sections, 1))]
    for k, section in enumerate(sections, 1):
        lines += [f"\\{k}-grams:", *section]
    model = load("\n".join([*lines, "\\end\\"]))
    for gram in longest:
        *_, (log10, matched, _) = model.full_scores(" ".join(gram), False, False)
        assert (log10, matched) == (pytest.approx(float(entries[gram][0]), abs=1e-6), 4)


def test_the_kenlm_module_takes_one_and_it_pickles(load, tmp_path):
    model = load(SMALL)
    drop_in = cstlm.kenlm.Model(str(tmp_path / "m.arpa"))
    assert (drop_in.order, drop_in.score("a b c")) == (3, model.score("a b c"))
    assert pickle.loads(pickle.dumps(model)).score("a b c") == model.score("a b c")
    assert math.isfinite(model.score(model.generate(seed=3)))
