"""Tests that the text of web pages, EPUB books, word processor files and PDFs is extracted."""

import gzip
import io
import sys

import pytest

import cstlm
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.sentence_blocks import read_blocks
from cstlm.text.tokens.settings import TextSettings

from document_files import (
    epub_parts,
    links,
    opendocument_parts,
    page,
    pdf,
    pdf_of,
    word_parts,
    word_xml,
    zipped,
)

PARAGRAPHS = ["A heading", "The café is shut. We left.", "Salt & tea"]
SENTENCES = ["A heading", "The café is shut .", "We left .", "Salt & tea"]
MHTML_HEADERS = (
    "From: <Saved by Blink>\r\nMIME-Version: 1.0\r\n"
    'Content-Type: multipart/related;\r\n\tboundary="cut"\r\n\r\n--cut\r\n'
    "Content-Type: text/html\r\nContent-Transfer-Encoding: quoted-printable\r\n\r\n"
)
MHTML_END = "\r\n--cut\r\nContent-Type: text/css\r\n\r\np { color: red }\r\n--cut--\r\n"
OPENDOCUMENT_BODY = "".join(f"<t:p>{each.replace('&', '&amp;')}</t:p>" for each in PARAGRAPHS)
# Each document holds PARAGRAPHS, and comes with the line number that each of them gets.
DOCUMENTS = {
    "html": (page(PARAGRAPHS).encode(), [2, 3, 4]),
    "mhtml": (
        (MHTML_HEADERS + page(PARAGRAPHS).replace("é", "=C3=\r\n=A9") + MHTML_END).encode(),
        [1, 2, 3],
    ),
    "epub": (zipped(epub_parts([PARAGRAPHS[:1], PARAGRAPHS[1:]])), [1, 2, 3]),
    "docx": (zipped(word_parts(word_xml(PARAGRAPHS))), [1, 2, 3]),
    "odt": (zipped(opendocument_parts(OPENDOCUMENT_BODY)), [1, 2, 3]),
    "pdf": (pdf_of(PARAGRAPHS), [1, 1, 1]),
}
each_document = pytest.mark.parametrize(("data", "lines"), DOCUMENTS.values(), ids=DOCUMENTS)


@pytest.fixture
def text(read):
    """Return a function like `read` that gives each sentence as one string."""
    return lambda *arguments, **options: [" ".join(each) for each in read(*arguments, **options)]


@each_document
def test_a_document_is_read_wherever_a_text_file_is(text, tmp_path, monkeypatch, data, lines):
    assert text(data) == PARAGRAPHS
    for stored in (data, gzip.compress(data), zipped({"inner": data})):
        assert text(stored, prose=True) == SENTENCES
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
    model = cstlm.Model(cstlm.Index.build("-", prose=True))
    assert model.evaluate(tmp_path / "corpus.txt").log10 == model.evaluate(SENTENCES).log10


@each_document
def test_line_numbers_and_records(tmp_path, data, lines):
    (tmp_path / "file").write_bytes(data)
    source = TextSource.from_path(str(tmp_path / "file"))
    index = cstlm.Index.build(tmp_path / "file", prose=True)
    assert [index.locate(word)[0].line for word in ("heading", "left", "tea")] == lines
    blocks = read_blocks(source, TextSettings(), ReadOptions(keeps_records=True))
    records = [record for block in blocks for record in block.records]
    assert [record.line for record in records] == sorted({*lines})
    assert "\n\n".join(record.text for record in records) == "\n\n".join(PARAGRAPHS)


