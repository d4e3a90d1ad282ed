"""Files as people have them: each gives the clean file's result, or a message."""

import bz2
import gzip
import io
import json
import lzma
import tarfile
import zipfile

import pytest

import cstlm
from cstlm.text import containers
from cstlm.text.notes import listening

from support import sentences_in

TEXT = "Le café était fermé , hélas .\nIl a dit “non” à Noël .\n"
CLEAN = [line.split() for line in TEXT.splitlines()]
# Model-written.
LEGACY = {
    "cp1252": (
        "Über den Dächern läuft die Straße zum Fluß. Es kostet 5 €.\n"
        "El niño comió piña en el jardín."
    ),
    "cp1250": (
        "Zażółć gęślą jaźń, powiedział mały chłopiec i poszedł do szkoły.\n"
        "Później wrócił, żeby zjeść ciepły obiad z rodziną."
    ),
    "cp1251": (
        "Мы пошли на реку рано утром и долго смотрели на воду.\n"
        "Вечером стало холодно, и все вернулись домой пить чай."
    ),
    "cp932": (
        "私は毎朝川のそばでお茶を飲みます。\n今日は天気がとても良いので、友達と公園へ行きました。"
    ),
    "gb18030": (
        "我喜欢在河边喝茶，看着船慢慢地开过去。\n今天天气很好，我们一起去公园散步，然后回家吃饭。"
    ),
}


@pytest.fixture
def read(tmp_path):
    """Gives the sentences of a corpus, and keeps what was said about it in `read.notes`."""

    def call(data, name="corpus.txt", **options):
        if data is not None:
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        heard = []
        with listening(heard.append):
            found = sentences_in(cstlm.Index.build(tmp_path / name, **options))
        call.notes = " | ".join(note.message for note in heard)
        return found

    return call


