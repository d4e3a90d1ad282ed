"""Tests that a zip or tar archive is read like a folder, within the unpacking limit."""

import gzip
import io
import lzma
import random
import sys
import tarfile
import zipfile

import pytest

import cstlm
from cstlm.text.files import byte_sources
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.sentence_blocks import read_blocks
from cstlm.text.tokens.settings import TextSettings

from document_files import page, tarred, word_parts, word_xml, zipped

PACKERS = {
    "zip": zipped,
    "stored zip": lambda files: zipped(files, zipfile.ZIP_STORED),
    "zip.gz": lambda files: gzip.compress(zipped(files)),
    "tar": tarred,
    "tar.gz": lambda files: gzip.compress(tarred(files)),
    "tar.xz": lambda files: lzma.compress(tarred(files), preset=0),
}
each_packer = pytest.mark.parametrize("pack", PACKERS.values(), ids=PACKERS)


def blocks_of(name):
    return list(read_blocks(TextSource.from_path(str(name)), TextSettings(), ReadOptions()))


@each_packer
def test_an_archive_is_read_like_a_folder(read, each_chunk_size, tmp_path, pack):
    files = {
        "./a.txt": "one",
        "b/é.gz": gzip.compress(b"two"),
        "c.docx": zipped(word_parts(word_xml(["three"]))),
        "d.zip": zipped({"page.html": page(["four"])}),
        "empty.txt": "",
        ".git/config": "no",
        "__MACOSX/a.txt": "no",
        "cover.png": b"\x89PNG\r\n",
    }
    assert read(pack(files), "books") == [["one"], ["two"], ["three"], ["four"]]
    assert "books/cover.png is an image, so it is skipped" in read.notes
    assert list(tmp_path.iterdir()) == [tmp_path / "books"]
    names = [block.file for block in blocks_of(tmp_path / "books") if block.ends_file]
    assert [name.removeprefix(f"{tmp_path / 'books'}/") for name in names] == [
        *("a.txt", "b/é.gz", "c.docx", "d.zip/page.html", "empty.txt")
    ]


def test_a_zip_is_read_in_the_order_of_a_folder(read):
    assert read(zipped({"b": "3", "a.txt": "2", "a/z": "1", "a/": ""})) == [["1"], ["2"], ["3"]]


def test_a_utf_8_name_in_a_zip_that_does_not_say_so(tmp_path):
    (tmp_path / "z").write_bytes(zipped({"XX.txt": "a"}).replace(b"XX.txt", "é.txt".encode()))
    assert blocks_of(tmp_path / "z")[0].file.endswith("z/é.txt")


def test_links_are_left_out(read):
    link = tarfile.TarInfo("link")
    link.type, link.linkname = tarfile.SYMTYPE, "a"
    assert read(link.tobuf() + tarred({"a": "one"})) == [["one"]]
    link = zipfile.ZipInfo("link")
    link.external_attr = 0o120777 << 16
    assert read(zipped({link: "a", "a": "one"})) == [["one"]]


def test_concatenated_tars_are_all_read(read):
    assert read(tarred({"a": "one"}) + tarred({"b": "two"})) == [["one"], ["two"]]


@each_packer
def test_an_archive_on_standard_input(monkeypatch, pack):
    data = pack({"a": "one\n", "b": "two\n"})
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    texts = [(block.file, block.text) for block in blocks_of("-") if block.text]
    assert texts == [("standard input/a", b"one\n"), ("standard input/b", b"two\n")]


def test_a_compressed_tar_is_decompressed_once():
    data = gzip.compress(tarred({f"{number}": f"file {number}" for number in range(300)}))
    streams = []

    def open_stream():
        streams.append(io.BytesIO(data))
        streams[-1].seek = None
        return streams[-1]

    source = TextSource("many", open_stream, len(data))
    assert sum(each.ends_file for each in read_blocks(source, TextSettings(), ReadOptions())) == 300
    assert len(streams) == 1


@each_packer
def test_progress_adds_up_to_the_size_of_the_archive(tmp_path, monkeypatch, pack):
    monkeypatch.setattr(byte_sources, "CHUNK_BYTES", 1000)
    data = pack({name: random.Random(name).randbytes(90_000).hex("\n", 9) for name in "abc"})
    (tmp_path / "archive").write_bytes(data)
    sizes = [block.raw_bytes for block in blocks_of(tmp_path / "archive")]
    assert sum(sizes) == pytest.approx(len(data), rel=0.03)
    assert max(sizes) < len(data) / 2


@each_packer
def test_the_unpacking_limit_is_for_the_whole_archive(read, monkeypatch, pack):
    monkeypatch.setattr(byte_sources, "_ALWAYS_ALLOWED_BYTES", 3_000_000)
    monkeypatch.setattr(byte_sources, "MAX_COMPRESSION_RATIO", 10)
    member = lzma.compress(b" " * 2_000_000 + b"a", preset=0)
    assert read(pack({"a": member}), "bomb") == [["a"]]
    with pytest.raises(cstlm.Error, match="bomb unpacks to over 10 times"):
        read(pack({"a": member, "b": member}), "bomb")


def test_a_zip_or_a_document_that_unpacks_too_far_is_refused(read):
    filling = " " * 34_000_000
    for files in ({"a": filling}, word_parts(filling)):
        with pytest.raises(cstlm.Error, match="unpacks to over 300 times"):
            read(zipped(files))


def test_deeply_nested_archives_are_left_out(read):
    data = b"deep"
    for level in range(6):
        data = zipped({"inner": data, "text": f"level{level}"})
    assert read(data) == [[f"level{level}"] for level in range(1, 6)]
    assert "is nested inside 5 other archives, so it is skipped" in read.notes


TAR = tarred({"a": "one " * 200, "b": "two"})
ZIP = zipped({"a": "one"}, zipfile.ZIP_STORED)
FLAGS = ZIP.index(b"PK\x01\x02") + 8


@pytest.mark.parametrize(
    ("data", "message"),
    [
        *((TAR[:size], "damaged or truncated") for size in (300, 512, 900, 1536, 1600)),
        (TAR[:1536] + b"X" + TAR[1537:], "damaged or truncated"),
        (gzip.compress(TAR)[:-4], "truncated"),
        (ZIP[:-30], "damaged or truncated"),
        (ZIP.replace(b"one", b"two"), "damaged or truncated"),
        (ZIP[:FLAGS] + b"\1" + ZIP[FLAGS + 1 :], "password-protected"),
        (zipped({"a": "one"}, zipfile.ZIP_BZIP2), "unsupported compression method"),
        (zipped({}), "empty archive"),
        (tarred({".hidden": "one"}), "empty archive"),
        (zipped({"model/data.pkl": "", "model/version": "3"}), "PyTorch checkpoint"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_archive_is_an_error(read, data, message):
    with pytest.raises(cstlm.Error, match=rf"corpus\.txt is .*{message}"):
        read(data)
