"""A file's name in place of text gets a note, and text in place of a file's name gets an error."""

import re
from pathlib import Path

import pytest

from cstlm.cli.main import COMMANDS, make_parser

from support import IS_WINDOWS
from terminals import run_in_shell

pytestmark = pytest.mark.usefixtures("native_shell")

SENTENCE = "The Force is strong ."


@pytest.fixture
def one(run):
    """Write a sentence to a file whose name a shell would split, and return that name."""
    Path("it's one.txt").write_text(f"{SENTENCE}\n")
    return "it's one.txt"


def output_of_suggestions(message):
    """Run each command that a message suggests in a shell, and return what each one prints."""
    results = [run_in_shell(command) for command in re.findall(r"run `(.*?)`", message)]
    assert all(code == 0 for code, _, _ in results)
    return [output for _, output, _ in results]


@pytest.mark.parametrize(
    ("arguments", "counterpart"),
    [
        (["explain", "sample:force", "{}", "--order", "2"], "score"),
        (["explain", "sample:force", "tea", "--vs-sentence", "{}"], None),
        (["explain", "sample:force", "--vs-sentence={}", "tea"], None),
        (["explain", "sample:force", "{}", "--vs-order", "1"], None),
        (["count", "sample:force", "{}"], "overlap"),
        (["find", "sample:force", "{}", "--where"], None),
        (["next", "sample:force", "{}"], None),
        (["generate", "sample:force", "--seed", "1", "{}"], None),
    ],
)
def test_a_file_name_as_text_gets_commands_that_read_the_file(run, one, arguments, counterpart):
    with_name, with_text = ([each.format(text) for each in arguments] for text in (one, SENTENCE))
    code, _, notes = run(*with_name)
    assert (code, notes.count(f"‘{one}’ is used as text")) == (0, 1)
    meant = [[counterpart, *with_name[1:]]] if counterpart else []
    if IS_WINDOWS:
        assert "paste that line" in notes
    else:
        meant.append(with_text)
    assert output_of_suggestions(notes) == [run(*each)[1] for each in meant]


@pytest.mark.parametrize("text", [".", "tea", "gone.txt", "a" * 300])
def test_text_that_names_no_file_gets_no_such_note(run, text):
    code, _, notes = run("count", "sample:force", text)
    assert (code, "used as text" in notes) == (0, False)


@pytest.mark.parametrize(
    "arguments",
    [
        ["score", "sample:force", "{}", "--order", "2"],
        ["overlap", "sample:force", "{}"],
        ["compare", "sample:force", "sample:hong-kong", "--on={}"],
    ],
)
def test_a_sentence_as_a_file_gets_a_command_that_pipes_it_in(run, one, arguments):
    code, _, error = run(*(each.format(SENTENCE) for each in arguments))
    assert (code, "looks like text and not a path" in error) == (1, True)
    piped = run(*(each.format("-") for each in arguments), stdin=SENTENCE)[1]
    assert output_of_suggestions(error) == ([] if IS_WINDOWS else [piped])
    assert ("save the text in a file" in error) == IS_WINDOWS


@pytest.mark.parametrize("text", ["Force", SENTENCE])
def test_a_source_after_the_text_gets_the_command_in_the_right_order(run, one, text):
    code, _, error = run("count", text, one)
    assert (code, output_of_suggestions(error)) == (1, [run("count", one, text)[1]])


def test_a_sentence_as_the_source_is_told_what_a_source_is(run):
    assert "SOURCE must name a corpus or a model" in run("generate", "The Force")[2]


@pytest.mark.parametrize("name", ["my notes.txt", "gone", "../my notes"])
def test_a_mistyped_path_is_not_taken_for_text(run, name):
    assert f"cannot read {Path(name)}" in run("score", "sample:force", name)[2]


def test_an_unquoted_sentence_is_told_to_use_quotation_marks(run):
    code, _, error = run("explain", "sample:force", *SENTENCE.split())
    assert (code, "put quotation marks around" in error) == (2, True)


def test_no_note_is_printed_twice_but_the_next_command_prints_it_again(run):
    Path("q.jsonl").write_text('{"id": 1, "question": "How many pears are there ?"}\n')
    first, second = (run("overlap", "q.jsonl", "q.jsonl")[2].splitlines() for _ in range(2))
    assert first == second
    assert len(first) == len(set(first)) > 0
    orders = ("--order", "1", "--order", "2", "--order", "3")
    assert run("next", "sample:force", "", *orders)[2].count("more than once") == 1


@pytest.mark.parametrize("name", COMMANDS)
def test_every_argument_says_what_it_does(name):
    (subcommands,) = make_parser([name])._subparsers._group_actions
    for action in subcommands.choices[name]._actions:
        assert len((action.help or "").partition("(default")[0].split()) >= 3, action.dest
