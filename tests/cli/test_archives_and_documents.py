"""Tests that the commands report places inside documents and archives."""

import json

import pytest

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
