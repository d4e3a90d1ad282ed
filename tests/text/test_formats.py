"""Tests that only the text is read from JSON, tables, FASTA, subtitles and other formats.

The texts are model-written.
"""

import gzip
import json
import sys

import pytest

import cstlm

ROWS = [["we", "sail", "north"], ["gulls", "row", "home"]]
RECORDS = [{"id": "a", "text": "we sail north"}, {"id": "b", "text": "gulls row home"}]
LINES = "\n".join(map(json.dumps, RECORDS))


def conllu(*words):
    return "".join(f"{number}\t{form}" + "\t_" * 8 + "\n" for number, form in words)


FILES = {
    "JSON Lines": LINES,
    "joined JSON Lines": "\ufeff" + LINES.replace("\n", "\n\ufeff"),
    "a JSON array": json.dumps(RECORDS),
    "an indented array": json.dumps(RECORDS, indent=2),
    "an array of strings": json.dumps(["we sail north", "gulls row home"]),
    "CSV": 'id,text\na,we sail north\nb,"gulls\trow home"\n',
    "CSV from pandas": ",text\n0,we sail north\n1,gulls row home\n",
    "TSV": "path\tSentence\na.mp3\twe sail north\nb.mp3\tgulls row home\n",
    "CoNLL-U": "# text = we sail north\n"
    + conllu((1, "we"), (2, "sail"), ("2.1", "go"), (3, "north"))
    + "\n"
    + conllu(("1-2", "gulls"), (1, "gull"), (2, "s"), (3, "row"), (4, "home")),
    "SRT": "1\r\n00:00:01,000 --> 00:00:02,500\r\n<i>we sail</i>\r\nnorth\r\n\r\n"
    "2\r\n00:00:03,000 --> 00:00:04,000\r\n{\\an8}gulls row home\r\n",
    "SRT with no blank line": "1\n00:00:01,000 --> 00:00:02,500\nwe sail north\n"
    "2\n00:00:03,000 --> 00:00:04,000\ngulls row home",
    "VTT": "WEBVTT\nKind: captions\n\nNOTE a remark\n\nfirst\n00:01.000 --> 00:02.000 line:0\n"
    "<v Gull>we <00:01.500>sail&nbsp;north\n\n00:03.000 --> 00:04.000\ngulls row home\n",
}


@pytest.mark.parametrize("kind", FILES)
def test_only_the_text_is_read_and_a_note_says_so(read, each_chunk_size, force, tmp_path, kind):
    assert read(FILES[kind]) == ROWS
    assert "use --read-as text to" in read.notes
    model, path = cstlm.Model(force), tmp_path / "corpus.txt"
    assert model.evaluate(path) == model.evaluate(map(" ".join, ROWS))
    written = [line.split() for line in FILES[kind].replace("\ufeff", "").splitlines() if line]
    assert read(FILES[kind], read_as="text") == written
    assert model.evaluate(path, read_as="text").sentences == len(written)


@pytest.mark.parametrize(
    "text",
    [
        "well, text, and more\nyes, no, maybe\nup, down, left\n",
        '["Go!"] she wrote\nand went\n',
        "{ int a ; }\n",
        "> we sail north\ngulls row home\n",
        "1 we sail\n1 gulls row\n",
    ],
)
def test_what_only_resembles_a_format_is_text(read, text):
    assert read(text) == [line.split() for line in text.splitlines()]
    assert not read.notes


def test_the_fields_are_listed_if_none_is_obvious(read):
    data = LINES.replace("text", "answer")
    assert read(data)[0][0] == '{"id":'
    assert "read as plain text; use --field to choose from: id, answer" in read.notes
    assert read(data, field="answer") == ROWS


def test_json_that_does_not_start_with_a_record_gets_a_note(read):
    read("// exported\n" + json.dumps(RECORDS), "a.json")
    assert "read as plain text; it does not start with a record" in read.notes


def test_a_first_record_that_is_a_whole_document(read):
    records = [{"text": "a " * 200_000, "id": 1}, {"text": "b"}]
    for data in (json.dumps(records), "\n".join(map(json.dumps, records))):
        assert [len(each) for each in read(data)] == [200_000, 1]


@pytest.mark.parametrize("order", [(0, 1, 2), (0, 2, 1), (1,)])
def test_a_quote_in_a_tsv_may_be_text(read, order):
    cells = ['"we sail north', "gulls row home", 'crabs sail home"', '"Go," she said']
    rows = [("path", "sentence", "votes"), *(("a.mp3", each, "2") for each in cells)]
    data = "".join("\t".join(row[column] for column in order) + "\n" for row in rows)
    assert read(data, "a.tsv", field="sentence") == [each.split() for each in cells]