@pytest.fixture(params=[16, 1 << 18])
def any_chunks(request, monkeypatch):
    monkeypatch.setattr(containers, "CHUNK_BYTES", request.param)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("mark", ["", "\ufeff"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_encodings(read, any_chunks, encoding, mark, ending):
    assert read((mark + TEXT.replace("\n", ending)).encode(encoding)) == CLEAN
    assert not read.notes


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_chinese_in_utf_16_with_no_mark(read, encoding):
    assert read(LEGACY["gb18030"].encode(encoding)) == [
        [each] for each in LEGACY["gb18030"].split()
    ]


@pytest.mark.parametrize("encoding", LEGACY)
def test_a_code_page_is_guessed_and_named(read, encoding):
    text = "plain start\n" * 30_000 + LEGACY[encoding]
    assert read(text.encode(encoding))[-2:] == [
        line.split() for line in LEGACY[encoding].splitlines()
    ]
    assert f"read as {encoding}, a guess; --encoding" in read.notes


def test_an_encoding_can_be_given(read):
    assert read("café".encode("mac_roman"), encoding="mac-roman") == [["café"]]
    assert read("a b".encode("utf-16-be"), encoding="UTF16") == [["a", "b"]]
    assert not read.notes
    for encoding, message in (("base64", "no text encoding"), ("ascii", "is not ascii at line 2")):
        with pytest.raises(cstlm.Error, match=message):
            read("a\né", encoding=encoding)


@pytest.mark.parametrize("start", ["café", "plain"])
def test_a_few_bad_bytes_leave_it_utf_8(read, any_chunks, start):
    found = read(start.encode() + b"\nfine\nbad \xff here\nfine\n\x81x\n")
    assert found == [[start], ["fine"], ["bad", "\ufffd", "here"], ["fine"], ["\ufffdx"]]
    assert "not UTF-8 in lines 3, 5," in read.notes


def test_written_markers_get_a_note(read):
    assert read("<s> a </s>\n<s> b </s>\n") == [["a"], ["b"]]
    assert read.notes.count("sentence boundaries") == 1


@pytest.mark.parametrize("gap", [" ", "\t", "\u00a0", "\u3000"])
def test_a_long_line_is_read_in_blocks(read, monkeypatch, gap):
    monkeypatch.setattr(containers, "CHUNK_BYTES", 50)
    assert read(gap.join(["né", "x"] * 200)) == [["né", "x"] * 200]
    assert read("e\u0301长\u1100\u1161" * 200, unit="char") == [list("é长가" * 200)]


@pytest.mark.parametrize("pack", [gzip.compress, bz2.compress, lzma.compress])
def test_archives(read, any_chunks, pack):
    packed = pack(TEXT.encode("utf-16"))
    assert read(packed) == CLEAN
    assert read(pack(TEXT.encode()) * 2) == CLEAN * 2
    for cut in (1, 5, len(packed) // 2):
        with pytest.raises(cstlm.Error, match="an archive that is cut off"):
            read(packed[:-cut])
    with pytest.raises(cstlm.Error, match="an archive that is"):
        read(packed[:30] + bytes([packed[30] ^ 85]) + packed[31:])


@pytest.mark.parametrize("filling", [b"a ", b"\n"])
def test_an_archive_that_unpacks_without_end(read, filling):
    with pytest.raises(cstlm.Error, match="unpacks to over 300 times"):
        read(gzip.compress(filling * 10_000_000) * 50)


def test_a_folder_is_its_files_in_order(read, tmp_path):
    (tmp_path / "texts" / "b").mkdir(parents=True)
    with pytest.raises(cstlm.Error, match="has no files"):
        read(None, "texts")
    files = {
        "c": b"three",
        "b/x.gz": gzip.compress(b"two"),
        "a": b"one",
        ".hidden": b"no",
        "cover.png": b"\x89PNG\r\n",
    }
    for name, data in files.items():
        (tmp_path / "texts" / name).write_bytes(data)
    assert read(None, "texts") == [["one"], ["two"], ["three"]]
    assert read.notes.endswith("cover.png is an image, so it is left out")


def zipped(name):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        archive.writestr(name, "text")
    return data.getvalue()


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"%PDF-1.7\n", "is a PDF"),
        (zipped("word/document.xml"), "is a Word file"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is a Word"),
        (zipped("a.txt"), "is a zip archive"),
        (gzip.compress(tarfile.TarInfo("a").tobuf()), "is a tar archive"),
        (b"\xff\xd8\xff\xe0", "is an image"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (bytes(range(256)) * 4, "is not text"),
        ("abc".encode("utf-16")[:-1], "ends inside a character"),
        (b"a " + b"x" * 100_001 + b" b\n", "a word of over 100,000 bytes"),
        (b"x" * 3_000_000, "a word of over 100,000 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_refused_is_named_as_corpus_and_as_text(
    read, figure2, force, tmp_path, data, message
):
    with pytest.raises(cstlm.Error, match=rf"corpus\.txt .*{message}"):
        read(data)
    with pytest.raises(cstlm.Error, match=rf"corpus\.txt .*{message}"):
        cstlm.Model(force).evaluate(tmp_path / "corpus.txt")


@pytest.mark.parametrize(
    ("name", "data"),
    [
        (
            "a.jsonl",
            "\n".join(
                json.dumps({"id": 1, "text": each}) for each in ("a , b", None, 'say "c"\r\nd')
            ),
        ),
        ("a.csv", 'id,text\n1,"a , b"\n\n2,"say ""c""\nd"\n'),
        ("a.csv", '\ufeffsep=;\r\nid; text\r\n1;a , b\r\n;\r\n2;"say ""c""\r\nd"\r\n'),
        ("a.tsv", 'Text\tid\na , b\t1\nsay "c"\t2\nd\t3'),
    ],
)
def test_a_field_is_taken_or_suggested(read, force, tmp_path, name, data):
    assert read(data, name, field="text") == [["a", ",", "b"], ["say", '"c"'], ["d"]]
    assert cstlm.Model(force).evaluate(tmp_path / name, field="text").tokens == 9
    read(data, name)
    assert "--field picks one of: " in read.notes
    assert "id" in read.notes.split("one of")[1]
    with pytest.raises(cstlm.Error, match=r"has no field 'body'; choose from: .*[Tt]ext"):
        read(data, name, field="body")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('{"text": "a"}\n{"text": "b', "line 2, is no JSON object"),
        ('{"text": 1}', "is not text"),
        ('{"text": "a\\u0000"}', "holds a NUL"),
        ('[{"text": "a"}]', "one JSON array"),
        ("id,text\n1,a, b\n", "line 2, is not valid CSV"),
        ('id,text\n1,"a\n2,b\n', "is not valid CSV"),
    ],
)
def test_a_broken_record_is_an_error(read, data, message):
    with pytest.raises(cstlm.Error, match=message):
        read(data, field="text")


# Model-written.
NOVEL = """CHAPTER I

Dr. Watts didn't come home that night, and the lamp in the well-
known window burned until 3.14 in the morning. "Where is he?" asked
Mrs. J. Hale, who had paid $1,200.50 for the room. Nobody knew...
It rained, e.g. on the roof, the yard, etc. and on the U.S. flag too.
"Stop!" _She_ ran out--without a coat (it was late). नमस्ते, she said.

The end
"""
SENTENCES = [
    "CHAPTER I",
    "Dr. Watts didn't come home that night , and the lamp in the well-known window "
    "burned until 3.14 in the morning .",
    '" Where is he ? " asked Mrs. J. Hale , who had paid $ 1,200.50 for the room .',
    "Nobody knew ...",
    "It rained , e.g. on the roof , the yard , etc. and on the U.S. flag too .",
    '" Stop ! "',
    "_ She _ ran out -- without a coat ( it was late ) .",
    "नमस्ते , she said .",
    "The end",
]


def test_a_file_named_as_json_lines_must_be_that(read):
    with pytest.raises(cstlm.Error, match="line 1, is no JSON object"):
        read('// exported\n{"text": "a"}', "a.jsonl", field="text")


def test_prose(read, any_chunks):
    assert [" ".join(each) for each in read(NOVEL, prose=True)] == SENTENCES
    assert ["".join(each) for each in read("我喝\n茶。你呢？好", prose=True, unit="char")] == [
        "我喝茶。",
        "你呢？",
        "好",
    ]


def test_prose_is_stored_and_applied_to_queries(tmp_path):
    (tmp_path / "novel").write_text(NOVEL, "utf-8")
    cstlm.Index.build(tmp_path / "novel", prose=True, lowercase=True).save(tmp_path / "index")
    model = cstlm.Model(tmp_path / "index")
    totals = model.evaluate(tmp_path / "novel")
    assert (totals.sentences, totals.oov) == (len(SENTENCES), 0)
    assert model.score(NOVEL) == pytest.approx(totals.log10)
    assert model.evaluate(SENTENCES) == totals
    assert cstlm.Index.load(tmp_path / "index").count("night, and") == 1


def test_better_settings_are_suggested(read):
    read(NOVEL)
    assert "try --prose" in read.notes
    read(LEGACY["cp932"])
    assert "try --unit char" in read.notes
    for sample in ("force", "python-docs", "hong-kong"):
        with listening(pytest.fail):
            cstlm.Index.build(f"sample:{sample}")


def test_notes_are_logged_where_nobody_listens(tmp_path, caplog):
    (tmp_path / "old").write_bytes(TEXT.encode("cp1252"))
    assert sentences_in(cstlm.Index.build(tmp_path / "old")) == CLEAN
    assert "read as cp1252" in caplog.text
