"""Formats an export document as one self-contained HTML file.

The style sheets and the script in this folder are embedded, and figures become inline SVG. All
text is escaped.
"""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from importlib.resources import files
from itertools import count

from cstlm.draw.figures import Figure
from cstlm.draw.html import as_html, escape_text
from cstlm.draw.marks import runs
from cstlm.lessons.export.documents import ExportDocument, Picture, Section

_MAX_SIDE_FIGURE_WIDTH = 400  # In pixels. A wider figure goes below the text instead of beside it.


def _inline(text: str) -> str:
    """Convert marked text to HTML."""

    def convert_run(piece: str, style_names: tuple[str, ...]) -> str:
        if "symbol" in style_names:
            return f"<code>{escape_text(piece)}</code>"
        if any(name == "bold" or name.endswith(".strong") for name in style_names):
            return f"<b>{escape_text(piece)}</b>"
        return escape_text(piece)

    return "".join(convert_run(*run) for run in runs(text))


def _paragraphs(texts: Iterable[str], css_class: str = "") -> str:
    opening = f'<p class="{css_class}">' if css_class else "<p>"
    return "".join(f"{opening}{_inline(text)}</p>\n" for text in texts if text)


def _picture(picture: Picture, figure_numbers: Iterator[int]) -> str:
    """Return a figure as SVG with a download link, or an explorer view as preformatted text."""
    if not isinstance(picture, Figure):
        return as_html(picture)
    svg = picture.drawing().as_svg(picture.title)
    data_url = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
    download_link = (
        f'<a download="figure-{next(figure_numbers)}.svg" href="{data_url}">Save as SVG</a>'
    )
    caption = f"{escape_text(picture.title)} {download_link}"
    return f"<figure><figcaption>{caption}</figcaption>{svg}</figure>"


def _section(section: Section, figure_numbers: Iterator[int]) -> str:
    is_wide = any(
        not isinstance(each, Figure) or each.drawing().width > _MAX_SIDE_FIGURE_WIDTH
        for each in section.pictures
    )
    question = _paragraphs([section.question], "question") + _paragraphs(section.choices, "choice")
    text = _paragraphs(section.paragraphs) + question + _paragraphs(section.solution)
    pictures = "".join(_picture(each, figure_numbers) for each in section.pictures)
    css_classes = ["wide"] if is_wide else []
    if section.question and not section.choices:
        css_classes.append("open")  # A worksheet leaves room to work out an open question.
    return (
        f'<section class="{" ".join(css_classes)}"><h2>{escape_text(section.title)}</h2>\n'
        f'<div class="text">{text}</div><div class="pictures">{pictures}</div></section>\n'
    )


def _read_asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text("utf-8")


def as_html_page(document: ExportDocument) -> str:
    figure_numbers = count(1)
    is_slides = document.kind == "slides"
    body = "".join(_section(each, figure_numbers) for each in document.sections)
    if document.answers:
        answers = "".join(_section(each, figure_numbers) for each in document.answers)
        body += f'<div class="answers"><h1>Answers</h1>\n{answers}</div>\n'
    style = _read_asset("pages.css") + _read_asset("slides.css" if is_slides else "paper.css")
    script = f"<script>{_read_asset('slides.js')}</script>" if is_slides else ""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f"<title>{escape_text(document.title)}</title><style>{style}</style></head>\n"
        f'<body class="{document.kind}"><h1>{escape_text(document.title)}</h1>\n'
        f"{_paragraphs([document.subtitle], 'subtitle')}{body}{script}</body></html>\n"
    )
