"""A lesson as a handout, in HTML or Markdown: each page's picture, and the answers at the end."""

import re
from html import escape
from pathlib import Path

from cstlm.draw.html import as_html
from cstlm.draw.marks import Block, marked, plain, runs, strong
from cstlm.draw.panes import Row
from cstlm.draw.static import compose
from cstlm.errors import UsageError
from cstlm.lessons.staging import Script, Showing
from cstlm.safe_write import replacing
from cstlm.text.visible import visible
from cstlm.topics.telling import working_lines

_WIDTH, _HEIGHT = 92, 20
_STYLE = """
body { max-width: 47em; margin: 2em auto; padding: 0 1em; font: 16px/1.45 Georgia, serif;
       color: #1d232b; background: white; }
h1, h2 { font-family: system-ui, sans-serif; line-height: 1.2; }
h2 { font-size: 1.15em; margin: 1.6em 0 .4em; }
code { color: #9a5700; }
pre.screen { font-size: 12.5px; margin: .6em 0; print-color-adjust: exact; }
section { break-inside: avoid; }
.question { border-left: 3px solid #9a5700; padding: .2em 0 1.8em .8em; }
.answers { break-before: page; }
@page { margin: 16mm; }
@media print { body { margin: 0; font-size: 11pt; } pre.screen { font-size: 8.4pt; } }
"""


def _picture(showing: Showing, has_working: bool) -> Block:
    page = showing.open()
    lines = compose(Row(page.figure(showing.asks)), _WIDTH, _HEIGHT)
    return [*lines, *working_lines(page.working() if has_working else (), _WIDTH)]


class _Html:
    @staticmethod
    def inline(text: str) -> str:
        def tagged(piece: str, ideas: tuple[str, ...]) -> str:
            tag = "code" if "symbol" in ideas else "b" if ideas else ""
            return f"<{tag}>{escape(piece)}</{tag}>" if tag else escape(piece)

        return "".join(tagged(*run) for run in runs(text))

    def section(self, title: str, paragraphs: list[str], picture: Block, question: str = "") -> str:
        text = "".join(f"<p>{self.inline(each)}</p>\n" for each in paragraphs)
        asked = f'<p class="question">{self.inline(question)}</p>' if question else ""
        return f"<section><h2>{escape(title)}</h2>\n{text}{as_html(picture)}\n{asked}</section>\n"

    def document(self, title: str, pages: str, answers: str) -> str:
        answers = f'<h1 class="answers">Answers</h1>\n{answers}' if answers else ""
        return (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            '<meta name="viewport" content="width=device-width">\n'
            f"<title>{escape(title)}</title><style>{_STYLE}</style></head>\n"
            f"<body><h1>{escape(title)}</h1>\n{pages}{answers}</body></html>\n"
        )


def _fence(text: str, least: int) -> str:
    """More backticks than the text has in a row."""
    return "`" * max([least, *(len(each) + 1 for each in re.findall("`+", text))])


class _Markdown:
    @staticmethod
    def inline(text: str) -> str:
        def written(piece: str, ideas: tuple[str, ...]) -> str:
            if "symbol" in ideas:
                pad = " " * ("`" in piece)
                return f"{_fence(piece, 1)}{pad}{piece}{pad}{_fence(piece, 1)}"
            safe = re.sub(r"([\\`*_\[\]#|~$!])", r"\\\1", escape(piece, quote=False))
            return f"**{safe}**" if ideas and safe.strip() == safe else safe

        line = "".join(written(*run) for run in runs(text))
        return re.sub(r"^(\d*)([-+=.)])", r"\1\\\2", line)  # or it would start a list

    def section(self, title: str, paragraphs: list[str], picture: Block, question: str = "") -> str:
        drawn = "\n".join(plain(line).rstrip() for line in picture)
        parts = [
            f"## {self.inline(title)}",
            *map(self.inline, paragraphs),
            f"{_fence(drawn, 3)}text\n{drawn}\n{_fence(drawn, 3)}",
            *([f"> {self.inline(question)}"] if question else []),
        ]
        return "".join(f"{part}\n\n" for part in parts)

    def document(self, title: str, pages: str, answers: str) -> str:
        answers = f"# Answers\n\n{answers}" if answers else ""
        return f"# {self.inline(title)}\n\n{pages}{answers}".rstrip() + "\n"


def writer_for(path: Path) -> _Html | _Markdown:
    writers: dict[str, _Html | _Markdown] = {
        ".html": _Html(),
        ".htm": _Html(),
        ".md": _Markdown(),
        ".markdown": _Markdown(),
    }
    if path.suffix.lower() not in writers:
        raise UsageError(f"{path} names no kind of handout; end it with .html or .md")
    return writers[path.suffix.lower()]


def write_handout(script: Script, path: Path) -> None:
    writer, pages, answers = writer_for(path), [], list[str]()
    for number, (title, first, question, revealed) in enumerate(script.stops, 1):
        asked = ""
        if question and revealed:
            name = f"Question {len(answers) + 1}"
            asked = f"{strong(f'{name}.')} {question.text}"
            answer = f"{question.text} {marked('result', visible(question.answer))}"
            picture = _picture(revealed, True)
            answers.append(
                writer.section(f"{name}: {title}", [answer, *revealed.paragraphs], picture)
            )
        picture = _picture(first, has_working=not question)
        pages.append(writer.section(f"{number}. {title}", first.paragraphs, picture, asked))
    text = writer.document(visible(script.lesson.title), "".join(pages), "".join(answers))
    with replacing(path) as file:
        file.write(text.encode())
