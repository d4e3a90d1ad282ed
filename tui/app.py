"""The Textual app. It takes keys and clicks in turn, moves on a thread, and shows the frames."""

import asyncio
from collections import deque
from collections.abc import Awaitable, Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import Any, ClassVar, TypeAlias

from textual import events
from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.timer import Timer
from textual.widgets import Footer

from cstlm.draw.svg import as_svg
from cstlm.errors import Error
from cstlm.pages.page import Ask
from cstlm.pages.session import Recipe
from cstlm.parallel import in_background
from cstlm.safe_write import free_name, replacing

from .frame import Frame, draw_build, draw_frame, message_lines, on_paper
from .keys import SPEED_KEYS
from .launch import FIGURE2, Building, Launch
from .navigation import SCROLL_KEYS, VIEWS, Position
from .themes import DARK, LIGHT, textual_theme
from .widgets.input_line import InputLine
from .widgets.page_view import PageView
from .widgets.pane_view import PaneView

Move: TypeAlias = Callable[[Position], Position]

_PATIENCE_SECONDS = 0.25  # after this, a move is shown to be under way and can be given up
_PROGRESS_SECONDS = 0.08
_STEPS_A_SECOND = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)


class Explorer(App[Error]):
    """It returns the error, if its first corpus cannot be opened.

    Whatever the user does is a turn. Each turn ends before the next begins, so a key meets the
    screen that the key before it made, however fast it comes.
    """

    TITLE = "cstlm"
    CSS_PATH = "explorer.tcss"
    AUTO_FOCUS = "PageView, TextArea, CommandInput"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", show=False),
        Binding("ctrl+s", "save_picture", show=False),
        Binding("ctrl+t", "switch_theme", show=False),
    ]

    def __init__(self, launch: Launch, first: Building | None = None) -> None:
        """The `first` build may have been started already."""
        super().__init__()
        self.launch, self._first = launch, first or launch.start(launch.recipe)
        self.position: Position | None = None  # until the first index is ready
        self._turns: deque[Callable[[], Awaitable[object]]] = deque()
        self._has_turns = asyncio.Event()  # one is waiting, or under way
        self._is_waiting = self._is_previewing = False
        self._give_up: Callable[[], object] | None = None  # while slow work is under way
        self._player: Timer | None = None
        self._speed = _STEPS_A_SECOND.index(1.0)
        self._typed_corpus = ""
        self._header, self._message, self.page_view = (
            PaneView("header"),
            PaneView("message"),
            PageView(),
        )
        self._input = InputLine(self._completion)
        for dark in (True, False):
            self.register_theme(textual_theme(dark))
        self.theme = DARK

    @property
    def is_idle(self) -> bool:
        return not (self._has_turns.is_set() or self._is_waiting or self._is_previewing)

    def compose(self) -> ComposeResult:
        yield from (self._header, self._input, self._message, self.page_view)
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        self._queue(partial(self._watch, self._first))
        self.run_worker(self._take_turns())
        self.set_interval(_PROGRESS_SECONDS, self._draw_what_has_come)
        self.theme_changed_signal.subscribe(self, lambda _: self.on_resize())

    def on_resize(self) -> None:
        self._queue(partial(self._make, lambda position: position, is_fresh=False))

    def _draw_what_has_come(self) -> None:
        if self._is_waiting and not self._has_turns.is_set():
            self.on_resize()

    def _show(self, frame: Frame) -> None:
        self._is_waiting = frame.is_waiting
        self._header.show_lines(frame.header)
        self._input.show(frame.prompt, None if self._is_editing else frame.text)
        self._message.show_lines(frame.message)
        self.page_view.show(frame)

    # Turns

    def _queue(self, turn: Callable[[], Awaitable[object]]) -> None:
        self._turns.append(turn)
        self._has_turns.set()

    async def _take_turns(self) -> None:
        while await self._has_turns.wait():
            while self._turns:
                await self._turns.popleft()()
            self._has_turns.clear()

    def move(self, move: Move) -> None:
        self._queue(partial(self._make, move))

    async def on_event(self, event: events.Event) -> None:
        if not isinstance(event, (events.Key, events.Paste)) or event.is_forwarded:
            await super().on_event(event)
        elif self._give_up and getattr(event, "key", "") in ("escape", "q", "ctrl+c"):
            self._turns.clear()
            (self._give_up if getattr(event, "key", "") == "escape" else self.exit)()
        else:
            self._queue(partial(self._take, event))

    async def _take(self, event: events.Key | events.Paste) -> None:
        if isinstance(event, events.Paste):
            typed, is_paste = event.text, True
        else:
            typed, is_paste = (event.character or "") if event.is_printable else "", False
        if typed and self.position and self.screen is self.page_view.screen:
            if is_paste or self.position.page.takes_text:
                self._start_editing()
            if self._is_editing:
                return self._input.field.take(typed)
        return await super().on_event(event)

    # Moves

    def _moved(self, position: Position, move: Move) -> tuple[Position, Frame]:
        """This runs on a thread."""
        try:
            position = move(position)
        except Error as error:
            position = position.afresh().with_problem(error)
        return position, draw_frame(position, *self.size, is_playing=self._player is not None)

    async def _make(self, move: Move, is_fresh: bool = True) -> None:
        if not self.position:
            return
        start = self.position.afresh() if is_fresh else self.position
        work = asyncio.wrap_future(in_background(partial(self._moved, start, move)))
        if not (await asyncio.wait([work], timeout=_PATIENCE_SECONDS))[0]:
            self._give_up = work.cancel
            self._message.show_lines(
                message_lines("Working… Esc gives up.", False, self.size.width)
            )
            await asyncio.wait([work])
            self._give_up = None
        if work.cancelled():
            self._stop_playing()
            self._message.show_lines([])
            return
        position, frame = work.result()
        self.position = replace(position, request=None)
        self._show(frame)
        position.page.arrive()
        match position.request:
            case Ask.EDIT:
                self._start_editing()
            case Ask.TYPE_CORPUS:
                from .widgets.corpus_editor import CorpusEditor  # it would slow the first frame

                await self.push_screen(CorpusEditor(self._typed_corpus), self._corpus_typed)
            case Recipe() as recipe:
                await self._watch(self.launch.start(recipe, self.position))

    async def _watch(self, building: Building) -> None:
        job, work = building.job, asyncio.wrap_future(building.outcome)
        self._give_up = work.cancel
        while not (await asyncio.wait([work], timeout=_PROGRESS_SECONDS))[0]:
            self._show(draw_build(job, *self.size))
        self._give_up, job.is_cancelled = None, work.cancelled()
        if job.is_cancelled and not self.position:
            return await self._watch(self.launch.start(FIGURE2))
        if job.is_cancelled:
            return await self._make(
                lambda at: at.apply("The build was cancelled. The index is as it was.")
            )
        if not isinstance(error := work.exception(), Error):
            self.position = work.result()
        elif self.position:
            self.position = self.position.with_problem(error)
        else:
            return self.exit(error)
        return await self._make(lambda position: position, is_fresh=False)

    def _corpus_typed(self, result: tuple[str, bool] | None) -> None:
        self._typed_corpus, should_build = result or (self._typed_corpus, False)
        if should_build:
            self.move(lambda position: position.apply(position.typed_recipe(self._typed_corpus)))

    # Keys and the mouse

    def on_pane_view_clicked(self, event: PaneView.Clicked) -> None:
        self._queue(partial(self._click, event.target, event.is_double))

    async def _click(self, target: str, is_double: bool) -> None:
        self._stop_playing()
        self.screen.set_focus(self.page_view)
        if target.startswith("key:"):
            await self.action_press(target.removeprefix("key:"))
        else:
            await self._make(lambda position: position.click(target, is_double))

    async def action_press(self, key: str) -> None:
        if key in ("q", "ctrl+c"):
            self.exit()
        elif key == "space":
            await self._toggle_play()
        elif key in SPEED_KEYS and (not self.position or self.position.page.plays):
            await self._change_speed(SPEED_KEYS[key])
        elif key == "f6":
            self.page_view.focus_next_pane()
        elif key == "slash":
            self._start_editing()
        elif self.position and not (
            key in SCROLL_KEYS
            and self.page_view.scroll_a_pane(SCROLL_KEYS[key], not self.position.page.row_name)
        ):
            self._stop_playing()
            await self._make(lambda position: position.press(key))

    def _stop_playing(self) -> None:
        if self._player:
            self._player.stop()
        self._player = None

    def _start_playing(self) -> None:
        self._stop_playing()
        self._player = self.set_interval(1 / _STEPS_A_SECOND[self._speed], self._tick)

    async def _toggle_play(self) -> None:
        if self._player or not (self.position and self.position.page.plays):
            self._stop_playing()
            await self._make(lambda position: position)
        else:
            self._start_playing()
            await self._make(Position.start_playing)

    def _tick(self) -> None:
        if not self._has_turns.is_set():
            self._queue(self._play_on)

    async def _play_on(self) -> None:
        before = self.position and self.position.page
        await self._make(lambda position: position.press("right"))
        if self._player and self.position and self.position.page is before:
            await self._toggle_play()

    async def _change_speed(self, by: int) -> None:
        self._speed = min(max(self._speed + by, 0), len(_STEPS_A_SECOND) - 1)
        if self._player:
            self._start_playing()
        said = f"Space plays at {_STEPS_A_SECOND[self._speed]:g} steps a second."
        await self._make(lambda position: position.apply(said))

    # The input line

    @property
    def _is_editing(self) -> bool:
        return self.page_view.screen.focused is self._input.field

    def _completion(self, text: str) -> str | None:
        return self.position.page.completion(text) if self.position and self._is_editing else None

    def _start_editing(self) -> None:
        if self.position and self.position.page.prompt and not self._is_editing:
            self._stop_playing()
            self.page_view.screen.set_focus(self._input.field)
            self._input.field.select_all()

    async def action_stop_editing(self) -> None:
        if self.position and self.position.page.is_live:  # what was typed has been shown already
            return await self.action_submit()
        self.screen.set_focus(self.page_view)
        return await self._make(lambda position: position)

    async def action_submit(self) -> None:
        text = self._input.field.value
        self.screen.set_focus(self.page_view)
        await self._make(lambda position: position.submit(text))

    def on_input_changed(self) -> None:
        if (
            self._is_editing
            and self.position
            and self.position.page.is_live
            and not self._is_previewing
        ):
            self._is_previewing = True
            self.run_worker(self._preview())

    async def _preview(self) -> None:
        """It is no turn, so typing never waits for it. It skips to what has been typed since."""
        shown = None
        while self._is_editing and (start := self.position) and self._input.field.value != shown:
            shown = self._input.field.value
            move = partial(self._moved, start.afresh(), partial(Position.submit, text=shown))
            position, frame = await asyncio.wrap_future(in_background(move))
            if self._is_editing and self.position is start:
                self.position = position
                self._show(frame)
            else:
                shown = None
        self._is_previewing = False

    # Commands

    def action_switch_theme(self) -> None:
        self.theme = LIGHT if self.current_theme.dark else DARK

    def action_save_picture(self) -> None:
        def save(position: Position) -> Position:
            position.session.require_files()
            picture = as_svg(on_paper(position, *self.size), self.current_theme.dark)
            with replacing(path := free_name("cstlm", ".svg")) as file:
                file.write(picture.encode())
            return position.apply(f"Saved {path}.")

        self.move(save)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if self.position:
            for view in VIEWS:
                for page in view.offered(self.position.session):
                    title = (
                        view.title if page.title == view.title else f"{view.title}: {page.title}"
                    )
                    move = partial(Position.to_page, name=page.name)
                    yield SystemCommand(title, "Go to this page", partial(self.move, move))
            own = {key.key: key.label for key in self.position.page.own_keys() if key.label}
            for key, label in {**own, "space": "play or stop", "f1": "explain this page"}.items():
                press = partial(self._queue, partial(self.action_press, key))
                yield SystemCommand(label.capitalize(), f"The key {key}", press)
        yield SystemCommand(
            "Save the page as SVG", "Into the current folder", self.action_save_picture
        )
        yield SystemCommand("Light or dark", "Switch the theme", self.action_switch_theme)
        yield SystemCommand("Quit", "Leave the explorer", self.exit)
