"""Formats an export document as Markdown, with its pictures as text in code blocks.

Text from the lesson or the corpus is escaped, so that it cannot become Markdown or HTML.
"""

import re
from html import escape

from cstlm.draw.figures import Figure
from cstlm.draw.marks import plain, runs
from cstlm.lessons.export.documents import ExportDocument, Picture, Section

_FIGURE_WIDTH = 92


def _fence(text: str, min_length: int) -> str:
    """Return a run of backticks that is longer than any in `text`, and at least `min_length`."""
    return "`" * max([min_length, *(len(run) + 1 for run in re.findall("`+", text))])


def _inline(text: str) -> str:
    """Convert marked text to Markdown. Symbols become code, and other marked text becomes bold."""

    def convert_run(piece: str, style_names: tuple[str, ...]) -> str:
        if "symbol" in style_names:
            fence = _fence(piece, min_length=1)
            padding = " " if "`" in piece else ""
            return f"{fence}{padding}{piece}{padding}{fence}"
        safe = re.sub(r"([\\`*_\[\]#|~$!])", r"\\\1", escape(piece, quote=False))
        # Markdown does not recognise bold text that starts or ends with a space.
        return f"**{safe}**" if style_names and safe.strip() == safe else safe

    line = "".join(convert_run(*run) for run in runs(text))
    # Escape an opening such as "1." or "-", which would start a list.
    return re.sub(r"^(\d*)([-+=.)])", r"\1\\\2", line)


def _picture(picture: Picture) -> str:
    lines = (
        [picture.title, *picture.lines(_FIGURE_WIDTH)] if isinstance(picture, Figure) else picture
    )
    drawn = "\n".join(plain(line).rstrip() for line in lines)
    fence = _fence(drawn, min_length=3)
    return f"{fence}text\n{drawn}\n{fence}"


def _section(section: Section) -> list[str]:
    """Return the Markdown blocks of a section."""
    question_lines = (f"> {_inline(each)}" for each in (section.question, *section.choices) if each)
    return [
        f"## {_inline(section.title)}",
        *map(_inline, section.paragraphs),
        *map(_picture, section.pictures),
        *question_lines,
        *map(_inline, section.solution),
    ]


def as_markdown(document: ExportDocument) -> str:
    parts = [f"# {_inline(document.title)}", _inline(document.subtitle)]
    parts += [part for section in document.sections for part in _section(section)]
    if document.answers:
        parts += ["# Answers", *(part for each in document.answers for part in _section(each))]
    return "\n\n".join(filter(None, parts)) + "\n"
