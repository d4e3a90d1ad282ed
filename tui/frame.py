"""A whole screen as lines: the header, the page, a message and the footer."""

from typing import NamedTuple

from cstlm.draw.lines import fit, flow, spread, target, width_of, wrap
from cstlm.draw.marks import Block, faint, marked, strong
from cstlm.text.visible import visible
from cstlm.topics import numbers
from cstlm.topics.catalogue import View
from cstlm.topics.corpus.building import BuildJob
from cstlm.topics.page import Page
from cstlm.topics.session import Session

from .catalogue import VIEWS, view_of
from .navigation import Position

HEADER_HEIGHT = 3  # with the input line
COUNTER_WIDTH = 28
_SMALLEST_SCREEN = 50, 14
_MOST_DOTS = 10
_SEPARATOR = faint(" · ")
_KEY_NAMES = {"escape": "esc", "f1": "F1", "slash": "/", "plus": "+−", "right": "←→", "down": "↑↓"}


class Frame(NamedTuple):
    header: Block
    prompt: str
    text: str
    takes_digits: bool
    counter: str
    body: Block


def _facts(session: Session) -> str:
    store, model = session.store, session.model
    parts = [
        strong(session.recipe.name),
        numbers.counted(len(store.fm), "symbol"),
        store.settings.text.unit,
        f"order {numbers.order_name(model.order)}",
        model.smoothing.upper(),
        *[marked("fly", "no reuse")] * (not model.reuse),
        *[marked("fly", "no cache")] * (not model.cache),
    ]
    return _SEPARATOR.join(parts)


def _breadcrumb(position: Position, width: int) -> str:
    crumbs = [
        target("back", len(position.trail) - number, page.crumb)
        for number, page in enumerate(position.trail)
    ]
    crumbs.append(marked("symbol.strong", position.page.crumb))
    arrow = faint(" › ")
    while len(crumbs) > 2 and width_of(arrow.join(crumbs)) > width:
        crumbs[:2] = [faint("…")] if crumbs[0] == faint("…") else [faint("…"), crumbs[1]]
    return arrow.join(crumbs)


def _title_line(position: Position, width: int) -> str:
    facts = _facts(position.session)
    if not position.trail:
        return spread(f" {facts}", faint("cstlm ") * (width_of(facts) + 9 < width), width)
    crumbs = _breadcrumb(position, width - 2)
    return spread(f" {crumbs}", f"{facts} " * (width_of(crumbs + facts) + 4 < width), width)


def _tabs(views: list[View], current: View | None, width: int) -> str:
    def tab(view: View, gap: str, pad: str) -> str:
        if view == current:
            return marked("interval.box", f"[{view.digit}{gap}{view.title}]")
        return target("key", view.digit, f"{pad}{faint(view.digit)}{gap}{view.title}{pad}")

    for gap, pad, between in ((" ", " ", ""), (" ", "", " "), ("", "", " ")):
        line = " " + between.join(tab(view, gap, pad) for view in views)
        if width_of(line) <= width:
            break
    return line


def _page_tabs(position: Position) -> Block:
    pages = view_of(position.page).offered(position.session)
    tabs = (
        marked("interval.strong", marked("underline", f"▸{page.title}"))
        if page.name == position.page.name
        else target("page", page.name, faint(f" {page.title}"))
        for page in pages
    )
    return [" " + "  ".join(tabs)] if len(pages) > 1 and type(position.page) in pages else []


def _counter(page: Page) -> str:
    if page.steps < 2 or not page.counted:
        return ""
    text = faint(f"{page.counted} {page.step + 1:,} of {page.steps:,} ")
    if page.steps > _MOST_DOTS:
        return text
    dots = (
        target("dot", each, marked("interval", "●") if each <= page.step else faint("○"))
        for each in range(page.steps)
    )
    return f"{text}{''.join(dots)} "


