"""The entry point for exports: it builds a document, formats it and writes the file."""

from collections.abc import Callable
from pathlib import Path

from cstlm.errors import UsageError
from cstlm.lessons.export.documents import DOCUMENTS, ExportDocument
from cstlm.lessons.export.html import as_html_page
from cstlm.lessons.export.markdown import as_markdown
from cstlm.lessons.staged_lesson import StagedLesson
from cstlm.safe_write import write_atomically

_WRITERS = {
    ".html": as_html_page,
    ".htm": as_html_page,
    ".md": as_markdown,
    ".markdown": as_markdown,
}


def writer_for(path: Path, kind: str) -> Callable[[ExportDocument], str]:
    """Return the function that formats a document, chosen by the extension of `path`."""
    writer = _WRITERS.get(path.suffix.lower())
    if writer is None:
        raise UsageError(
            f"cannot tell which format {path} should have; end it with .html or .md, or use "
            "--as lab for .py or .ipynb"
        )
    if kind == "slides" and writer is not as_html_page:
        raise UsageError("slides can only be exported as HTML; end the file name with .html")
    return writer


def export(staged: StagedLesson, path: Path, kind: str, seed: int | None) -> None:
    """Write the lesson to `path` as a `kind` of document. Only worksheets and keys use `seed`."""
    text = writer_for(path, kind)(DOCUMENTS[kind](staged, seed))
    with write_atomically(path) as file:
        file.write(text.encode())
