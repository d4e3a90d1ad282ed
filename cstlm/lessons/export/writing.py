"""Writes an export, in the format that its name asks for."""

from collections.abc import Callable
from pathlib import Path

from cstlm.errors import UsageError
from cstlm.lessons.export.documents import DOCUMENTS, ExportDocument
from cstlm.lessons.export.html import as_page
from cstlm.lessons.export.markdown import as_markdown
from cstlm.lessons.script import Script
from cstlm.safe_write import replacing

_WRITERS = {".html": as_page, ".htm": as_page, ".md": as_markdown, ".markdown": as_markdown}


def writer_for(path: Path, kind: str) -> Callable[[ExportDocument], str]:
    writer = _WRITERS.get(path.suffix.lower())
    if writer is None:
        raise UsageError(f"{path} names no format; end it with .html or .md")
    if kind == "slides" and writer is not as_page:
        raise UsageError("slides need a browser; end the name with .html")
    return writer


def export(script: Script, path: Path, kind: str, seed: int | None) -> None:
    text = writer_for(path, kind)(DOCUMENTS[kind](script, seed))
    with replacing(path) as file:
        file.write(text.encode())
