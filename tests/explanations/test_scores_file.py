"""Tests the reading of another program's numbers: pasted, in lists, and in files."""

import io
import math
import sys
from decimal import Decimal

import numpy as np
import pytest

from cstlm.errors import FileError, UsageError
from cstlm.explanations.check.reported import parse_numbers, reported_from_lists
from cstlm.explanations.check.scores_file import read_scores
from cstlm.text.notes import redirect_notes

INF = math.inf
KENLM_LINES = (
    "the=4 2 -1\ta=b=0 1 -2.5\t</s>=2 1 -0.6678626\tTotal: -4.1678624 OOV: 1\n"
    "</s>=2 1 -5.25\tTotal: -5.25 OOV: 0\n"
    "Total:=0 1 -3\t==7 1 -2\t</s>=2 2 -1\tTotal: -6 OOV: 1\n"
)
KENLM_SCORES = [("the a=b", [-1, -2.5, -0.6678626]), ("", [-5.25]), ("Total: =", [-3, -2, -1])]
KENLM_START = (
    "Loading the LM will be faster if you build a binary file.\nReading m.arpa\n"
    "----5---10---15\n***************\n"
)
KENLM_SUMMARY = (
    "Perplexity including OOVs:\t159.5\nPerplexity excluding OOVs:\t96.3\nOOVs:\t2\nTokens:\t7\n"
    "Name:query\tVmPeak:9224 kB\tVmRSS:4488 kB\n"
)
SRILM = """\
reading 8 1-grams
the gnu ...
\tp( the | <s> ) \t= [2gram] 0.1 [ -1 ]
\tp( <unk> | the ...) \t= [OOV] 0 [ -inf ]
\tp( ... | <unk> ...) \t= [1gram] 0 [ -inf ]
\tp( </s> | ... ...) \t= [1gram] 0.25 [ -0.60206 ]
1 sentences, 3 words, 1 OOVs
1 zeroprobs, logprob= -1.60206 ppl= 6.324555 ppl1= 40

<s> reading 9 2-grams </s>
\tp( reading | <s> ) \t= [OOV][1gram] 0.01 [ -2 ] / 1
\tp( <unk> | reading ...) \t= [1gram] 0.001 [ -3 ] / 1
\tp( 2-grams | <unk> ...) \t=  0.1 [ -1 ] / 1
\tp( </s> | 2-grams ...) \t= [2gram] 0.03 [ -1.522879 ] / 1
1 sentences, 3 words, 0 OOVs
0 zeroprobs, logprob= -7.522879 ppl= 75.98357 ppl1= 321.8298

file test.txt: 2 sentences, 6 words, 1 OOVs
1 zeroprobs, logprob= -9.124939 ppl= 33.17474 ppl1= 191.0886
"""
SRILM_SCORES = [
    ("the gnu ...", [-1, -INF, -0.60206]),
    ("reading 9 2-grams", [-2, -3, -1, -1.522879]),
]


def contents(reported):
    return [(each.text, [number.value for number in each.numbers]) for each in reported.sentences]


def margins(reported):
    return [number.margin for each in reported.sentences for number in each.numbers]


@pytest.fixture
def read(tmp_path):
    def read_text(text, encoding="utf-8"):
        (tmp_path / "scores.txt").write_bytes(text.encode(encoding))
        return read_scores(str(tmp_path / "scores.txt"))

    return read_text


@pytest.mark.parametrize(
    ("text", "values"),
    [
        (" 314.24\n-2\t+.5 ", [314.24, -2, 0.5]),
        ("[1, 204.5,\n 3e-05]", [1, 204.5, 3e-5]),
        ("(−1.5,)", [-1.5]),
        ("-1,-2 0.1,0.25", [-1, -2, 0.1, 0.25]),
        ("[np.float64(-1.5), np.float32(2.5), tensor(3.5)]", [-1.5, 2.5, 3.5]),
        ("array([-1. , -2.5], dtype=float32)", [-1, -2.5]),
        ("inf -Infinity ∞ −∞", [INF, -INF, INF, -INF]),
    ],
)
def test_pasted_numbers(text, values):
    assert [number.value for number in parse_numbers(text)] == values


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        *[(text, "more than one way") for text in ("3,14", "1,204.5", "1.204,5", "1\u202f204.5")],
        *[(text, "is not a number") for text in ("ppl 3", "(2.5)", "5%", "1_0", "[(1, 2)]", "- 1")],
        *[(text, "outside the range") for text in ("1e999", "1e-400")],
        *[(text, "there is no number") for text in ("", "[]")],
        ("1 NaN", "0/0"),
    ],
)
def test_pasted_text_that_is_refused(text, cause):
    with pytest.raises(UsageError, match=cause):
        parse_numbers(text)


