"""Tests of encodings, compression, folders and damaged files.

However a text was saved, it must give the same sentences as the clean file, or a clear message.
"""

import bz2
import gzip
import importlib
import json
import lzma
import sys

import pytest

import cstlm
from cstlm.text.files import byte_sources

from support import sentences_in

TEXT = "Le café était fermé , hélas .\nIl a dit “non” à Noël .\n"
CLEAN = [line.split() for line in TEXT.splitlines()]
zstd = importlib.import_module(
    f"{'compression' if sys.version_info >= (3, 14) else 'backports'}.zstd"
)
COMPRESSORS = [
    gzip.compress,
    bz2.compress,
    lzma.compress,
    lambda data: zstd.compress(data, options={zstd.CompressionParameter.checksum_flag: 1}),
]
# Each legacy encoding has a model-written text in a language that uses it.
LEGACY_TEXTS = {
    "cp950": (
        "我喜歡在河邊喝茶，看著船慢慢地開過去。一杯茶是 3 €。\n"
        "今天天氣很好，我們一起去公園散步，然後回家吃飯。"
    ),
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


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"])
@pytest.mark.parametrize("bom", ["", "\ufeff"])
@pytest.mark.parametrize("line_break", ["\n", "\r\n", "\r"])
def test_unicode_encodings(read, each_chunk_size, encoding, bom, line_break):
    assert read((bom + TEXT.replace("\n", line_break)).encode(encoding)) == CLEAN
    assert not read.notes


@pytest.mark.parametrize("encoding", ["utf-16-le", "utf-16-be"])
def test_chinese_in_utf_16_without_a_bom(read, encoding):
    assert read(LEGACY_TEXTS["gb18030"].encode(encoding)) == [
        [each] for each in LEGACY_TEXTS["gb18030"].split()
    ]


@pytest.mark.parametrize("encoding", LEGACY_TEXTS)
def test_a_code_page_is_guessed_and_named(read, encoding):
    text = "plain start\n" * 30_000 + LEGACY_TEXTS[encoding]
    assert read(text.encode(encoding))[-2:] == [
        line.split() for line in LEGACY_TEXTS[encoding].splitlines()
    ]
    assert f"read as {encoding}, which is a guess; use --encoding" in read.notes


def test_an_encoding_can_be_given(read):
    assert read("café".encode("mac_roman"), encoding="mac-roman") == [["café"]]
    assert read("a b".encode("utf-16-be"), encoding="UTF16") == [["a", "b"]]
    assert not read.notes
    for encoding, message in (
        ("base64", "not a known text encoding"),
        ("ascii", "not valid ascii at line 2"),
    ):
        with pytest.raises(cstlm.Error, match=message):
            read("a\né", encoding=encoding)


@pytest.mark.parametrize("start", ["café", "plain"])
def test_a_file_with_a_few_bad_bytes_is_still_utf_8(read, each_chunk_size, start):
    sentences = read(start.encode() + b"\nfine\nbad \xff here\nfine\n\x81x\n")
    assert sentences == [[start], ["fine"], ["bad", "\ufffd", "here"], ["fine"], ["\ufffdx"]]
    assert "invalid UTF-8 in lines 3, 5," in read.notes


def test_literal_sentence_markers_get_a_note(read):
    assert read("<s> a </s>\n<s> b </s>\n") == [["a"], ["b"]]
    assert read.notes.count("sentence boundaries") == 1


@pytest.mark.parametrize("gap", [" ", "\t", "\u00a0", "\u3000"])
def test_a_long_line_is_read_in_blocks(read, monkeypatch, gap):
    monkeypatch.setattr(byte_sources, "CHUNK_BYTES", 50)
    assert read(gap.join(["né", "x"] * 200)) == [["né", "x"] * 200]
    assert read("e\u0301长\u1100\u1161" * 200, unit="char") == [list("é长가" * 200)]


@pytest.mark.parametrize("compress", COMPRESSORS)
def test_compressed_files_are_read_whole_or_refused(read, each_chunk_size, compress):
    compressed = compress(TEXT.encode("utf-16"))
    assert read(compressed) == CLEAN
    assert read(compress(TEXT.encode()) * 2) == CLEAN * 2
    compressed = compress(TEXT.encode())
    assert read(compressed + bytes(4) + compressed + bytes(512)) == CLEAN * 2
    for position in (0, 1, 12, len(compressed) - 5):
        with pytest.raises(cstlm.Error, match="a compressed file that is"):
            read(
                compressed
                + compressed[:position]
                + bytes([compressed[position] ^ 85])
                + compressed[position + 1 :]
            )
    for cut in (1, 5, len(compressed) // 2):
        with pytest.raises(cstlm.Error, match="a compressed file that is truncated"):
            read(compressed[:-cut])
    with pytest.raises(cstlm.Error, match="a compressed file that is"):
        read(compressed[:30] + bytes([compressed[30] ^ 85]) + compressed[31:])


@pytest.mark.parametrize("filling", [b"a ", b"\n"])
def test_a_decompression_bomb_is_refused(read, filling):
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
    assert read.notes.endswith("cover.png is an image, so it is skipped")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"%PDF-1.7\n", "is a PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "is a Word"),
        (b"\xff\xd8\xff\xe0", "is an image"),
        (b"version https://git-lfs.github.com/spec/v1\n", "Git LFS pointer"),
        (bytes(range(256)) * 4, "is not text"),
        ("abc".encode("utf-16")[:-1], "ends in the middle of a character"),
        (b"a " + b"x" * 100_001 + b" b\n", "a word of over 100,000 bytes"),
        (b"x" * 3_000_000, "a word of over 100,000 bytes"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_refused_file_is_identified_both_as_corpus_and_as_test_text(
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
    assert read(data, name) == [["a", ",", "b"], ["say", '"c"'], ["d"]]
    assert "use --field to choose from: " in read.notes
    assert "id" in read.notes.split("choose from")[1]
    with pytest.raises(cstlm.Error, match=r"has no field 'body'; choose from: .*[Tt]ext"):
        read(data, name, field="body")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ('{"text": "a"}\n{"text": "b', "line 2, is not a JSON object"),
        ('{"text": 1}', "is not text"),
        ('[{"text": "a"}, {"text": "b"', "record 2, .* JSON array of records"),
        ('[{"text": "a"}] [', "record 1, .* JSON array of records"),
        ("id,text\n1,a, b\n", "line 2, is not valid CSV"),
        ('id,text\n1,"a\n2,b\n', "is not valid CSV"),
    ],
)
def test_a_broken_record_is_an_error(read, data, message):
    with pytest.raises(cstlm.Error, match=message):
        read(data, field="text")


def test_a_file_named_as_json_lines_must_be_that(read):
    with pytest.raises(cstlm.Error, match="line 1, is not a JSON object"):
        read('// exported\n{"text": "a"}', "a.jsonl", field="text")


def test_notes_are_logged_where_nobody_listens(tmp_path, caplog):
    (tmp_path / "old").write_bytes(TEXT.encode("cp1252"))
    assert sentences_in(cstlm.Index.build(tmp_path / "old")) == CLEAN
    assert "read as cp1252" in caplog.text


@pytest.mark.parametrize(
    ("data", "words", "line"),
    [
        (b"gulls row \0home\nboats sail north\nfish run\n", 8, 1),
        (b"abc\0def", 2, 1),
        (b"a b\nc d\n" + bytes(5000), 4, 3),
        ("a\né b\0c d\n".encode("cp1252"), 5, 2),
        ("a\nb\0c\n".encode("utf-16"), 3, 2),
        (b'{"text": "a"}\n{"text": "b\\u0000c"}', 3, 2),
        (b"a b\n" * 100_000 + b"c\0", 200_001, 100_001),
    ],
    ids=range(7),
)
def test_a_stray_nul_is_a_space(read, data, words, line):
    assert sum(map(len, read(data))) == words
    assert f"a NUL byte in line {line};" in read.notes


@pytest.mark.parametrize("text", ["हम घर गए\n", "Мы пошли\n", "中\n", "abc"])
def test_short_utf_16_without_a_bom(read, text):
    assert read(text.encode("utf-16-le")) == read(text.encode("utf-16-be")) == [text.split()]


def test_the_euro_as_windows_writes_it_in_gbk(read):
    assert read(LEGACY_TEXTS["gb18030"].encode("gbk") + b" 3 \x80")[-1][-2:] == ["3", "€"]


def test_a_zstd_file_that_starts_with_a_skippable_frame(read):
    assert read(b"\x50\x2a\x4d\x18\x04\0\0\0skip" + zstd.compress(TEXT.encode())) == CLEAN


@pytest.mark.parametrize("code_point", [0x85, 0xA0, 0x37E, 0x9DF, 0x2028, 0x212B, 0xFEFF])
@pytest.mark.parametrize(("unit", "gap"), [("word", " "), ("char", "")])
def test_verbatim_keeps_every_code_point(read, each_chunk_size, tmp_path, code_point, unit, gap):
    tokens = ["d", chr(code_point), "e"]
    assert read(gap.join(tokens), unit=unit) != [tokens]
    assert f"U+{code_point:04X} in line 1" in read.notes and "--verbatim" in read.notes
    assert read(gap.join(tokens), unit=unit, verbatim=True) == [tokens]
    assert not read.notes
    cstlm.Index.build(tmp_path / "corpus.txt", unit=unit, verbatim=True).save(tmp_path / "index")
    model, text = cstlm.Model(tmp_path / "index", 2), gap.join(tokens)
    assert cstlm.Index.load(tmp_path / "index").count(gap.join(tokens[1:])) == 1
    assert [length for _, length, _ in model.full_scores(text)] == [2] * 4
    assert model.score(text) == pytest.approx(sum(each[0] for each in model.full_scores(text)))
    assert model.evaluate(tmp_path / "corpus.txt").log10 == pytest.approx(model.score(text))
    assert f"{model.score(text):.3f}".replace("-", "−") in repr(cstlm.explain(model, text))
    assert chr(code_point) in model


def test_lower_case_of_a_dotted_capital(read):
    assert read("İzmir izmir I\u0307zmir i\u0307zmir", lowercase=True) == [["izmir"] * 4]


def test_many_duplicate_lines_get_a_note(read):
    read("a b\nb a\na b\nc\na b\nc\na b c\n")
    assert "3 of 7 sentences are duplicates" in read.notes
    read("".join(f"a {number % 90}\n" for number in range(100)))
    assert not read.notes
