"""The Textual app, which connects the keyboard and mouse to `navigation.py` and `frame.py`.

Two ideas keep it predictable and responsive:

- A *turn* is the handling of one event. Turns wait in a queue, and each finishes before the next
  begins. However fast the user types, a key acts on the screen that the previous key produced.
- A *move* is a function from one `Position` to the next. It runs on a background thread, which also
  computes the new frame, so Esc can cancel a slow move.
"""

import asyncio
from collections.abc import Callable, Iterable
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
from cstlm.pages.model_keys import PLUS_MINUS_KEYS
from cstlm.pages.page import AppRequest
from cstlm.pages.session import ModelRecipe
from cstlm.parallel import run_in_background
from cstlm.safe_write import unused_path, write_atomically
from cstlm.topics.help.page import HelpPage

from .clipboard import copy_text
from .command_line import command_for
from .frame import Frame, draw_build, draw_frame, message_lines, screen_lines
from .keys import HINT_KEY
from .launch import FIGURE2, Launch, RunningBuild
from .navigation import SCROLL_KEYS, Position
from .themes import DARK, LIGHT, LimitedColours, textual_theme
from .turns import TurnQueue
from .views import VIEWS
from .widgets.input_line import InputLine
from .widgets.page_view import PageView
from .widgets.pane_view import PaneView

Move: TypeAlias = Callable[[Position], Position]

_COPIED = "Copied: "
_SLOW_MOVE_SECONDS = 0.25  # After this long, a move shows "Working…" and can be cancelled.
_REDRAW_SECONDS = 0.08  # the time between frames that show progress
_STEPS_PER_SECOND = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)  # the speeds of autoplay


def _stay(position: Position) -> Position:
    """Go nowhere. Making this move redraws the screen."""
    return position


async def _finishes_within(work: asyncio.Future[Any], seconds: float) -> bool:
    finished, _ = await asyncio.wait([work], timeout=seconds)
    return bool(finished)


