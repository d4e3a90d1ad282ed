"""An index knows the file and the line where each sentence starts, in every input format."""

import gzip
import json
import os
import textwrap
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstlm
from cstlm.cli.main import main
from cstlm.succinct.elias_fano import EliasFanoArray, build_elias_fano
from cstlm.succinct.scratch import Scratch

from support import IS_WINDOWS

CONLL = "1\t{}" + "\t_" * 8 + "\n"
RELEASES = Path(__file__).parents[1] / "releases"


def lines_of(index):
    """Return the line number of each sentence of an index."""
    return [each.line for each in index.locate("<s>", None)]


@given(st.lists(st.integers(0, 3) | st.integers(0, 2**40), min_size=1, max_size=500))
def test_ascending_numbers_survive_encoding(gaps):
    values = np.cumsum(gaps).astype(np.uint64)
    stored = EliasFanoArray(build_elias_fano(Scratch(window=64).copy_array(values)))
    assert stored.take(range(len(stored))) == values.tolist()


@pytest.mark.parametrize(
    ("name", "text", "options", "lines"),
    [
        ("a.txt", "a b\n\n \nc d </s> e\r\nf", {}, [1, 4, 4, 5]),
        ("a.txt", "ab\n\ncd\n", {"unit": "char"}, [1, 3]),
        (
            "a.txt",
            "\n\n\nWe sail\nhome. They\nrow.\nAll rest.\n\n\n\n Go.",
            {"prose": True},
            [4, 5, 7, 11],
        ),
        ("a.txt", "我们走。他们来。\n\n好。\n", {"prose": True, "unit": "char"}, [1, 1, 3]),
        ("a.jsonl", '{"text": "a\\nb\\n\\nc"}\n\n{"text": ""}\n{"text": "d"}\n', {}, [1, 1, 1, 4]),
        (
            "a.jsonl",
            '{"text": "We go.\\n\\nSo be it."}\n{"text": "No."}\n',
            {"prose": True},
            [1, 1, 2],
        ),
        ("a.json", '[\n{"text": "a"},\n\n{"text": null}, {"text": "b\\nc"}]', {}, [1, 3, 3]),
        ("a.csv", 'id,text\n"1\n1","a\nb"\n\n2,c\n', {}, [2, 2, 6]),
        ("a.tsv", "id\ttext\n1\ta\n2\t\n3\tb\n", {}, [2, 4]),
        ("a.fa", ">r1\nGATT\nACA\n>r2\n>r3\n;note\nGG\n", {}, [1, 5]),
        ("a.fq", "@r1\nGA\n+\n!!\n@r2\nTT\n+\n!!\n", {}, [1, 5]),
        ("a.conllu", f"# one\n{CONLL.format('a')}\n\n{CONLL.format('b')}", {}, [1, 5]),
        (
            "a.srt",
            "1\n00:00:01,000 --> 00:00:02,000\na\nb\n\n2\n00:00:03,000 --> 00:00:04,000\nc\n",
            {},
            [1, 6],
        ),
        ("a.txt", "u1 a\nu2\nu3 b\n", {"read_as": "utterances"}, [1, 3]),
    ],
)
def test_a_sentence_has_the_line_where_it_starts(
    tmp_path, each_chunk_size, name, text, options, lines
):
    (tmp_path / name).write_bytes(text.encode())
    (tmp_path / f"{name}.gz").write_bytes(gzip.compress(text.encode()))
    for each in (name, f"{name}.gz"):
        assert lines_of(cstlm.Index.build(tmp_path / each, **options)) == lines


def test_sentences_of_a_wrapped_book_have_the_line_of_their_first_word(tmp_path, each_chunk_size):
    paragraphs = [
        " ".join(f"Sailor{p}x{n} rows the old boat home." for n in range(p)) for p in range(9)
    ]
    body = "\n\n".join(textwrap.fill(each, 45) for each in paragraphs)
    text = f"A header\n*** START OF THE PROJECT GUTENBERG EBOOK X ***\n\n{body}\n"
    (tmp_path / "book").write_text(text)
    locations = cstlm.Index.build(tmp_path / "book", prose=True).locate("home", None)
    assert len(locations) == 36
    for location in locations:
        assert location.text.split()[0] in text.split("\n")[location.line - 1].split()


def test_names_are_kept_as_given(tmp_path, monkeypatch, capsys):
    # A file's name cannot hold a colon or a control character on Windows.
    odd, shown = ("ç;", "ç;") if IS_WINDOWS else ("ç:\x1b", "ç:␛")
    for folder in ("one", "two"):
        (tmp_path / folder / "texts").mkdir(parents=True)
        monkeypatch.chdir(tmp_path / folder)
        for name, text in {"a": "\nx y\n", "b": "", odd: "z\n\nx"}.items():
            Path("texts", name).write_text(text)
        assert main(["build", "texts", "texts/a", "-o", "index"]) == 0
    assert (tmp_path / "one/index").read_bytes() == (tmp_path / "two/index").read_bytes()
    capsys.readouterr()
    main(["find", "index", "x", "--where"])
    expected = f"texts/a:2:x y\ntexts/{shown}:3:x\n".replace("/", os.sep) + "texts/a:2:x y\n"
    assert capsys.readouterr().out == expected
    main(["find", "index", "x"])
    assert capsys.readouterr().out == "1\tx y\n3\tx\n4\tx y\n"
    main(["find", "index", "z", "--format", "json"])
    expected = {"sentence": 2, "text": "z", "file": str(Path("texts", odd)), "line": 1}
    assert json.loads(capsys.readouterr().out) == expected


def test_a_folder_is_read_in_the_same_order_on_every_system(tmp_path):
    for name in ("a", "B", "c"):
        (tmp_path / name).write_text(f"in {name}")
    lines = [location.text for location in cstlm.Index.build(tmp_path).locate("in")]
    assert lines == ["in B", "in a", "in c"]


def test_sentences_in_memory_have_their_numbers():
    (location,) = cstlm.Index.from_sentences(["a", "", "b"]).locate("b")
    assert (location.file, location.line, location.text) == (None, 3, "b")


def test_an_index_of_format_1_says_that_it_knows_no_origin(capsys):
    path = RELEASES / "format1.index"
    (location,) = cstlm.Index.load(path).locate("<s>", 1)
    assert (location.file, location.line) == (None, None)
    assert main(["find", str(path), "<s>", "--where"]) == 0
    output = capsys.readouterr()
    assert output.out.startswith(f"1\t{location.text}\n")
    assert "knows no file or line" in output.err


def test_explain_names_the_place_of_each_match(capsys):
    main(["explain", "sample:force", "The pin moves ."])
    output = " ".join(capsys.readouterr().out.split())
    assert "‘<s> The pin moves’, occurs at sample:force:161." in output
