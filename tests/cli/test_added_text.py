"""`cstlm explain --vs-added`, which compares a corpus with the same corpus plus some text."""

import json
from pathlib import Path

import pytest

SENTENCE = "the cat drinks tea"
ADDED = "the cat drinks tea\nthe dog drinks milk\n"


@pytest.fixture(autouse=True)
def files(run):
    corpus = "the cat drinks milk\nthe dog eats\nthe cat eats\na dog drinks water\n"
    Path("corpus.txt").write_text(corpus)
    Path("more.txt").write_text(ADDED)
    Path("both.txt").write_text(corpus + ADDED)


def data(run, *arguments, stdin=""):
    code, output, _ = run("explain", *arguments, "--format", "json", stdin=stdin)
    assert code == 0
    found = json.loads(output)
    return found["pairs"], found["per_token"]


@pytest.mark.parametrize(
    "options",
    [
        [],
        ["--order", "2", "--smoothing", "add-k:0.5"],
        ["--vs-order", "2", "--vs-smoothing", "kn", "--vs-sentence", "the dog drinks tea"],
        ["--min-count", "2"],
        ["--unit", "char"],
    ],
    ids=" ".join,
)
def test_b_is_the_model_of_both_texts(run, options):
    expected = data(run, "corpus.txt", SENTENCE, "--vs-source", "both.txt", *options)
    assert data(run, "corpus.txt", SENTENCE, "--vs-added", "more.txt", *options) == expected
    assert data(run, "corpus.txt", SENTENCE, "--vs-added", "-", *options, stdin=ADDED) == expected


def test_with_another_source_the_text_is_added_to_that_source(run):
    start = "sample:force", SENTENCE, "--vs-source"
    found = data(run, *start, "corpus.txt", "--vs-added", "more.txt")
    assert found == data(run, *start, "both.txt")


def test_the_output_says_what_b_is_and_no_file_changes(run):
    run("build", "corpus.txt", "-o", "index")
    Path("corpus.txt").unlink()
    before = {path: path.read_bytes() for path in Path().iterdir()}
    _, output, notes = run("explain", "index", SENTENCE, "--vs-added", "more.txt", "--order", "3")
    assert "B by index plus more.txt (order 3, MKN)" in " ".join(output.split())
    assert "B is trained on index plus 2 added sentences (8 words)" in notes
    assert {path: path.read_bytes() for path in Path().iterdir()} == before


def test_plain_text_can_be_added_to_records(run):
    lines = Path("corpus.txt").read_text().splitlines()
    Path("corpus.jsonl").write_text("".join(json.dumps({"body": line}) + "\n" for line in lines))
    found = data(run, "corpus.jsonl", SENTENCE, "--vs-added", "more.txt", "--field", "body")
    assert found == data(run, "corpus.txt", SENTENCE, "--vs-added", "more.txt")


@pytest.mark.parametrize(
    ("source", "added", "message"),
    [
        ("model.arpa", "more.txt", "adding text needs a corpus, but model.arpa only provides"),
        ("mix.toml", "more.txt", "adding text needs one corpus, but mix.toml is a mixture"),
        ("corpus.txt", "missing.txt", "missing.txt"),
        ("corpus.txt", "the cat drinks tea", "--vs-added must name a file"),
        ("corpus.txt", "-", "the added text is empty"),
        ("-", "-", "standard input can be read only once"),
    ],
)
def test_errors(run, source, added, message):
    run("arpa", "corpus.txt", "--order", "2", "-o", "model.arpa")
    run("tune", "corpus.txt", "both.txt", "--on", "more.txt", "-o", "mix.toml")
    code, output, errors = run("explain", source, SENTENCE, "--vs-added", added)
    assert (code != 0, output) == (True, "")
    assert message in " ".join(errors.split())
