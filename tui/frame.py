"""Computes everything that one screen shows: the header, the input line, a message and the panes.

This is the slow part of drawing, so it uses no Textual objects and can run on a background thread.
`app.py` passes the finished `Frame` to the widgets.
"""

from typing import NamedTuple

from cstlm.draw.composer import compose
from cstlm.draw.layout import PlacedPane, place
from cstlm.draw.lines import clickable, clip, fit, left_and_right, width_of, wrap
from cstlm.draw.marks import MarkedLines, faint, marked, strong
from cstlm.draw.panes import PaneTree, prose_pane
from cstlm.pages.build_job import BuildJob
from cstlm.pages.page import AnyPage
from cstlm.pages.panes.sentence_strip import describe_model
from cstlm.text.visible import visible
from cstlm.topics.catalogue import HOME, TEST, View

from .keys import BUILDING_KEYS, ActiveKey, active_keys
from .navigation import Position
from .views import VIEWS, tab_of, view_of

_MIN_WIDTH, _MIN_HEIGHT = 50, 14
_MAX_DOTS = 10  # A counter with more steps than this is shown without dots.
_MAX_MESSAGE_LINES = 4
_FOOTER_HEIGHT = 1


class Frame(NamedTuple):
    """The content of one screen, ready for the widgets to display."""

    header: MarkedLines
    panes: list[PlacedPane]
    keys: list[ActiveKey]
    page: AnyPage | None = None  # None while a build's progress is shown
    text: str = ""  # the content of the input line
    message: MarkedLines = []  # noqa: RUF012 (it is never changed)
    is_waiting: bool = False  # whether the page awaits background work, and so needs redrawing

    @property
    def prompt(self) -> str:
        return f" {self.page.prompt}: " if self.page and self.page.prompt else ""


def _breadcrumb(position: Position, width: int) -> str:
    """Return the trail of pages that led here, without its oldest ones if it is too wide."""
    crumbs = [
        clickable("back", len(position.trail) - number, page.breadcrumb)
        for number, page in enumerate(position.trail)
    ]
    crumbs.append(marked("symbol.strong", position.page.breadcrumb))
    arrow = faint(" › ")
    while len(crumbs) > 2 and width_of(arrow.join(crumbs)) > width:
        if crumbs[0] == faint("…"):
            del crumbs[1]
        else:
            crumbs[0] = faint("…")
    return f" {arrow.join(crumbs)}"


def _view_bar(position: Position, width: int) -> str:
    """Return the list of views, with the most generous spacing that fits."""
    current = view_of(position.page)

    def tab(view: View, gap: str, pad: str) -> str:
        if view is current:
            name = marked("interval.box", f"{pad}{view.key}▸{view.title}{pad}")
            return clickable("key", view.key, name)
        name = "⌂" if view == HOME and not pad else f"{faint(view.key)}{gap}{view.title}"
        if not view.offered_pages(position.session):
            name = faint(name)
        return clickable("key", view.key, f"{pad}{name}{pad}")

    views = [view for view in VIEWS if view != TEST or view.offered_pages(position.session)]
    for gap, pad, between in ((" ", " ", ""), (" ", "", " "), ("", "", " ")):
        line = " " + between.join(tab(view, gap, pad) for view in views)
        if width_of(line) <= width:
            break
    return line


def _tab_lines(position: Position) -> MarkedLines:
    """Return the line of the current view's tabs, or no line if there are none to show."""
    current = tab_of(position.page)
    tabs = [
        clickable(
            "page",
            page.name,
            marked("interval.strong", f"▸{tab.title}")
            if tab == current
            else faint(f" {tab.title}"),
        )
        for tab, page in position.tabs.items()
    ]
    return [" " + "  ".join(tabs)] if tabs else []


def _counter(page: AnyPage) -> str:
    """Return text such as "step 3 of 4", with a clickable dot for each step if there are few."""
    if not page.counter:
        return ""
    noun, number, count = page.counter
    dots = (
        clickable("dot", each, marked("interval", "●") if each <= number else faint("○"))
        for each in range(count if count <= _MAX_DOTS else 0)
    )
    return f"{faint(f'{noun} {number + 1:,} of {count:,}')} {''.join(dots)}".rstrip(" ")