def test_the_gutenberg_licence_is_left_out_of_a_document(text):
    start, end = (f"*** {mark} OF THE PROJECT GUTENBERG EBOOK X ***" for mark in ("START", "END"))
    book = ["Header", start, "Produced by Ann", *PARAGRAPHS, end, "Licence"]
    assert text(zipped(epub_parts([book])), prose=True) == SENTENCES


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("<script>a = '<p>no</p>'</script><style>p {}</style>yes<!-- no -->", ["yes"]),
        ("<p>un<b>believ</b>able &lt;3&nbsp;&#x4e2d; hy&shy;phen", ["unbelievable <3 中 hyphen"]),
        ("<ul><li>one<li>two\nthree</ul>four<br>five", ["one", "two three", "four", "five"]),
        ("<table><tr><td>one<td>two</table>", ["one", "two"]),
        ("<pre>one\ntwo</pre><p>three\nfour", ["one", "two", "three four"]),
        ("<svg><svg></svg><text>no</text></svg><script/>yes", ["yes"]),
        ("<ruby>漢<rp>(<rt>kan<rp>)</ruby>字", ["漢字"]),
        ("<![if x]>one<![odd]> two <a href='cut", ["one two"]),
        (f"a &#{'9' * 5000}; &#{'0' * 5000}98; R&D", ["a \ufffd b R&D"]),
    ],
    ids=range(9),
)
def test_html_is_read_as_a_browser_shows_it(text, each_chunk_size, body, expected):
    assert text(f"<!-- saved -->\n<!doctype HTML>{body}") == expected


@pytest.mark.parametrize(
    ("declaration", "encoding", "words"),
    [
        ('<meta charset="koi8-r">', "koi8_r", "да"),
        ("<meta http-equiv=Content-Type content='text/html; charset=ISO-8859-1'>", "cp1252", "“é”"),
        ("<meta charset=iso-8859-7>", "iso8859_7", "ναι"),
        ("<meta charset=gb2312>", "gbk", "說"),
        ("<meta charset=iso-2022-jp>", "iso2022_jp", "お茶"),
        ("<meta charset=windows-1252>", "utf-8", "café"),
        ("<meta charset=windows-1252>", "utf-16", "café"),
        ("<meta charset=utf-8>", "cp1252", "café"),
        ("<meta charset=base64>", "cp1252", "café"),
    ],
)
def test_the_declared_encoding_is_used_unless_it_is_wrong(text, declaration, encoding, words):
    assert text(f"<html>{declaration}<p>{words}".encode(encoding)) == [words]


def test_the_users_encoding_overrules_the_declared_one(text):
    assert text("<html><meta charset=koi8-r>да".encode("cp1251"), encoding="cp1251") == ["да"]


@pytest.mark.parametrize(
    "line", ["<unk> is <b>rare</b>", "<html> opens a page", "<p>one</p>", "use <html><body> here"]
)
def test_text_that_only_contains_tags_is_plain(text, read, line):
    assert text(line) == [line]
    assert "web page" not in read.notes


def test_the_name_of_a_file_identifies_a_fragment_of_html(text):
    assert text("<p>one</p>", "part.HTM") == ["one"]
    assert text("<unk> one", "part.html") == ["<unk> one"]


def test_read_as_text_keeps_html_but_still_extracts_other_documents(text):
    assert text("<html><p>one", read_as="text") == ["<html><p>one"]
    assert text(DOCUMENTS["docx"][0], read_as="text") == PARAGRAPHS
    assert text(zipped(word_parts(word_xml(["u1 one"]))), read_as="utterances") == ["one"]


def test_word_markup(text):
    box = f"<w:Choice>{word_xml(['box'])}</w:Choice><w:Fallback>{word_xml(['box'])}</w:Fallback>"
    body = (
        "<w:p><w:r><w:t>sp</w:t></w:r>\n<w:ins><w:t>lit</w:t></w:ins><w:tab/>"
        "<w:del><w:delText>no</w:delText></w:del><w:moveFrom><w:t>no</w:t></w:moveFrom>"
        f"<w:instrText>PAGE</w:instrText>{box}<w:t>e</w:t><w:noBreakHyphen/><w:t>mail</w:t>"
        f"<w:br/><w:t>next</w:t></w:p><w:tbl><w:tc>{word_xml(['cell'])}</w:tc></w:tbl>"
    )
    data = zipped(word_parts(body, word_xml(["footnote"])))
    assert text(data) == ["split e-mail", "next", "box", "cell", "footnote"]