@pytest.mark.parametrize("row", ["1\t{}\t2", "1\t2\t{}"])
def test_a_tsv_from_a_spreadsheet_is_quoted(read, row):
    cells = ("text", '"a ""b"""', '"c\n\nd"', '"e\tf"')
    data = "".join(row.format(each) + "\n" for each in cells)
    assert read(data, "a.tsv") == [["a", '"b"'], ["c"], ["d"], ["e", "f"]]


@pytest.mark.parametrize("compress", [bytes, gzip.compress])
def test_parquet(read, tmp_path, compress):
    pyarrow, parquet = (pytest.importorskip(each) for each in ("pyarrow", "pyarrow.parquet"))

    def parquet_bytes(records):
        parquet.write_table(pyarrow.Table.from_pylist(records), tmp_path / "table")
        return (tmp_path / "table").read_bytes()

    data = parquet_bytes([*RECORDS, {"id": "c", "text": None}])
    assert read(compress(data)) == ROWS
    assert read(compress(data), field="id") == [["a"], ["b"], ["c"]]
    for wrong, field, message in (
        (data[:-9], None, "damaged or truncated"),
        (data, "body", "has no field 'body'; choose from: id, text"),
        (parquet_bytes([{"a": 1, "b": "x"}]), None, "use --field to choose from: a, b"),
        (parquet_bytes([{"a": 1, "b": "x"}]), "a", "row 1: the field 'a' is not text"),
    ):
        with pytest.raises(cstlm.Error, match=message):
            read(compress(wrong), field=field)


def test_parquet_without_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    with pytest.raises(cstlm.Error, match=r'pip install "\.\[parquet\]"'):
        read(b"PAR1\x15\x04")


@pytest.mark.parametrize(
    "data",
    [
        ">r1 a read\nACGT\n>r2\nGGATTA\nCA\n",
        ";old comment\r\n>r1\r\nAC\r\nGT\r\n \t\r\n>r2\r\nGGATTA\r\nCA",
        "@r1\nACGT\n+\n@III\n@r2\nGGATTACA\n+r2\nIIIIIIII\n",
    ],
)
def test_a_sequence_is_a_sentence_by_character(read, each_chunk_size, tmp_path, data):
    assert read(data) == [list("ACGT"), list("GGATTACA")]
    index = cstlm.Index.build(tmp_path / "corpus.txt")
    assert index.count("GATTACA") == 1
    assert cstlm.Model(index).evaluate(tmp_path / "corpus.txt").tokens == 14


def test_a_long_sequence(read):
    lines = "ACGTTGCA\n" * 20_000
    assert [len(each) for each in read(f">a\n{lines}>b\n{lines}")] == [160_000] * 2


@pytest.mark.parametrize("row", ["19-198-000{} {}", "utt_{}\t{}", "LJ001-000{}|{}"])
def test_utterance_ids(read, row):
    data = "\n".join(row.format(number, " ".join(words)) for number, words in enumerate(ROWS))
    assert read(data) != ROWS
    assert "lines that start with an id; use --read-as utterances" in read.notes
    assert read(data, read_as="utterances") == ROWS


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (conllu((1, "we")) + "2 sail\n", {}, "not valid CoNLL-U, ‘2 sail’"),
        ("@r1\nAC\n+\nII\n@r2\nAC\n", {}, "not have four lines, at ‘@r2’"),
        ("a", {"read_as": "xml"}, "not 'xml'"),
        ("a", {"read_as": "text", "field": "a"}, "omit either --field or --read-as"),
        ("a", {"prose": True, "verbatim": True}, "cannot be combined with --verbatim"),
    ],
)
def test_malformed_files_and_conflicting_options_are_refused(read, data, options, message):
    with pytest.raises(cstlm.Error, match=message):
        read(data, **options)


def test_a_note_is_given_once_for_a_whole_folder(read, tmp_path):
    (tmp_path / "parts").mkdir()
    for number in range(30):
        (tmp_path / "parts" / str(number)).write_text(json.dumps({"text": f"a {number}"}))
    assert len(read(None, "parts")) == 30
    assert read.notes.count("JSON Lines") == 2
    assert "each of 30 files in" in read.notes
