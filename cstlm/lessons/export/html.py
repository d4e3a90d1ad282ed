"""A document as one HTML file that needs no other. All of its text is escaped."""

from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import escape
from importlib.resources import files
from itertools import count

from cstlm.draw.figures import Figure
from cstlm.draw.html import as_html
from cstlm.draw.marks import plain, runs
from cstlm.lessons.export.documents import ExportDocument, Picture, Section

_WIDEST_BESIDE_TEXT = 400  # pixels


def _inline(text: str) -> str:
    def tagged(piece: str, ideas: tuple[str, ...]) -> str:
        is_strong = any(idea == "bold" or idea.endswith(".strong") for idea in ideas)
        tag = "code" if "symbol" in ideas else "b" if is_strong else ""
        return f"<{tag}>{escape(piece)}</{tag}>" if tag else escape(piece)

    return "".join(tagged(*run) for run in runs(text))


def _paragraphs(texts: Iterable[str], kind: str = "") -> str:
    opening = f'<p class="{kind}">' if kind else "<p>"
    return "".join(f"{opening}{_inline(each)}</p>\n" for each in texts if each)


def _picture(picture: Picture, numbers: Iterator[int]) -> str:
    if not isinstance(picture, Figure):
        return as_html(picture)
    svg = picture.drawing().as_svg(picture.title)
    address = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
    save = f'<a download="figure-{next(numbers)}.svg" href="{address}">Save as SVG</a>'
    return f"<figure><figcaption>{escape(plain(picture.title))} {save}</figcaption>{svg}</figure>"


def _section(section: Section, numbers: Iterator[int]) -> str:
    is_wide = any(
        not isinstance(each, Figure) or each.drawing().width > _WIDEST_BESIDE_TEXT
        for each in section.pictures
    )
    asked = _paragraphs([section.question], "question") + _paragraphs(section.choices, "choice")
    text = _paragraphs(section.paragraphs) + asked + _paragraphs(section.solution)
    pictures = "".join(_picture(each, numbers) for each in section.pictures)
    kinds = [
        *(["wide"] if is_wide else []),
        *(["open"] if section.question and not section.choices else []),
    ]
    return (
        f'<section class="{" ".join(kinds)}"><h2>{escape(plain(section.title))}</h2>\n'
        f'<div class="text">{text}</div><div class="pictures">{pictures}</div></section>\n'
    )


def as_page(document: ExportDocument) -> str:
    def own(name: str) -> str:
        return files(__package__).joinpath(name).read_text("utf-8")

    numbers, is_slides = count(1), document.kind == "slides"
    body = "".join(_section(each, numbers) for each in document.sections)
    if document.answers:
        answers = "".join(_section(each, numbers) for each in document.answers)
        body += f'<div class="answers"><h1>Answers</h1>\n{answers}</div>\n'
    style = own("pages.css") + own("slides.css" if is_slides else "paper.css")
    script = f"<script>{own('slides.js')}</script>" if is_slides else ""
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        '<meta name="viewport" content="width=device-width">\n'
        f"<title>{escape(document.title)}</title><style>{style}</style></head>\n"
        f'<body class="{document.kind}"><h1>{escape(document.title)}</h1>\n'
        f"{_paragraphs([document.subtitle], 'subtitle')}{body}{script}</body></html>\n"
    )
