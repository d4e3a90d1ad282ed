"""Tests `--field` in commands that read both a corpus and another text, and limits of numbers."""

import json
import subprocess
import sys

import pytest

import cstlm
from cstlm.cli.main import main

FILES = {
    "usual.jsonl": '{"text": "we sail north"}\n',
    "body.csv": "id,body\n1,we sail north\n",
    "plain.txt": "we sail north\n",
    "words.conllu": "".join(
        f"{each}" + "\t_" * 8 + "\n" for each in ("1\twe", "2\tsail", "3\tnorth")
    ),
    "pairs.jsonl": '{"q": "we sail", "a": "north"}\n',
}


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


@pytest.mark.parametrize(
    ("other", "options"),
    [("usual.jsonl", []), ("plain.txt", []), ("words.conllu", []), ("body.csv", ["--field=body"])],
)
def test_corpus_and_test_file_may_have_different_fields(capsys, other, options):
    for corpus, test, tokens in ((other, "pairs.jsonl", 5), ("pairs.jsonl", other, 4)):
        command = ["score", corpus, test, "--field=q", "--field=a", "--format=json", "--summary"]
        assert main([*command, *options]) == 0
        summary = json.loads(capsys.readouterr().out)["summary"]
        assert (summary["tokens"], summary["oov"]) == (tokens, 0)


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("score usual.jsonl pairs.jsonl --field qq", "usual.jsonl has no field 'qq'; choose from"),
        ("score plain.txt usual.jsonl --field txt", "usual.jsonl has no field 'txt'; choose from"),
        ("score usual.jsonl pairs.jsonl --field q --field b", "has no field 'b'; choose from"),
        ("score body.csv pairs.jsonl --field q", "add a --field for this file, and choose from"),
        ("generate plain.txt --count 1000000000", "from 1 to 999,999,999, not '1000000000'"),
    ],
)
def test_mistakes_are_refused(capsys, command, message):
    assert main(command.split()) != 0
    assert message in capsys.readouterr().err


@pytest.mark.parametrize(("field", "succeeds"), [("q", True), ("qq", False)])
def test_the_field_may_be_in_a_pipe(field, succeeds):
    record = json.dumps({"more": "x" * 300_000, "q": "we sail", "text": "other"})
    command = [sys.executable, "-m", "cstlm", "score", "usual.jsonl", "--field", field]
    result = subprocess.run(command, input=record, capture_output=True, text=True, check=False)
    assert (result.returncode == 0) == succeeds
    assert ("sail" in result.stdout) == succeeds


def test_a_tuned_model_keeps_only_the_fields_of_its_corpus(tmp_path):
    command = "tune body.csv --on pairs.jsonl --field q --field body -o m.toml"
    assert main(command.split()) == 0
    assert 'field = "body"' in (tmp_path / "m.toml").read_text()
    assert "north" in cstlm.Model("m.toml")


def test_a_line_of_spaces_is_not_a_row(tmp_path):
    (tmp_path / "in.csv").write_text("id,text\n1,we sail\n  \t\n,\n2,north\n")
    found = cstlm.Model("plain.txt").score_documents("in.csv")
    assert [(each.line, each.record["id"]) for each in found] == [(2, "1"), (4, ""), (5, "2")]
