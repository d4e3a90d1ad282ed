"""Scoring whole documents, with `cstlm score --per` and with Model.score_documents."""

import json
import textwrap
import tracemalloc

import pytest

import cstlm
from cstlm.cli.main import main
from cstlm.cli.output import print_json

GOOD, ODD = "The Force is strong .", "tea durian"
RECORDS = [
    {"id": 1},
    {"id": 2, "text": f"{GOOD}\n{ODD}", "tags": {"a": [1, "é"]}},
    {"id": 3, "text": ""},
    {"id": 4, "text": None},
    {"id": 5, "text": GOOD},
]


@pytest.fixture(scope="module")
def model():
    return cstlm.Model("sample:force")


def scored(capsys, path, *options):
    """Run `cstlm score`, and return its JSON results and its summary."""
    assert main(["score", "sample:force", str(path), "--format", "json", *options]) == 0
    *found, last = map(json.loads, capsys.readouterr().out.splitlines())
    return found, last["summary"]


@pytest.mark.parametrize("suffix", ["jsonl", "json", "parquet"])
def test_each_record_comes_back_beside_its_score(tmp_path, capsys, model, each_chunk_size, suffix):
    path, records = tmp_path / f"in.{suffix}", RECORDS
    if suffix == "parquet":
        records = [{"id": each["id"], "text": each.get("text")} for each in RECORDS]
        table = pytest.importorskip("pyarrow").Table.from_pylist(records)
        pytest.importorskip("pyarrow.parquet").write_table(table, path)
    else:
        path.write_text(
            json.dumps(records) if suffix == "json" else "\n".join(map(json.dumps, records))
        )
    found, summary = scored(capsys, path, "--per", "record")
    assert [each["record"] for each in found] == records
    assert [(each["line"], each["tokens"], each["oov"]) for each in found] == [
        (1, 0, 0), (2, 9, 1), (3, 0, 0), (4, 0, 0), (5, 6, 0),
    ]  # fmt: skip
    both = model.score(GOOD) + model.score(ODD)
    assert [each["log10"] for each in found] == pytest.approx(
        [None, both, None, None, model.score(GOOD)]
    )
    assert [each["perplexity"] for each in found[:2]] == pytest.approx([None, 10 ** (-both / 9)])
    assert summary["tokens"] == 15
    assert [vars(each) for each in model.score_documents(path)] == found


def test_the_rows_of_a_table_and_the_lines_of_a_text(tmp_path, capsys):
    (tmp_path / "in.csv").write_text(f'id,text\n1,"{GOOD}\n{ODD}"\n\n2\n3,{ODD}\n')
    found, _ = scored(capsys, tmp_path / "in.csv", "--per", "record")
    assert [(each["line"], each["tokens"], each["record"]["id"]) for each in found] == [
        (2, 9, "1"), (5, 0, "2"), (6, 3, "3"),
    ]  # fmt: skip
    (tmp_path / "in.txt").write_text(f"{GOOD}\n\n{ODD}\n")
    found, _ = scored(capsys, tmp_path / "in.txt", "--per", "record")
    assert [(each["record"], each["tokens"]) for each in found] == [(GOOD, 6), ("", 0), (ODD, 3)]


def test_wrapped_prose_stays_with_its_record(tmp_path, capsys, each_chunk_size):
    wrapped = textwrap.fill("The Force is strong with this one and " * 6 + "the girl.", 70)
    texts = [wrapped, "", f"{wrapped}\n\nGo."]
    (tmp_path / "in.jsonl").write_text("".join(json.dumps({"text": each}) + "\n" for each in texts))
    found, summary = scored(capsys, tmp_path / "in.jsonl", "--per", "record", "--prose")
    assert [each["tokens"] for each in found] == [52, 0, 55]
    sentences, same = scored(capsys, tmp_path / "in.jsonl", "--prose")
    assert ([each["line"] for each in sentences], same) == ([1, 3, 3], summary)


def test_the_files_of_a_folder(tmp_path, capsys, model, each_chunk_size):
    for name, text in {"a": f"{GOOD}\n{GOOD}\n", "b": "", "c": f"\n{ODD}"}.items():
        (tmp_path / name).write_text(text)
    found, _ = scored(capsys, tmp_path, "--per", "file")
    assert [(each["file"][-1], each["tokens"]) for each in found] == [("a", 12), ("b", 0), ("c", 3)]
    assert found[0]["perplexity"] == pytest.approx(model.perplexity(GOOD))
    sentences, _ = scored(capsys, tmp_path)
    assert [(each["file"][-1], each["line"]) for each in sentences] == [
        ("a", 1),
        ("a", 2),
        ("c", 2),
    ]
    main(["score", "sample:force", str(tmp_path), "--per", "file"])
    assert capsys.readouterr().out.splitlines()[2].split() == [
        "-",
        "0",
        "0",
        "-",
        str(tmp_path / "b"),
    ]


def test_records_in_memory(model):
    found = [*model.score_documents([*RECORDS, ODD, None])]
    assert [each.tokens for each in found] == [0, 9, 0, 0, 6, 3, 0]
    assert found[1].record is RECORDS[1]
    with pytest.raises(cstlm.Error, match="item 1 is of type int"):
        [*model.score_documents([3])]


@pytest.mark.slow
def test_memory_does_not_grow_with_the_file(tmp_path, model):
    def peak(count):
        line = json.dumps({"text": "", "more": "x" * 500}) + "\n"
        (tmp_path / "in.jsonl").write_text(
            json.dumps({"text": GOOD * 20_000}) + "\n" + line * count
        )
        tracemalloc.start()
        assert sum(1 for _ in model.score_documents(tmp_path / "in.jsonl")) == count + 1
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    assert peak(160_000) < 1.2 * peak(80_000)


def test_a_repeated_option_gets_a_note(tmp_path, capsys):
    (tmp_path / "text").write_text("The Force is strong .\n")
    arguments = ["score", "sample:force", str(tmp_path / "text"), "--summary", "--order", "2"]
    assert main([*arguments, "--order", "2"]) == 0
    assert "more than once" not in capsys.readouterr().err
    assert main([*arguments, "--order", "3"]) == 0
    assert "--order was given more than once" in capsys.readouterr().err


def test_a_record_that_is_too_deep_to_print_is_an_error():
    record = []
    for _ in range(5000):
        record = [record]
    with pytest.raises(cstlm.Error, match="nested too deeply"):
        print_json(record)