class Explorer(App[Error]):
    """The explorer app. If its first model cannot be opened, `run` returns the error.

    Pass `first_build` if the first build has already been started.
    """

    TITLE = "cstlm"
    CSS_PATH = "explorer.tcss"
    AUTO_FOCUS = "PageView, TextArea, CommandInput"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+c", "quit", show=False),
        Binding("ctrl+s", "save_picture", show=False),
        Binding("ctrl+t", "switch_theme", show=False),
    ]

    def __init__(self, launch: Launch, first_build: RunningBuild | None = None) -> None:
        super().__init__()
        self.launch = launch
        self._first_build = first_build or launch.start(launch.recipe)
        self.position: Position | None = None  # None until the first model is ready
        self._turns = TurnQueue()
        self._is_waiting = False  # whether the page on screen awaits background work
        self._is_previewing = False  # whether `_preview` is running
        self._cancel_work: Callable[[], object] | None = None  # set during a slow move or a build
        self._play_timer: Timer | None = None  # set during autoplay
        self._speed_index = _STEPS_PER_SECOND.index(1.0)
        self._typed_corpus = ""
        self._unfinished_input: str | None = None  # what the user was typing before pressing F1
        self._header = PaneView("header")
        self._message = PaneView("message")
        self.page_view = PageView()
        self._input = InputLine(self._completion)
        for dark in (True, False):
            self.register_theme(textual_theme(dark))
        self.theme = DARK
        self._filters.append(LimitedColours(self.console))

    @property
    def is_idle(self) -> bool:
        """Whether the screen is final, with no turn or background work still to change it."""
        return not (self._turns.is_busy or self._is_waiting or self._is_previewing)

    def compose(self) -> ComposeResult:
        yield from (self._header, self._input, self._message, self.page_view)
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        self._turns.add(partial(self._watch_build, self._first_build))
        self.run_worker(self._turns.run_forever())
        self.set_interval(_REDRAW_SECONDS, self._redraw_if_waiting)
        self.theme_changed_signal.subscribe(self, lambda _: self.on_resize())

    def on_resize(self) -> None:
        self._turns.add(self._redraw)

    def _redraw_if_waiting(self) -> None:
        if self._is_waiting and not self._turns.is_busy:
            self.on_resize()

    def _show(self, frame: Frame) -> None:
        self._is_waiting = frame.is_waiting
        self._header.show_lines(frame.header)
        self._input.show(frame.prompt, None if self._is_editing else frame.text)
        self._input.field.offer_hint(HINT_KEY in frame.keys)
        self._message.show_lines(frame.message)
        self.page_view.show(frame)

    # Turns

    def move(self, move: Move) -> None:
        """Queue a move, to be made after the turns that are already waiting."""
        self._turns.add(partial(self._make_move, move))

    async def on_event(self, event: events.Event) -> None:
        """Queue each key or paste as a turn. Keys that interrupt slow work skip the queue."""
        key = event.key if isinstance(event, events.Key) else ""
        if not isinstance(event, (events.Key, events.Paste)) or event.is_forwarded:
            await super().on_event(event)
        elif self._cancel_work and key == "escape":
            self._turns.clear()
            self._cancel_work()
        elif self._cancel_work and key in ("q", "ctrl+c"):
            self._turns.clear()
            self.exit()
        else:
            self._turns.add(partial(self._handle_input, event), is_input=True)

    async def _handle_input(self, event: events.Key | events.Paste) -> None:
        """Put typed text into the input line if it belongs there, or else let Textual handle it."""
        if isinstance(event, events.Paste):
            typed: str | None = event.text
        else:
            typed = event.character if event.is_printable else None
            if event.key == "backspace" and self._awaits_typing:
                # Here Backspace corrects the text that is shown, and does not leave the page.
                self._start_editing()
                self._input.field.action_end()
                return self._input.field.action_delete_left()
        if typed and self.position and self.screen is self.page_view.screen:
            if isinstance(event, events.Paste) or self.position.page.captures_typing:
                self._start_editing()
            if self._is_editing:
                line_break = self.position.page.pasted_line_break
                return self._input.field.insert_typed_text(typed, line_break)
        return await super().on_event(event)

    # Moves

    def _compute_move(self, position: Position, move: Move) -> tuple[Position, Frame]:
        """Return the position after a move, and its frame. This runs on a background thread."""
        try:
            position = move(position)
        except Error as error:
            position = position.without_message().with_problem(error)
        return position, draw_frame(position, *self.size, is_playing=self._play_timer is not None)

    async def _redraw(self) -> None:
        """Draw the current position again, with its message."""
        await self._make_move(_stay, keep_message=True)

    async def _make_move(self, move: Move, keep_message: bool = False) -> None:
        """Compute a move in the background, show its frame, and carry out any request in it."""
        if not self.position:
            return
        start = self.position if keep_message else self.position.without_message()
        work = asyncio.wrap_future(run_in_background(partial(self._compute_move, start, move)))
        is_slow = not await _finishes_within(work, _SLOW_MOVE_SECONDS)
        typed_ahead = len(self._turns)
        if is_slow:
            self._cancel_work = work.cancel
            self._message.show_lines(
                message_lines(
                    "Working… Press Esc to cancel.", is_problem=False, width=self.size.width
                )
            )
            await asyncio.wait([work])
            self._cancel_work = None
        if work.cancelled():
            self._stop_playing()
            self._message.show_lines([])
            return
        position, frame = work.result()
        old, new = start.page, position.page
        if is_slow and (new.name, new.question) != (old.name, old.question):
            # A key pressed during the wait was not meant for a page that the user had not seen.
            # Keys that were typed ahead still count, unless they would skip the start of a lesson.
            opens_lesson = new.has_own_session and new.subject is not old.subject
            self._turns.drop_input(keep=0 if opens_lesson else typed_ahead)
        self.position = replace(position, request=None)
        self._show(frame)
        position.page.on_shown()
        if not isinstance(position.page, HelpPage):
            self._resume_typing(start)
        match position.request:
            case AppRequest.EDIT_INPUT:
                self._start_editing()
            case AppRequest.TYPE_CORPUS:
                # Importing the editor at the top would delay the first frame.
                from .widgets.corpus_editor import CorpusEditor

                await self.push_screen(CorpusEditor(self._typed_corpus), self._finish_typing_corpus)
            case ModelRecipe() as recipe:
                await self._watch_build(self.launch.start(recipe, self.position))

    async def _watch_build(self, build: RunningBuild) -> None:
        """Show a build's progress until it ends, and then show its result or its error."""
        job, work = build.job, asyncio.wrap_future(build.outcome)
        self._cancel_work = work.cancel
        while not await _finishes_within(work, _REDRAW_SECONDS):
            self._show(draw_build(job, *self.size))
        self._cancel_work = None
        job.is_cancelled = work.cancelled()
        if job.is_cancelled and not self.position:
            # There is no earlier model to return to, so open the built-in example.
            return await self._watch_build(self.launch.start(FIGURE2))
        if job.is_cancelled:
            return await self._make_move(
                lambda position: position.apply(
                    "The build was cancelled, so the index is unchanged."
                )
            )
        if not isinstance(error := work.exception(), Error):
            self.position = work.result()
            if self.position.page.has_own_session:  # No key may skip the start of a lesson.
                self._turns.drop_input()
        elif self.position:
            self.position = self.position.with_problem(error)
        else:
            return self.exit(error)
        return await self._redraw()

    def _finish_typing_corpus(self, result: tuple[str, bool] | None) -> None:
        self._typed_corpus, should_build = result or (self._typed_corpus, False)
        if should_build:
            self.move(lambda position: position.apply(position.typed_recipe(self._typed_corpus)))

    # Keys and the mouse

    def on_pane_view_clicked(self, event: PaneView.Clicked) -> None:
        self._turns.add(partial(self._click, event.target, event.is_double), is_input=True)

    async def _click(self, target: str, is_double: bool) -> None:
        self._stop_playing()
        self.screen.set_focus(self.page_view)
        if target.startswith("key:"):
            await self.action_press(target.removeprefix("key:"))
        else:
            await self._make_move(lambda position: position.click(target, is_double))

    async def action_press(self, key: str) -> None:
        """Respond to a key. The app handles a few itself, and passes the rest to the position."""
        if key in ("q", "ctrl+c"):
            self.exit()
        elif key == "space":
            await self._toggle_play()
        elif key in PLUS_MINUS_KEYS and (not self.position or self.position.page.can_autoplay):
            await self._change_speed(PLUS_MINUS_KEYS[key])
        elif key == "f6":
            self.page_view.focus_next_pane()
        elif key == "l":
            await self._show_command()
        elif key == "slash":
            self._start_editing()
        elif self.position:
            has_rows = bool(self.position.page.row_name)
            if key in SCROLL_KEYS and self.page_view.scroll_pane(SCROLL_KEYS[key], has_rows):
                return
            self._stop_playing()
            await self._make_move(lambda position: position.press(key))

    # Autoplay

    def _stop_playing(self) -> None:
        if self._play_timer:
            self._play_timer.stop()
        self._play_timer = None

    def _start_playing(self) -> None:
        self._stop_playing()
        self._play_timer = self.set_interval(
            1 / _STEPS_PER_SECOND[self._speed_index], self._queue_next_step
        )

    async def _toggle_play(self) -> None:
        if self._play_timer or not (self.position and self.position.page.can_autoplay):
            self._stop_playing()
            await self._make_move(_stay)
        else:
            self._start_playing()
            await self._make_move(Position.start_playing)

    def _queue_next_step(self) -> None:
        # Skipping a tick while busy stops slow steps from piling up in the queue.
        if not self._turns.is_busy:
            self._turns.add(self._play_next_step)

    async def _play_next_step(self) -> None:
        """Advance by one step, and stop playing if the page had no further step."""
        before = self.position and self.position.page
        await self._make_move(lambda position: position.press("right"))
        if self._play_timer and self.position and self.position.page is before:
            await self._toggle_play()

    async def _change_speed(self, by: int) -> None:
        self._speed_index = min(max(self._speed_index + by, 0), len(_STEPS_PER_SECOND) - 1)
        if self._play_timer:
            self._start_playing()
        message = f"Space now plays at {_STEPS_PER_SECOND[self._speed_index]:g}× speed."
        await self._make_move(lambda position: position.apply(message))

    # The input line

    @property
    def _is_editing(self) -> bool:
        return self.page_view.screen.focused is self._input.field

    @property
    def _awaits_typing(self) -> bool:
        """Whether the page takes typed text without the key /, and none has been typed yet."""
        is_on_page = self.screen is self.page_view.screen and not self._is_editing
        return bool(is_on_page and self.position and self.position.page.captures_typing)

    def _completion(self, text: str) -> str | None:
        return self.position.page.completion(text) if self.position and self._is_editing else None

    def _start_editing(self) -> None:
        if self.position and self.position.page.prompt and not self._is_editing:
            self._stop_playing()
            self.page_view.screen.set_focus(self._input.field)
            self._input.field.select_all()

    async def action_stop_editing(self) -> None:
        if self.position and self.position.page.has_live_input:
            # The page already shows what was typed.
            return await self.action_submit()
        self.screen.set_focus(self.page_view)
        return await self._make_move(_stay)

    async def action_submit(self) -> None:
        text = self._input.field.value
        self.screen.set_focus(self.page_view)
        await self._make_move(lambda position: position.submit(text))

    async def action_help_while_typing(self) -> None:
        text = self._input.field.value
        self.screen.set_focus(self.page_view)
        await self._make_move(lambda position: position.press("f1"))
        self._unfinished_input = text

    def _resume_typing(self, before: Position) -> None:
        """Give back the input that F1 interrupted, if the user has returned to the same page."""
        text, self._unfinished_input = self._unfinished_input, None
        if text is not None and self.position and before.page.subject is self.position.page:
            self._start_editing()
            self._input.field.value = text
            self._input.field.cursor_position = len(text)

    def on_input_changed(self) -> None:
        if (
            self._is_editing
            and self.position
            and self.position.page.has_live_input
            and not self._is_previewing
        ):
            self._is_previewing = True
            self.run_worker(self._preview())

    async def _preview(self) -> None:
        """Keep a live page up to date with the input line while the user types.

        This runs outside the queue of turns, so typing never waits for it. After each frame it
        jumps to the latest text, skipping any in between.
        """
        shown = None
        while self._is_editing and (start := self.position) and self._input.field.value != shown:
            shown = self._input.field.value
            move = partial(
                self._compute_move, start.without_message(), partial(Position.submit, text=shown)
            )
            position, frame = await asyncio.wrap_future(run_in_background(move))
            if self._is_editing and self.position is start:
                self.position = position
                self._show(frame)
            else:
                shown = None  # This frame is out of date, so the text has not been shown yet.
        self._is_previewing = False

    # Commands

    async def _show_command(self) -> None:
        """Show the command that reopens this screen, and copy it to the clipboard."""
        self._stop_playing()
        await self._make_move(
            lambda position: position.apply(_COPIED + command_for(position.page, self.launch))
        )
        if self.position and self.position.message.startswith(_COPIED):
            copy_text(self, self.position.message.removeprefix(_COPIED))

    def action_switch_theme(self) -> None:
        self.theme = LIGHT if self.current_theme.dark else DARK

    def action_save_picture(self) -> None:
        def save(position: Position) -> Position:
            position.session.require_files()
            picture = as_svg(screen_lines(position, *self.size), self.current_theme.dark)
            with write_atomically(path := unused_path("cstlm", ".svg")) as file:
                file.write(picture.encode())
            return position.apply(f"Saved {path}.")

        self.move(save)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        """Yield the entries of the command palette: every page, the page's keys, and a few more."""
        if self.position:
            for view in VIEWS:
                for page in view.offered_pages(self.position.session):
                    title = (
                        view.title if page.title == view.title else f"{view.title}: {page.title}"
                    )
                    move = partial(Position.to_page, name=page.name)
                    yield SystemCommand(title, "Go to this page", partial(self.move, move))
            page_keys = {key.key: key.label for key in self.position.page.extra_keys() if key.label}
            labels = {
                **page_keys,
                "space": "play or stop",
                "l": "link: copy the command that reopens this screen",
                "f1": "explain this page",
            }
            for key, label in labels.items():
                press = partial(self._turns.add, partial(self.action_press, key))
                yield SystemCommand(label.capitalize(), f"The same as pressing {key}", press)
        yield SystemCommand(
            "Save the page as SVG",
            "Write a picture to the current folder",
            self.action_save_picture,
        )
        yield SystemCommand("Light or dark", "Switch the theme", self.action_switch_theme)
        yield SystemCommand("Quit", "Leave the explorer", self.exit)
