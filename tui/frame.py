"""All that one screen shows, worked out away from Textual's thread."""

from typing import NamedTuple

from cstlm.draw.lines import clip, fit, spread, target, width_of, wrap
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import PaneTree, prose
from cstlm.draw.placing import Placed, place
from cstlm.draw.static import compose
from cstlm.pages.build_job import BuildJob
from cstlm.pages.page import AnyPage
from cstlm.pages.panes.sentence_strip import describe_model
from cstlm.text.visible import visible
from cstlm.topics.catalogue import HOME, TEST, View

from .keys import BUILDING_KEYS, Offer, offers_at
from .navigation import VIEWS, Position, view_of

_SMALLEST_SCREEN = 50, 14
_MOST_DOTS, _MOST_MESSAGE_LINES = 10, 4
_FOOTER_HEIGHT = 1


class Frame(NamedTuple):
    header: MarkedLines
    panes: list[Placed]
    offers: list[Offer]
    page: AnyPage | None = None
    text: str = ""  # of the input line
    message: MarkedLines = []  # noqa: RUF012 (it is never changed)
    is_waiting: bool = False

    @property
    def prompt(self) -> str:
        return f" {self.page.prompt}: " if self.page and self.page.prompt else ""


def _breadcrumb(position: Position, width: int) -> str:
    crumbs = [
        target("back", len(position.trail) - number, page.crumb)
        for number, page in enumerate(position.trail)
    ]
    crumbs.append(marked("symbol.strong", position.page.crumb))
    arrow = faint(" › ")
    while len(crumbs) > 2 and width_of(arrow.join(crumbs)) > width:
        crumbs[:2] = [faint("…")] if crumbs[0] == faint("…") else [faint("…"), crumbs[1]]
    return f" {arrow.join(crumbs)}"


def _view_bar(position: Position, width: int) -> str:
    def tab(view: View, gap: str, pad: str) -> str:
        is_here = view == view_of(position.page)
        name = "⌂" if view == HOME and not pad else f"{faint(view.key)}{gap}{view.title}"
        if not view.offered(position.session):
            name = faint(name)
        if is_here:
            name = marked("interval.box", f"{pad}{view.key}▸{view.title}{pad}")
        return target("key", view.key, name if is_here else f"{pad}{name}{pad}")

    views = [view for view in VIEWS if view != TEST or view.offered(position.session)]
    for gap, pad, between in ((" ", " ", ""), (" ", "", " "), ("", "", " ")):
        if width_of(line := " " + between.join(tab(view, gap, pad) for view in views)) <= width:
            break
    return line


def _page_tabs(position: Position, width: int) -> MarkedLines:
    tabs = [
        marked("interval.strong", f"▸{page.title}")
        if page.name == position.page.name
        else target("page", page.name, faint(f" {page.title}"))
        for page in position.tabs
    ]
    airy = " " + "  ".join(tabs)
    if width_of(airy) <= width:
        return [airy] if tabs else []
    names = [page.name for page in position.tabs]
    stop = names.index(position.page.name) + 1 if position.page.name in names else 0
    start = 0
    while start < stop - 1 and width_of(" ".join(tabs[start:stop])) >= width - bool(start):
        start += 1  # so that the chosen one is in view
    return [faint("…") * bool(start) + " ".join(tabs[start:])]


def _counter(page: AnyPage) -> str:
    if not page.counter:
        return ""
    noun, number, count = page.counter
    dots = (
        target("dot", each, marked("interval", "●") if each <= number else faint("○"))
        for each in range(count if count <= _MOST_DOTS else 0)
    )
    return f"{faint(f'{noun} {number + 1:,} of {count:,}')} {''.join(dots)}".rstrip(" ")


def _header(position: Position, width: int) -> MarkedLines:
    page, session = position.page, position.session
    top = _breadcrumb(position, width - 2) if position.trail else page.banner and f" {page.banner}"
    top = top or _view_bar(position, width)
    name = strong(session.recipe.name)
    name = f"{faint(f'{session.whole.recipe.name} ›')} {name}" if session.whole else name
    for facts in (
        () if page.banner else (f"{name} {faint(describe_model(session.scorer))} ", f"{name} ")
    ):
        if width_of(top + facts) + 2 <= width:
            top = spread(top, facts, width)
            break
    question, counter = f" {strong(page.question)}", _counter(page)
    if counter and width_of(question + counter) + 3 <= width:
        question = spread(question, f"{counter} ", width)
    return [marked("panel", fit(top, width)), *_page_tabs(position, width), question]


def message_lines(message: str, is_problem: bool, width: int) -> MarkedLines:
    idea, sign = ("problem.strong", "✗") if is_problem else ("result", "▸")
    lines = wrap(f" {sign} {visible(message)}", width - 1, 3) if message else []
    return [marked(idea, line) for line in lines[:_MOST_MESSAGE_LINES]]


def _with_panes(frame: Frame, part: PaneTree, width: int, height: int) -> Frame:
    if width < _SMALLEST_SCREEN[0] or height < _SMALLEST_SCREEN[1]:
        frame = frame._replace(header=[], message=[])
        part = prose("This window is too small. 80 by 24 shows everything.")
    taken = len(frame.header) + bool(frame.prompt) + len(frame.message) + _FOOTER_HEIGHT
    return frame._replace(panes=place(part, width, height - taken))


def draw_frame(position: Position, width: int, height: int, is_playing: bool = False) -> Frame:
    page = position.page
    frame = Frame(
        _header(position, width),
        [],
        offers_at(position, is_playing, width),
        page,
        page.text if position.refused_text is None else position.refused_text,
        message_lines(position.message, position.is_problem, width),
        page.is_waiting,  # before its panes are made, or the work might end unseen in between
    )
    return _with_panes(frame, page.panes(), width, height)


def draw_build(job: BuildJob, width: int, height: int) -> Frame:
    header = [marked("panel", fit(f" {strong(job.recipe.name)}", width)), ""]
    return _with_panes(Frame(header, [], BUILDING_KEYS), job.pane(), width, height)


def on_paper(position: Position, width: int, height: int) -> MarkedLines:
    """The screen without its keys and messages."""
    page, lines = position.page, _header(position, width)
    if page.prompt:
        lines.append(clip(f" {faint(f'{page.prompt}:')} {strong(page.text)}", width))
    return lines + compose(page.panes(), width, height - len(lines) - _FOOTER_HEIGHT)
