"""Smoothing methods, ARPA files, mixtures, `compare` and `tune` on the command line."""

import json
from pathlib import Path

import pytest

from support import sample_sentences


def records(output):
    """Parse JSON lines strictly, so that NaN or Infinity fails the test."""

    def refuse(constant):
        raise AssertionError(f"{constant} is no JSON")

    return [json.loads(line, parse_constant=refuse) for line in output.splitlines()]


@pytest.fixture
def files(run):
    """Write three texts, an ARPA file and a mixture, and return the result of tuning it."""
    lines = [" ".join(each) + "\n" for each in sample_sentences("force")]
    Path("train.txt").write_text("".join(lines[:190]))
    Path("test.txt").write_text("".join(lines[190:]))
    Path("tiny.txt").write_text("hello there .\n")
    run("arpa", "sample:hong-kong", "--order", "3", "-o", "hk.arpa.gz")
    return run("tune", "train.txt", "hk.arpa.gz", "--on", "test.txt", "-o", "mix.toml")


def test_the_table_of_methods_and_orders(run, files):
    command = ("score", "train.txt", "test.txt", "--summary", "--order", "2,3")
    command += ("--smoothing", "mle,add-k:0.1,stupid-backoff")
    code, output, notes = run(*command)
    _, heading, *rows = (line.split() for line in output.splitlines())
    assert (code, heading) == (0, ["smoothing", "order", "2", "order", "3"])
    summaries = [each["summary"] for each in records(run(*command, "--format", "json")[1])]
    assert rows[0][:4] == ["mle", "∞", f"({summaries[0]['zeros']}", "zeros)"]
    assert rows[1] == ["add-k:0.1", *(f"{each['perplexity']:.4f}" for each in summaries[2:4])]
    assert rows[2] == ["stupid-backoff:0.4", "none", "none"]
    assert [each["perplexity"] for each in summaries[:2] + summaries[4:]] == [None] * 4
    assert ("the first is" in notes, notes.count("no perplexity")) == (True, 1)


@pytest.mark.parametrize("smoothing", ["mle", "longest-match", "stupid-backoff"])
def test_json_has_null_for_what_is_not_finite(run, smoothing):
    options = ("--smoothing", smoothing, "--format", "json")
    line, _ = records(run("score", "sample:force", *options, stdin="tea wookiee\n")[1])
    (explained,) = records(run("explain", "sample:force", "tea wookiee", *options)[1])
    (compared,) = records(run("explain", "sample:force", "x y", *options, "--vs-order", "1")[1])
    assert line["perplexity"] is explained["perplexity"] is compared["a"]["perplexity"] is None
    assert line["tokens"][1]["log10"] == explained["tokens"][1]["log10"]


def test_comparisons_are_fair(run, files):
    output = run("compare", "tiny.txt", "train.txt", "--on", "test.txt", "--format", "json")[1]
    tiny, whole = records(output)
    assert list(tiny) == ["source", "perplexity", "tokens", "oov", "own_perplexity"]
    assert (tiny["source"], tiny["tokens"]) == ("tiny.txt", whole["tokens"])
    assert tiny["perplexity"] > 10 * whole["perplexity"]
    output = run("explain", "train.txt", "The tea is a Jedi .", "--vs-source", "tiny.txt")[1]
    assert "A scores better" in output
    assert "their combined vocabulary" in " ".join(output.split())


def test_sentences_of_different_lengths_are_compared_per_token(run):
    long = "The Force is strong with this one ."
    output = " ".join(run("explain", "sample:force", long, "--vs-sentence", "tea")[1].split())
    assert "Per token, A scores better" in output


@pytest.mark.parametrize("source", ["hk.arpa.gz", "mix.toml"])
def test_every_command_takes_it_or_says_that_it_needs_a_corpus(run, files, source):
    assert (files[0], "goes from" in files[1]) == (0, True)
    for command in (
        ("info",),
        ("score", "test.txt"),
        ("explain", "Hong Kong is strong"),
        ("explain", "Hong Kong", "--vs-source", "train.txt", "--smoothing", "absolute"),
        ("next", "Hong"),
        ("generate", "--seed", "1"),
        ("compare", "train.txt", "--on", "test.txt"),
        ("tune", "tiny.txt", "--on", "test.txt", "-o", "more.toml"),
    ):
        assert run(command[0], source, *command[1:])[0] == 0
        assert records(run(command[0], source, *command[1:], "--format", "json")[1])
    assert "Total:" in run("score", source, "test.txt", "--format", "kenlm")[1]
    for command in (("count", "Hong"), ("find", "Hong"), ("arpa", "--order", "2", "-o", "x")):
        code, _, error = run(command[0], source, *command[1:])
        assert (code, "corpus, but" in error) == (2, True)


def test_explain_shows_the_path_and_the_shares(run, files):
    (data,) = records(run("explain", "mix.toml", "sell Kong Force", "--format", "json")[1])
    for token in data["tokens"]:
        own, arpa = token["parts"]
        assert own["share"] + arpa["share"] == pytest.approx(1)
        assert sum(step["log10"] for step in arpa["path"]) == pytest.approx(arpa["own_log10"])
        assert own["levels"][-1]["log10"] == pytest.approx(own["own_log10"])
    assert "back-off weight" in run("explain", "hk.arpa.gz", "sell Kong")[1]


def test_a_character_model_goes_through_an_arpa_file(run):
    Path("text.txt").write_text("ab c\nb ca\n")
    run("arpa", "text.txt", "--unit", "char", "--order", "3", "-o", "m.arpa")
    options = ("--unit", "char", "--order", "3", "--summary", "--format", "json")
    found = (records(run("score", s, "text.txt", *options)[1])[0] for s in ("text.txt", "m.arpa"))
    own, read = (each["summary"] for each in found)
    assert (read["oov"], read["perplexity"]) == (0, pytest.approx(own["perplexity"], rel=1e-5))


def test_a_model_file_remembers_how_its_corpus_was_read(run):
    Path("book.txt").write_text("Tea is strong. We sell\ntea.\n")
    Path("more.txt").write_text("We sell strong tea.\n")
    run("tune", "book.txt", "--prose", "--lowercase", "--on", "more.txt", "-o", "m.toml")
    summary = records(run("score", "m.toml", "more.txt", "--summary", "--format", "json")[1])[0]
    assert (summary["summary"]["tokens"], summary["summary"]["oov"]) == (6, 0)