@pytest.mark.parametrize(
    ("text", "margin"),
    [
        ("314.24", 0.005),
        ("290", 0.5),
        ("1.20e-07", 5e-10),
        ("0.000", 5e-4),
        *[(text, 0) for text in ("0", "0.0", "0.00e+00", "-inf")],
        ("0.0009765625", 5e-11),
        ("0.00006103515625", 5e-15),
        ("-14.472805123456789", 5e-16),
        ("-14.472805023193359", 14.472805 * 4e-6),
        ("np.float32(-0.16105871)", 4e-6),
        (repr(float(np.float32(1.234e-8))), 1.234e-8 * 4e-6),
    ],
)
def test_margins(text, margin):
    assert parse_numbers(text)[0].margin == pytest.approx(margin, rel=1e-6, abs=0)


def test_a_short_number_among_32_bit_floats_is_one_too():
    scores = [float(np.float32(value)) for value in (-101.3, -77.7, -123.515625)]
    assert margins(reported_from_lists(["a", "b", "c"], scores))[2] == 123.515625 * 4e-6


def test_results_computed_from_32_bit_floats():
    words = [float(np.float32(value)) for value in (-0.16105871, -5.418881, -3.292742)]
    assert margins(reported_from_lists("a b", sum(words))) == [-sum(words) * 4e-6]
    exact = 10 ** (8.8726817 / 3)
    rounded = 10 ** (float(np.float32(8.8726817)) / 3)
    narrow, wide = margins(reported_from_lists(["a b", "a b"], [exact, rounded]))
    assert narrow < 1e-12 < abs(exact - rounded) < wide < 1e-4 * exact


@pytest.mark.parametrize(
    ("sentences", "scores", "expected"),
    [
        ("a b", 3.5, [("a b", [3.5])]),
        (b"a b", [1, "2", Decimal(3)], [("a b", [1, 2, 3])]),
        (["a b\n"], [[1, 2]], [("a b", [1, 2])]),
        ([["a", b"b"], "c"], ["1 2", (3,)], [("a b", [1, 2]), ("c", [3])]),
        (np.array(["a", "b"]), np.array([[1.5, 2], [3, 4]]), [("a", [1.5, 2]), ("b", [3, 4])]),
        (iter("ab"), iter(np.float32([0.1, 2])), [("a", [0.1]), ("b", [2])]),
    ],
)
def test_lists(sentences, scores, expected):
    assert contents(reported_from_lists(sentences, scores)) == expected


def test_a_float_has_the_digits_that_python_prints():
    reported = reported_from_lists(
        ["a", "b", "c"], [314.24, np.float64(1.5), np.float32(-2.1234567)]
    )
    assert margins(reported) == pytest.approx([0.005, 0.05, 2.1234567 * 4e-6])
    assert [sentence.line for sentence in reported.sentences] == [1, 2, 3]


@pytest.mark.parametrize(
    ("sentences", "scores", "cause"),
    [
        (["a", "b"], [1], "2 sentences but 1 score;"),
        (["a"], [[1], [2]], "1 sentence but 2 scores"),
        ([], [], "no sentences"),
        ({"a", "b"}, [1, 2], "list of sentences, not set"),
        (["a", "b"], {"a": 1, "b": 2}, "list of scores, not dict"),
        (["a", 5], [1, 2], "sentence 2: expected text, not int"),
        ([b"\xff"], [1], "not UTF-8"),
        (["a", "b"], [1, None], "sentence 2: expected a number, not NoneType"),
        (["a"], [(-1.5, 2, False)], "not bool"),
        (["a", "b"], [1, []], "sentence 2: its list of scores is empty"),
        (["a"], [math.nan], "sentence 1: ‘nan’"),
    ],
)
def test_lists_that_are_refused(sentences, scores, cause):
    with pytest.raises(UsageError, match=cause):
        reported_from_lists(sentences, scores)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_table(read, encoding):
    reported = read("Sentence\tlog10\r\n\r\nthe café\t-1.50\t\r\nin 1999\t-1 -2 -3", encoding)
    assert contents(reported) == [("the café", [-1.5]), ("in 1999", [-1, -2, -3])]
    assert [sentence.line for sentence in reported.sentences] == [3, 4]
    assert (reported.program, margins(reported)[0]) == ("", 0.005)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("text\tinf\n", [("text", [INF])]),
        ("text\ttensor(-1.5)\n", [("text", [-1.5])]),
        ("a\t-1\t-2\na b\t-1\t-2\t-3\n", [("a", [-1, -2]), ("a b", [-1, -2, -3])]),
        ('"a ""b"""\t1\n"c, d"\t2\n', [('a "b"', [1]), ("c, d", [2])]),
        ("x=1 2 3\t4\n", [("x=1 2 3", [4])]),
    ],
)
def test_other_tables(read, text, expected):
    assert contents(read(text)) == expected