def test_opendocument_markup(text):
    body = (
        "<t:tracked-changes><t:p>no</t:p></t:tracked-changes><t:h>head</t:h><t:p>sp<t:span>lit"
        "</t:span><t:note><t:note-citation>1</t:note-citation><t:p>footnote</t:p></t:note><t:s/>"
        "<t:annotation><t:p>no</t:p></t:annotation>end</t:p>"
    )
    assert text(zipped(opendocument_parts(body))) == ["head", "split end", "footnote"]


def printed(*lines):
    """Return a page of single-spaced lines. An empty line leaves a gap."""
    return [(50, 700 - 12 * number, line) for number, line in enumerate(lines) if line]


def test_a_sentence_runs_across_the_header_and_number_of_a_pdf_page(text, tmp_path):
    bodies = [
        printed("The ferry", "", "We took the well-known ferry over the", "river, and so we went"),
        printed("home to the harbour on the old and well-", "known road that leads to the har-"),
        printed("bour and on to the sea, where the", "boats are."),
    ]
    pages = [[(50, 770, "A Book"), *body, (300, 30, f"{n}")] for n, body in enumerate(bodies, 9)]
    assert text(pdf(pages), prose=True) == [
        "The ferry",
        "We took the well-known ferry over the river , and so we went home to the harbour on the "
        "old and well-known road that leads to the harbour and on to the sea , where the boats "
        "are .",
    ]
    assert cstlm.Index.build(tmp_path / "corpus.txt").locate("boats")[0].line == 3


def test_scanned_pages_among_others_get_a_note(text, read):
    assert text(pdf([None, printed("one"), []])) == ["one"]
    assert "images but no text on 1 of its 3 pages" in read.notes


def encrypting(path):
    """Return the part of an EPUB that says that the file at `path` is encrypted."""
    return {"META-INF/encryption.xml": f'<encryption><CipherReference URI="{path}"/></encryption>'}


BOOK = epub_parts([["one"]])
PASSWORD = f"/Encrypt << /Filter /Standard /V 1 /R 2 /P -4 /O ({'o' * 32}) /U ({'u' * 32}) >>"


def test_an_epub_that_encrypts_only_its_fonts_is_read(text):
    assert text(zipped(BOOK | encrypting("book/font.otf"))) == ["one"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (pdf([None, None]), "is a PDF that has no text"),
        (pdf([printed("one")], PASSWORD), "is an encrypted PDF"),
        (pdf_of(["one"])[:-40], "is a PDF that is damaged"),
        (b"%PDF-1.4\n%%EOF", "is a PDF that is damaged"),
        (b"<html><script>show()</script></html>", "is a web page that has no text"),
        (zipped(BOOK | encrypting("book/text/part%201.xhtml")), "is an EPUB locked by DRM"),
        (
            zipped({name: BOOK[name] for name in list(BOOK)[1:]}),
            "is missing its internal file book/text",
        ),
        (zipped(word_parts("<w:p>")), "has a damaged internal file, word/document2.xml"),
        (zipped(word_parts("<w:p/>")), "is a Word file that contains no text"),
        (DOCUMENTS["docx"][0][:-40], "is damaged or truncated"),
        (
            zipped(opendocument_parts("") | {"META-INF/manifest.xml": "<encryption-data/>"}),
            "is password-protected",
        ),
        (
            zipped(word_parts("") | {"_rels/.rels": links("officeDocument", "xl/workbook.xml")}),
            "is a spreadsheet",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unreadable_document_is_an_error_alone_and_a_note_among_others(read, data, message):
    with pytest.raises(cstlm.Error, match=f"corpus.txt {message}.*; "):
        read(data)
    assert read(zipped({"bad": data, "good": "one"})) == [["one"]]
    assert f"corpus.txt/bad {message}" in read.notes
    assert read.notes.endswith("so it is skipped")


def test_a_pdf_needs_its_extra(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypdfium2", None)
    with pytest.raises(cstlm.Error, match=r"is a PDF, which needs pypdfium2; .*\[pdf\]"):
        read(pdf_of(["one"]))
