"""Tests that the commands report places inside documents and archives."""

import json

import pytest

import cstlm

from document_files import epub_parts, page, tarred, zipped

PARAGRAPHS = ["The ferry", "We crossed the wide river at dawn. It was cold and wet."]


@pytest.fixture(autouse=True)
def books(tmp_path):
    files = {"a.txt": "Gulls fly.\n", "b.epub": zipped(epub_parts([PARAGRAPHS]))}
    (tmp_path / "books.tar").write_bytes(tarred(files))


def test_a_piped_document_overlaps_with_its_copy_in_an_archive(run):
    _, out, _ = run("overlap", "books.tar", "--prose", "--format", "json", stdin=page(PARAGRAPHS))
    passage = json.loads(out.splitlines()[0])
    assert (passage["line"], passage["source"]) == (3, {"file": "books.tar/b.epub", "line": 2})


def test_each_file_of_an_archive_is_scored(run):
    _, out, _ = run("score", "books.tar", "books.tar", "--per", "file", "--format", "json")
    documents = [json.loads(line) for line in out.splitlines()[:2]]
    assert [(each["file"], each["tokens"]) for each in documents] == [
        ("books.tar/a.txt", 3),
        ("books.tar/b.epub", 16),
    ]


@pytest.mark.parametrize("command", ["score", "overlap"])
def test_a_line_of_an_archive_is_reported_with_its_file(run, command):
    assert "books.tar/b.epub:2" in [
        line.partition(": ")[0] for line in run(command, "books.tar", "books.tar")[1].splitlines()
    ]


def test_the_scripts_of_a_saved_page_are_left_out(tmp_path):
    for name, text in {
        "tea.html": "<!DOCTYPE html><p>Tea is hot.</p>",
        "tea_files/menu.js": "var menu = 1;",
        "old_files/notes.txt": "Keep this.",
    }.items():
        (tmp_path / "saved" / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / "saved" / name).write_text(text)
    assert cstlm.Index.build(tmp_path / "saved").find("<s>") == ["Keep this.", "Tea is hot."]