def _fits_beside(line: str, addition: str, width: int) -> bool:
    return width_of(line + addition) + 2 <= width


def _top_line(position: Position, width: int) -> str:
    """Return the breadcrumb, banner or list of views, and the corpus's name if it fits."""
    page, session = position.page, position.session
    if position.trail:
        line = _breadcrumb(position, width - 2)
    elif page.banner:
        line = f" {page.banner}"
    else:
        line = _view_bar(position, width)
    name = f"{strong(session.recipe.name)} "
    if session.mixture:
        name = f"{faint(f'{session.mixture.recipe.name} ›')} {name}"
    shows_name = not page.banner and _fits_beside(line, name, width)
    return left_and_right(line, name, width) if shows_name else line


def _header(position: Position, width: int) -> MarkedLines:
    """Return the top line, the tabs, and the page's question with its counter.

    Where the model's settings affect a number, they follow the tabs, or else the question.
    """
    page = position.page
    top = marked("panel", fit(_top_line(position, width), width))
    question = f" {strong(page.question)}"
    counter = f"{_counter(page)} "
    if page.counter and _fits_beside(question, counter, width):
        question = left_and_right(question, counter, width)
    lines = [*_tab_lines(position), question]
    if view_of(page).uses_model and (tab := tab_of(page)) and not tab.ignores_model:
        scorer = page.session.scorer
        descriptions = [f"{describe_model(scorer, in_full)} " for in_full in (True, False)]
        fitting = [each for each in descriptions if _fits_beside(lines[0], each, width)]
        if not fitting:
            lines.insert(0, "")
        lines[0] = left_and_right(lines[0], (fitting or descriptions)[0], width)
    return [top, *lines]


def message_lines(message: str, is_problem: bool, width: int) -> MarkedLines:
    """Wrap and colour a message. An empty message takes no lines, and a long one is cut short."""
    style_name, sign = ("problem.strong", "✗") if is_problem else ("result", "▸")
    lines = wrap(f" {sign} {visible(message)}", width - 1, 3) if message else []
    return [marked(style_name, line) for line in lines[:_MAX_MESSAGE_LINES]]


def _with_panes(frame: Frame, panes: PaneTree, width: int, height: int) -> Frame:
    """Return the frame with the panes placed in the space that its other parts leave free."""
    if width < _MIN_WIDTH or height < _MIN_HEIGHT:
        frame = frame._replace(header=[], message=[])
        panes = prose_pane("This window is too small. Enlarge it to at least 80 by 24.")
    input_height = 1 if frame.prompt else 0
    used_height = len(frame.header) + input_height + len(frame.message) + _FOOTER_HEIGHT
    return frame._replace(panes=place(panes, width, height - used_height))


def draw_frame(position: Position, width: int, height: int, is_playing: bool = False) -> Frame:
    """Return the frame that shows a position on a screen of this size."""
    page = position.page
    frame = Frame(
        header=_header(position, width),
        panes=[],
        keys=active_keys(position, is_playing, width),
        page=page,
        text=page.text if position.refused_text is None else position.refused_text,
        message=message_lines(position.message, position.is_problem, width),
        # Read this before making the panes. Otherwise the work could finish in between, and the
        # panes that show its progress would never be replaced.
        is_waiting=page.is_waiting,
    )
    return _with_panes(frame, page.panes(), width, height)


def draw_build(job: BuildJob, width: int, height: int) -> Frame:
    """Return the frame that shows a build's progress."""
    header = [marked("panel", fit(f" {strong(job.recipe.name)}", width)), ""]
    return _with_panes(Frame(header, [], BUILDING_KEYS), job.pane(), width, height)


def screen_lines(position: Position, width: int, height: int) -> MarkedLines:
    """Return the screen as lines of text, without the footer or any message, for saving."""
    page, lines = position.page, _header(position, width)
    if page.prompt:
        lines.append(clip(f" {faint(f'{page.prompt}:')} {strong(page.text)}", width))
    return lines + compose(page.panes(), width, height - len(lines) - _FOOTER_HEIGHT)
