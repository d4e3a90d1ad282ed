"""Tests the choice of fields in records: several, nested, missing and mistyped ones."""

import json
import pickle
from datetime import datetime
from decimal import Decimal

import pytest

import cstlm
from cstlm.text.formats import records as records_module
from cstlm.text.notes import redirect_notes

PAIRS = [{"q": "who rows", "id": 1, "a": "gulls row"}, {"q": "who sails", "id": 2, "a": "we do"}]
CHATS = [
    {"messages": [{"role": "user", "content": "who rows"}, {"role": "bot", "content": "gulls"}]},
    {"messages": [{"role": "tool", "content": None}, {"role": "user", "content": "we do"}]},
]


def json_lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


def indented_json(records):
    return "".join(json.dumps(record, indent=2) + "\n" for record in records)


def parquet_bytes(table):
    pyarrow, parquet = (pytest.importorskip(each) for each in ("pyarrow", "pyarrow.parquet"))
    sink = pyarrow.BufferOutputStream()
    is_records = isinstance(table, list)
    parquet.write_table(pyarrow.Table.from_pylist(table) if is_records else table, sink)
    return sink.getvalue().to_pybytes()


def csv_text(records):
    rows = [records[0], *(record.values() for record in records)]
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


NESTED_FORMATS = [json_lines, json.dumps, indented_json, parquet_bytes]


def lines(sentences):
    return [" ".join(words) for words in sentences]


@pytest.mark.parametrize("write", [*NESTED_FORMATS, csv_text])
@pytest.mark.parametrize("prose", [False, True])
def test_several_fields_are_read_in_the_order_given(read, write, prose):
    found = read(write(PAIRS), field=["a", "Q", "a"], prose=prose)
    assert lines(found) == ["gulls row", "who rows", "we do", "who sails"]
    assert not read.notes


@pytest.mark.parametrize("write", [*NESTED_FORMATS, csv_text])
def test_one_mistyped_field_among_several_is_an_error(read, write):
    with pytest.raises(cstlm.Error, match="has no field 'b'; choose from: q, id, a"):
        read(write(PAIRS), field=["q", "b"])


@pytest.mark.parametrize("field", [[], ["q", 1], {"q", "a"}, b"q", 3])
def test_the_fields_must_be_names_in_an_order(read, field):
    with pytest.raises(cstlm.Error, match="a name or a list of names"):
        read(json_lines(PAIRS), field=field)


@pytest.mark.parametrize("write", NESTED_FORMATS)
def test_a_dotted_path_passes_through_lists(read, write):
    assert lines(read(write(CHATS), field="messages.content")) == ["who rows", "gulls", "we do"]
    for field, problem in (("messages", "is not text"), ("messages.contnet", "has no field")):
        with pytest.raises(cstlm.Error, match=rf"{problem}.*messages\.role, messages\.content"):
            read(write(CHATS), field=field)


@pytest.mark.parametrize("write", NESTED_FORMATS)
def test_a_key_may_contain_dots(read, write):
    data = write([{"a.b": "flat", "a": {"c.d": [["x"], ["y"]]}, "e.f": {"g": "z"}}])
    assert lines(read(data, field=["a.b", "a.c.d", "e.f.g"])) == ["flat", "x", "y", "z"]


def test_a_message_may_consist_of_typed_parts(read):
    parts = [{"type": "image_url", "image_url": "a.png"}, {"type": "text", "text": "who rows"}]
    data = json_lines([{"messages": [{"content": parts}, {"content": "gulls"}]}])
    assert lines(read(data, field="messages.content")) == ["who rows", "gulls"]


@pytest.mark.parametrize("write", NESTED_FORMATS)
def test_records_without_the_field_are_skipped_and_counted(read, write):
    data = write([{"id": 1, "text": None}, {"text": "a"}, {"id": 3}, {"text": "b"}])
    assert read(data, field="text") == [["a"], ["b"]]
    assert read.notes.count("is missing the field 'text' in 2 of its 4 records, first at") == 1


def test_a_record_that_lacks_one_field_keeps_the_other(read):
    assert read("q,a\nx\n  \ny,z\n", field=["q", "a"]) == [["x"], ["y"], ["z"]]
    assert "'a' in 1 of its 2 records, first at line 2; the other fields" in read.notes


def test_a_rare_field_is_found_after_many_records(read):
    data = json_lines([{"text": "a"}] * 500 + [{"reply": "b"}])
    assert read(data, field="reply") == [["b"]]


def test_the_files_of_a_corpus_may_have_different_fields(read, tmp_path):
    (tmp_path / "parts").mkdir()
    for name, record in {"1": {"q": "x"}, "2": {"body": "y"}, "3": {"text": "z"}}.items():
        (tmp_path / "parts" / name).write_text(json.dumps(record))
    assert read(None, "parts", field=["q", "body"]) == [["x"], ["y"], ["z"]]
    assert "has no field 'q' or 'body', so its text is read from 'text'" in read.notes
    with pytest.raises(cstlm.Error, match="has no field 'bdy'"):
        read(None, "parts", field=["q", "bdy"])


