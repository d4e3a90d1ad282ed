"""Builds small documents and archives in memory, for the tests that read them."""

import io
import tarfile
import zipfile
from html import escape

RELATIONSHIPS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", method) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def tarred(files):
    data = io.BytesIO()
    with tarfile.open(fileobj=data, mode="w") as archive:
        for name, content in files.items():
            encoded = content.encode() if isinstance(content, str) else content
            entry = tarfile.TarInfo(name)
            entry.size = len(encoded)
            archive.addfile(entry, io.BytesIO(encoded))
    return data.getvalue()


def page(paragraphs):
    """Return a web page whose first paragraph is on line 2, with one paragraph on each line."""
    body = "".join(f"\n<p>{escape(each)}</p>" for each in paragraphs)
    return f"<!DOCTYPE html><html><head><title>Title</title></head><body>{body}</body></html>"


def epub_parts(chapters):
    """Return the files of an EPUB. Only its spine has the chapters in the right order."""
    numbers = range(len(chapters), 0, -1)
    items = "".join(f'<item id="c{n}" href="text/part%20{n}.xhtml"/>' for n in sorted(numbers))
    spine = "".join(f'<itemref idref="c{n}"/>' for n in numbers)
    files = {f"book/text/part {n}.xhtml": page(chapters[-n]) for n in sorted(numbers)}
    return files | {
        "mimetype": "application/epub+zip",
        "META-INF/container.xml": '<container xmlns="urn:container"><rootfiles>'
        '<rootfile full-path="book/book.opf"/></rootfiles></container>',
        "book/book.opf": f'<package xmlns="urn:opf"><manifest>{items}</manifest>'
        f"<spine>{spine}</spine></package>",
    }


def links(kind, target):
    """Return the part of an Office file that links to another part."""
    link = f'<Relationship Type="{RELATIONSHIPS}/{kind}" Target="{target}"/>'
    return f"<Relationships>{link}</Relationships>"


def word_xml(paragraphs):
    return "".join(f"<w:p><w:r><w:t>{escape(each)}</w:t></w:r></w:p>" for each in paragraphs)


def word_parts(body, footnotes=""):
    """Return the files of a Word document, given the XML inside its body and its footnotes."""
    return {
        "[Content_Types].xml": "<Types/>",
        "_rels/.rels": links("officeDocument", "/word/document2.xml"),
        "word/_rels/document2.xml.rels": links("footnotes", "footnotes.xml"),
        "word/document2.xml": f'<w:document xmlns:w="urn:w"><w:body>{body}</w:body></w:document>',
        "word/footnotes.xml": f'<w:footnotes xmlns:w="urn:w">{footnotes}</w:footnotes>',
    }


def opendocument_parts(body):
    return {
        "mimetype": "application/vnd.oasis.opendocument.text",
        "META-INF/manifest.xml": "<manifest/>",
        "content.xml": f'<content xmlns:t="urn:text">{body}</content>',
    }


def pdf(pages, trailer=""):
    """Return a PDF. A page is a list of (left, baseline, text), or None for a scanned page."""
    kids = " ".join(f"{4 + 2 * number} 0 R" for number in range(len(pages)))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {len(pages)} >>",
        "<< /Type /Font /Subtype /Type1 /BaseFont /Courier /Encoding /WinAnsiEncoding >>",
    ]
    for lines in pages:
        content = "BI /W 1 /H 1 /BPC 8 /CS /G ID x EI"
        if lines is not None:
            content = "\n".join(f"BT /F 10 Tf {x} {y} Td ({text}) Tj ET" for x, y, text in lines)
        objects += [
            f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 600 800] /Contents {len(objects) + 2} 0 R"
            " /Resources << /Font << /F 3 0 R >> >> >>",
            f"<< /Length {len(content)} >>\nstream\n{content}\nendstream",
        ]
    text, table = "%PDF-1.4\n", f"xref\n0 {len(objects) + 1}\n0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(text):010} 00000 n \n"
        text += f"{number} 0 obj\n{body}\nendobj\n"
    end = f"trailer\n<< /Size {len(objects) + 1} /Root 1 0 R {trailer} >>\nstartxref\n{len(text)}"
    return f"{text}{table}{end}\n%%EOF\n".encode("cp1252")


def pdf_of(paragraphs):
    """Return a PDF of one page, with each paragraph on one line."""
    return pdf([[(50, 700 - 40 * number, text) for number, text in enumerate(paragraphs)]])