def _hint(key: str, label: str) -> str:
    return target("key", key, f"{marked('symbol.strong', _KEY_NAMES.get(key, key))} {faint(label)}")


def _footer(hints: list[tuple[str, str]], always: list[tuple[str, str]], width: int) -> Block:
    """The hints that fit, in their order, and `always` on the right."""
    height, right = 1 if width >= 170 else 2, "  ".join(_hint(*each) for each in always) + " "
    items = [_hint(*each) for each in hints]
    lines = flow(items, width - 2)[: height - 1]
    rest = items[sum(line.count("@key:") for line in lines) :]
    lines += [*[""] * (height - 1 - len(lines)), [*flow(rest, width - width_of(right) - 3), ""][0]]
    lines[-1] = spread(lines[-1], right, width - 1)
    return [marked("panel", fit(f" {line}", width)) for line in lines]


def _hints(position: Position, is_playing: bool) -> list[tuple[str, str]]:
    page, link = position.page, position.page.link()
    hints = [("right", page.step_name)] * (page.steps > 1 or page.step_name != "step")
    if page.row_name:
        hints = [*(hints if page.row_name != page.step_name else []), ("down", page.row_name)]
    hints += [("enter", f"open {link.label}")] if link else []
    hints += [("a", "take the advice")] * bool(position.session.advised_recipe)
    hints += [("escape", "back")] * bool(position.trail)
    hints += [(key.key, key.label) for key in page.keys() if key.label]  # noqa: SIM118
    hints += [("slash", "edit")] * bool(page.prompt and not page.takes_digits)
    hints += [("tab", "page")] * bool(_page_tabs(position))
    hints += [("space", "stop" if is_playing else "play"), ("plus", "speed")]
    return [*hints, ("home", "first"), ("end", "last"), ("ctrl+p", "commands")]


def message_lines(message: str, is_problem: bool, width: int) -> Block:
    idea, sign = ("problem.strong", "✗") if is_problem else ("result", "▸")
    text = visible(message)
    return [marked(idea, line) for line in wrap(f" {sign} {text}", width - 1, 3)][:4] * bool(text)


def _stacked(lines: Block, foot: Block, height: int) -> Block:
    room = max(height - len(foot), 0)
    return [*lines[:room], *[""] * (room - len(lines)), *foot]


def draw_frame(position: Position, width: int, height: int, is_playing: bool = False) -> Frame:
    page, session = position.page, position.session
    text = page.text if position.refused_text is None else position.refused_text
    views = [view for view in VIEWS if view.offered(session)]
    header = [
        marked("panel", fit(_title_line(position, width), width)),
        _tabs(views, view_of(page), width),
    ]
    if width < _SMALLEST_SCREEN[0] or height < _SMALLEST_SCREEN[1]:
        body = wrap("This window is too small. 80 by 24 shows everything.", max(width, 2))
        return Frame(header, page.prompt, text, False, "", body)
    always = [("f1", "help"), ("q", "quit")]
    foot = message_lines(position.message, position.is_problem, width)
    tabs, height = _page_tabs(position), height - HEADER_HEIGHT
    room = height - len(tabs) - len(foot) - len(_footer([], always, width))
    lines = tabs + page.draw(width, room)
    foot += _footer(
        _hints(position, is_playing), always, width
    )  # a page's keys may depend on its room
    return Frame(
        header, page.prompt, text, page.takes_digits, _counter(page), _stacked(lines, foot, height)
    )


def draw_build(job: BuildJob, width: int, height: int) -> Frame:
    title = spread(f" {strong(job.recipe.name)}", faint("cstlm "), width)
    header = [
        marked("panel", fit(title, width)),
        "",
    ]
    foot = _footer([("escape", "cancel")], [("q", "quit")], width)
    height -= HEADER_HEIGHT
    return Frame(
        header, "", "", False, "", _stacked(job.draw(width, height - len(foot)), foot, height)
    )