def test_a_field_does_not_break_plain_text_that_starts_with_a_brace(read):
    assert read("{ int a ; }", field="q") == [["{", "int", "a", ";", "}"]]
    assert "--field does not apply" in read.notes


def test_fields_of_records_in_memory():
    model, notes = cstlm.Model("sample:force"), []
    with redirect_notes(notes.append):
        assert [each.tokens for each in model.score_documents(PAIRS, field=["q", "a"])] == [6, 6]
        found = model.score_documents([*CHATS, "a b c"], field="messages.content")
        assert [each.tokens for each in found] == [5, 3, 4]
        assert not notes
        assert [each.log10 for each in model.score_documents(PAIRS, field="b")] == [None, None]
    assert "is missing the field 'b' in 2 of its 2 records" in notes[0].message


def test_a_pickle_keeps_all_the_fields(tmp_path):
    (tmp_path / "in.jsonl").write_text(json_lines(PAIRS))
    model = pickle.loads(pickle.dumps(cstlm.Model(tmp_path / "in.jsonl", field=["q", "a"])))
    assert "who" in model
    assert "gulls" in model


@pytest.mark.parametrize("write", [json_lines, json.dumps, indented_json])
@pytest.mark.parametrize("field", [None, "text"])
def test_the_first_record_may_be_longer_than_the_sample(read, monkeypatch, write, field):
    monkeypatch.setattr(records_module, "_JSON_SAMPLE_BYTES", 1000)
    data = write([{"image": "x" * 3_000_000, "text": "we sail"}, {"text": "gulls row"}])
    assert lines(read(data, field=field)) == ["we sail", "gulls row"]


def test_the_first_string_of_an_array_may_be_long(read):
    assert [*map(len, read(json.dumps(["a " * 100_000, "b"])))] == [100_000, 1]


def test_a_broken_indented_record_is_an_error(read):
    with pytest.raises(cstlm.Error, match="record 2, is not a valid JSON object"):
        read(indented_json(PAIRS)[:-5], field="q")


def test_a_header_below_other_text_gets_a_note(read):
    assert read("id,kind\n1,answer\n2,reply\n", field="answer") == [["reply"]]
    assert "its header on line 2; earlier lines are skipped" in read.notes


def test_parquet_values_that_python_cannot_hold_become_text(tmp_path):
    pyarrow = pytest.importorskip("pyarrow")
    nanoseconds = pyarrow.timestamp("ns")
    # pandas, if it is installed, gives its own types, which print alike.
    time, printed = 1_700_000_000_123_456_789, "2023-11-14 22:13:20.123456789"
    columns = {
        "text": pyarrow.array(["a", "b"]),
        "flat": pyarrow.array([time, None], nanoseconds),
        "zone": pyarrow.array([0, None], pyarrow.timestamp("ms", "Nowhere/Else")),
        "list": pyarrow.array([[time], None], pyarrow.list_(nanoseconds)),
        "struct": pyarrow.array(
            [{"at": time, "say": "c"}, None], pyarrow.struct({"at": nanoseconds, "say": "string"})
        ),
        "map": pyarrow.array([[("at", time)], None], pyarrow.map_(pyarrow.string(), nanoseconds)),
        "far": pyarrow.array([3_000_000, None], pyarrow.date32()),
        "span": pyarrow.array([1, None], pyarrow.duration("ns")),
        "clock": pyarrow.array([1, None], pyarrow.time64("ns")),
        "usual": pyarrow.array([datetime(2024, 3, 1), None]),
        "price": pyarrow.array([Decimal("1.50"), None]),
    }
    (tmp_path / "in").write_bytes(parquet_bytes(pyarrow.table(columns)))
    model = cstlm.Model("sample:force")
    first, second = (each.record for each in model.score_documents(tmp_path / "in"))
    times = first["flat"], first["list"][0], first["struct"]["at"], dict(first["map"])["at"]
    assert [*map(str, times)] == [printed] * 4
    assert (first["zone"], first["far"]) == ("1970-01-01 00:00:00.000+00:00", "10183-09-21")
    assert (first["usual"], first["price"]) == (datetime(2024, 3, 1), Decimal("1.50"))
    assert second == dict.fromkeys(columns) | {"text": "b"}
    assert model.evaluate(tmp_path / "in", field="struct.say").sentences == 1


def test_a_path_passes_through_a_parquet_map(read):
    pyarrow = pytest.importorskip("pyarrow")
    kind = pyarrow.map_(pyarrow.string(), pyarrow.string())
    titles = pyarrow.array([[("en", "we sail"), ("de", "wir segeln")]], kind)
    assert read(parquet_bytes(pyarrow.table({"title": titles})), field="title.de") == [
        ["wir", "segeln"]
    ]