def test_a_quotation_keeps_its_marks_with_a_note(read):
    notes = []
    with redirect_notes(notes.append):
        assert contents(read('"a b"\t1\n')) == [('"a b"', [1])]
    assert "quotation marks around line 1" in notes[0].message


def test_standard_input(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BufferedReader(io.BytesIO(b"a\t1\n"))))
    assert contents(read_scores("-")) == [("a", [1])]


def test_a_folder_is_refused(tmp_path):
    (tmp_path / "scores.txt").write_text("a\t1\n")
    with pytest.raises(FileError, match="choose a file inside it"):
        read_scores(str(tmp_path))


@pytest.mark.parametrize(
    "text",
    [
        KENLM_LINES,
        KENLM_START + KENLM_LINES + KENLM_SUMMARY,
        (KENLM_LINES + KENLM_SUMMARY).expandtabs(),
        "".join(line.rpartition("Total: ")[0] for line in KENLM_LINES.splitlines()) + KENLM_SUMMARY,
    ],
    ids=["bare", "with messages", "copied from a terminal", "-v word"],
)
def test_kenlm(read, text):
    reported = read(text)
    assert (reported.program, contents(reported)) == ("KenLM", KENLM_SCORES)
    assert all(4e-6 <= margin < 3e-5 for margin in margins(reported))


def test_kenlm_without_sentence_markers(read):
    notes = []
    with redirect_notes(notes.append):
        supplied = read("<s>=1 1 -99\ta=3 2 -1\t</s>=2 2 -2\tTotal: -102 OOV: 0\n")
        assert (contents(supplied), notes) == ([("a", [-1, -2])], [])
        assert contents(read("a=3 1 -1\tTotal: -1 OOV: 0\n")) == [("a", [-1])]
    assert "without -n" in notes[0].message


@pytest.mark.parametrize("text", [SRILM, SRILM.expandtabs(), SRILM.replace("inf", "1.#INF")])
def test_srilm(read, text):
    reported = read(text)
    assert (reported.program, contents(reported)) == ("SRILM", SRILM_SCORES)
    assert [sentence.line for sentence in reported.sentences] == [2, 10]
    assert margins(reported)[:2] == [4e-6, 0]


@pytest.mark.parametrize(("text", "expected"), [(KENLM_LINES, KENLM_SCORES), (SRILM, SRILM_SCORES)])
def test_output_that_is_cut_anywhere_is_never_misread(read, text, expected):
    for length in range(len(text)):
        try:
            found = contents(read(text[:length]))
        except UsageError:
            continue
        assert found == expected[: len(found)], text[:length]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\n", " contains no scores"),
        ("sentence\tscore\n", " contains no scores"),
        ("a\t1\n\nb 2\n", ", line 3: there is no tab"),
        ("a\t1\nb\t\n", ", line 2: the sentence has no score"),
        ("a\tNone\nb\t1\n", ", line 1: ‘None’ follows a tab"),
        ("a\t3,14\n", ", line 1: ‘3,14’ could be read"),
        ("a\t1\t\t2\n", ", line 1: there is an empty column"),
        ("\t1\n\t2\n", ", line 1: there is no sentence"),
        ("a\t1\nb\t2\nTotal\t3\n", ", line 3: ‘Total’ seems to sum up"),
        ("a\t-4.1\t112\na b\t-5\t46\n", ", line 1: there are several columns"),
        ("text\tlog10\tppl\na\t-4.1\t112\n", ", line 1: there are 3 columns"),
        ("Total: -4.1 OOV: 0\n", ", line 1: there is a total but no words"),
        (KENLM_SUMMARY, ", line 1: KenLM's output has no words"),
        (KENLM_LINES[11:], ", line 1: the scores do not sum"),
        (KENLM_LINES + "a=3 1 -2.", ", line 4: the line is cut short"),
        (KENLM_LINES + "a=3 1 -2\t" + KENLM_SUMMARY, ", line 4: KenLM did not finish"),
        (KENLM_LINES + "a\t1\n", ", line 4: .* is not KenLM's output"),
        (SRILM[SRILM.index("file ") :], ", line 1: SRILM's output has no scores of words"),
        (SRILM[SRILM.index("\tp( <unk>") :], ", line 1: the start of this sentence is missing"),
        (SRILM[: SRILM.index("\tp( </s>")], ", line 5: the output stops inside a sentence"),
        (SRILM.replace("the gnu", "gnu"), ", line 2: the sentence has 2 words"),
    ],
)
def test_files_that_are_refused(read, text, message):
    with pytest.raises(UsageError, match=f"scores.txt{message}.*; "):
        read(text)
