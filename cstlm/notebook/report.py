"""A result that reads like a document, with paragraphs, charts and sections of details.

A terminal shows every part in order. Jupyter shows the charts as vector pictures, and folds each
section of details until the reader opens it.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from cstlm.draw.displayable import Displayable
from cstlm.draw.figures import Figure
from cstlm.draw.html import NO_MATH_CLASSES, as_html, escape_text
from cstlm.draw.lines import READABLE_WIDTH, wrap
from cstlm.draw.marks import MarkedLines, strong
from cstlm.draw.theme import palette

_MIN_WIDTH = 40
_HTML_WIDTH = 120  # in cells, for the tables in a notebook
DETAILS_INDENT = 2


class Block(ABC):
    """One part of a report. Its text is marked, as in `cstlm.draw.marks`."""

    @abstractmethod
    def lines(self, width: int) -> MarkedLines:
        """Draw the block for a terminal."""

    @abstractmethod
    def html(self) -> str:
        """Draw the block for a notebook."""


@dataclass(frozen=True)
class Paragraph(Block):
    """Prose, which is wrapped to a readable width."""

    text: str

    def lines(self, width: int) -> MarkedLines:
        return wrap(self.text, min(width, READABLE_WIDTH))

    def html(self) -> str:
        return f'<p style="max-width:46em;margin:.6em 0">{escape_text(self.text)}</p>'


@dataclass(frozen=True)
class Heading(Block):
    """The title of the blocks that follow."""

    text: str

    def lines(self, width: int) -> MarkedLines:
        return wrap(strong(self.text), width)

    def html(self) -> str:
        return f'<p style="font-weight:bold;margin:1em 0 .4em">{escape_text(self.text)}</p>'


@dataclass(frozen=True)
class Preformatted(Block):
    """Lines that keep their colours and their alignment, such as a table."""

    content: MarkedLines

    def lines(self, width: int) -> MarkedLines:
        return self.content

    def html(self) -> str:
        return as_html(self.content)


@dataclass(frozen=True)
class Chart(Block):
    """A figure with its title."""

    figure: Figure

    def lines(self, width: int) -> MarkedLines:
        return [*Heading(self.figure.title).lines(width), *self.figure.lines(width)]

    def html(self) -> str:
        return Heading(self.figure.title).html() + self.figure.drawing().as_svg(self.figure.title)


@dataclass(frozen=True)
class Details(Block):
    """Blocks that a notebook folds under a one-line summary, and that a terminal indents."""

    summary: str
    blocks: Sequence[Block]

    def lines(self, width: int) -> MarkedLines:
        body = (line for block in self.blocks for line in block.lines(width - DETAILS_INDENT))
        return [*wrap(self.summary, width), *(" " * DETAILS_INDENT + line for line in body)]

    def html(self) -> str:
        body = "".join(block.html() for block in self.blocks)
        return (
            '<details><summary style="display:list-item;cursor:pointer">'
            f'{escape_text(self.summary)}</summary><div style="margin-left:1.2em">{body}</div>'
            "</details>"
        )


class Report(Displayable):
    """A result that displays itself as a sequence of blocks, which a subclass provides."""

    def _blocks(self, width: int) -> Iterable[Block]:
        raise NotImplementedError

    def _lines(self, width: int) -> MarkedLines:
        width = max(width, _MIN_WIDTH)
        return [line for block in self._blocks(width) for line in ("", *block.lines(width))][1:]

    def _repr_html_(self) -> str:
        colours = palette(dark=False)
        body = "".join(block.html() for block in self._blocks(_HTML_WIDTH))
        return (
            f'<div class="{NO_MATH_CLASSES}" style="padding:.5em 1em;overflow-x:auto;'
            f'line-height:1.45;color:{colours["ink"]};background:{colours["ground"]}">{body}</div>'
        )
