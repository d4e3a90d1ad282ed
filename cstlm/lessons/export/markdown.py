"""A document as Markdown, with its pictures drawn in characters."""

import re
from html import escape

from cstlm.draw.figures import Figure
from cstlm.draw.marks import plain, runs
from cstlm.lessons.export.documents import ExportDocument, Picture, Section

_WIDTH = 92


def _fence(text: str, least: int) -> str:
    """More backticks than the text has in a row."""
    return "`" * max([least, *(len(each) + 1 for each in re.findall("`+", text))])


def _inline(text: str) -> str:
    def written(piece: str, ideas: tuple[str, ...]) -> str:
        if "symbol" in ideas:
            pad = " " * ("`" in piece)
            return f"{_fence(piece, 1)}{pad}{piece}{pad}{_fence(piece, 1)}"
        safe = re.sub(r"([\\`*_\[\]#|~$!])", r"\\\1", escape(piece, quote=False))
        return f"**{safe}**" if ideas and safe.strip() == safe else safe

    line = "".join(written(*run) for run in runs(text))
    return re.sub(r"^(\d*)([-+=.)])", r"\1\\\2", line)  # or it would start a list


def _picture(picture: Picture) -> str:
    lines = [picture.title, *picture.lines(_WIDTH)] if isinstance(picture, Figure) else picture
    drawn = "\n".join(plain(line).rstrip() for line in lines)
    return f"{_fence(drawn, 3)}text\n{drawn}\n{_fence(drawn, 3)}"


def _section(section: Section) -> list[str]:
    asked = (f"> {_inline(each)}" for each in (section.question, *section.choices) if each)
    return [
        f"## {_inline(section.title)}",
        *map(_inline, section.paragraphs),
        *map(_picture, section.pictures),
        *asked,
        *map(_inline, section.solution),
    ]


def as_markdown(document: ExportDocument) -> str:
    parts = [f"# {_inline(document.title)}", _inline(document.subtitle)]
    parts += [part for section in document.sections for part in _section(section)]
    if document.answers:
        parts += ["# Answers", *(part for each in document.answers for part in _section(each))]
    return "\n\n".join(filter(None, parts)) + "\n"
