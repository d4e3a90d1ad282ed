"""The Textual app. It turns events into moves, runs them in order, and shows the frames."""

import asyncio
import os
from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any, ClassVar, TypeAlias

from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.screen import Screen
from textual.timer import Timer
from textual.widgets import Input

from cstlm.errors import Error
from cstlm.parallel import in_background
from cstlm.safe_write import replacing
from cstlm.topics.corpus.building import BuildJob
from cstlm.topics.page import Ask
from cstlm.topics.session import Recipe

from .catalogue import VIEWS
from .frame import Frame, draw_build, draw_frame, message_lines
from .launch import FIGURE2, Launch
from .navigation import Position
from .themes import DARK, LIGHT, textual_theme
from .widgets.canvas import Canvas, PageCanvas
from .widgets.input_line import InputLine

Move: TypeAlias = Callable[[Position], Position]

_PATIENCE_SECONDS = 0.25  # after this, a move is shown to be under way and can be given up
_PROGRESS_SECONDS = 0.08
_STEPS_A_SECOND = (0.25, 0.5, 1.0, 2.0, 4.0, 8.0, 16.0)


class Explorer(App[Error]):
    """It returns the error, if its first corpus cannot be opened."""

    TITLE = "cstlm"
    CSS_PATH = "explorer.tcss"
    AUTO_FOCUS = "#body, TextArea, CommandInput"
    BINDINGS: ClassVar[list[BindingType]] = [
        # With priority, so that what is typed straight after it goes to the input line.
        Binding("slash", "edit", show=False, priority=True),
        Binding("ctrl+c", "quit", show=False),
        Binding("ctrl+s", "save_picture", show=False),
        Binding("ctrl+t", "switch_theme", show=False),
    ]

    def __init__(self, launch: Launch) -> None:
        super().__init__()
        self.launch = launch
        self.position: Position | None = None  # until the first index is ready
        self._job: BuildJob | None = None
        self._moves: deque[Move] = deque()
        self._under_way: asyncio.Future[Any] | None = None
        self._is_slow = self._is_moving = self._takes_digits = False
        self._player: Timer | None = None
        self._speed = _STEPS_A_SECOND.index(1.0)
        self._typed_corpus = ""
        self._header, self._body = Canvas("header"), PageCanvas("body")
        self._input = InputLine(self._completion)
        for dark in (True, False):
            self.register_theme(textual_theme(dark))
        self.theme = DARK

    @property
    def is_idle(self) -> bool:
        return not (
            self._is_moving or self._job or (self.position and self.position.page.is_waiting)
        )

    def compose(self) -> ComposeResult:
        yield from (self._header, self._input, self._body)

    def on_mount(self) -> None:
        self._build(self.launch.recipe)
        self.set_interval(_PROGRESS_SECONDS, self._draw_what_has_come)

    def on_resize(self) -> None:
        self.move(lambda position: position, is_fresh=False)

    def _draw_what_has_come(self) -> None:
        if self.position and self.position.page.is_waiting and not (self._is_moving or self._job):
            self.on_resize()

    def _show(self, frame: Frame) -> None:
        self._takes_digits = frame.takes_digits
        self._header.show(frame.header)
        self._input.show(frame, keep_text=self.focused is self._input.field)
        self._body.show(frame.body)

    # Moves

    def move(self, move: Move, is_fresh: bool = True) -> None:
        self._moves.append((lambda position: move(position.afresh())) if is_fresh else move)
        self._start_moving()

    def _start_moving(self) -> None:
        if self.position and not (self._is_moving or self._job):
            self._is_moving = True
            self.run_worker(self._make_moves())

    def _say(self, message: str) -> None:
        self.move(lambda position: position.apply(message))

    def _moved(self, position: Position, move: Move) -> tuple[Position, Frame | None]:
        """This runs on a thread. Only the last of several waiting moves is drawn."""
        try:
            position = move(position)
        except Error as error:
            position = position.afresh().with_problem(error)
        if self._moves and not position.request:
            return position, None
        return position, draw_frame(position, *self.size, is_playing=self._player is not None)

    async def _make_moves(self) -> None:
        while self._moves and self.position and not self._job:
            move = partial(self._moved, self.position, self._moves.popleft())
            work = self._under_way = asyncio.wrap_future(in_background(move))
            if not (await asyncio.wait([work], timeout=_PATIENCE_SECONDS))[0]:
                self._is_slow, lines = True, self._body.lines
                note = message_lines("Working… Esc gives up.", False, self.size.width)
                self._body.show(lines[:-1] + note)
                await asyncio.wait([work])
                self._is_slow = False
            if not work.cancelled():
                self._arrive(*work.result())
        self._is_moving = False

    def _arrive(self, position: Position, frame: Frame | None) -> None:
        self.position = replace(position, request=None, is_stuck=False)
        if frame:
            self._show(frame)
        if position.is_stuck and self._player:
            self._toggle_play()
        match position.request:
            case Ask.EDIT:
                self.action_edit()
            case Ask.TYPE_CORPUS:
                from .widgets.corpus_editor import CorpusEditor  # it would slow the first frame

                self.push_screen(CorpusEditor(self._typed_corpus), self._corpus_typed)
            case Recipe() as recipe:
                self._build(recipe)

    def _give_up(self) -> None:
        if self._under_way and self._under_way.cancel():
            self._moves.clear()
            self.move(lambda position: position)

    # Building

    def _build(self, recipe: Recipe) -> None:
        model = self.position.session.model if self.position else self.launch.model
        self._job = BuildJob(recipe, model, self.launch.threads)
        self.run_worker(self._watch_build(self._job))

    async def _watch_build(self, job: BuildJob) -> None:
        arrive = self.position.rebuilt if self.position else self.launch.first_position
        work = asyncio.wrap_future(in_background(lambda: arrive(job.run())))
        while not (work.done() or job.is_cancelled):
            self._show(draw_build(job, *self.size))
            await asyncio.wait([work], timeout=_PROGRESS_SECONDS)
        self._job = None
        self._moves.clear()
        if job.is_cancelled:
            work.cancel()
            if not self.position:
                return self._build(FIGURE2)
            self._say("The build was cancelled. The index is as it was.")
        elif not isinstance(error := work.exception(), Error):
            self.position = work.result()
        elif self.position:
            self.position = self.position.with_problem(error)
        else:
            return self.exit(error)
        return self.move(lambda position: position, is_fresh=False)

    def _corpus_typed(self, result: tuple[str, bool] | None) -> None:
        self._typed_corpus, should_build = result or (self._typed_corpus, False)
        if should_build:
            self.move(lambda position: position.apply(position.typed_recipe(self._typed_corpus)))

    # Keys and the mouse

    def on_page_canvas_pressed(self, event: PageCanvas.Pressed) -> None:
        field, typed = self._input.field, event.character or ""
        if self._takes_digits and not self._is_moving and (typed.isdecimal() or typed == "["):
            self.action_edit()
        if self.focused is not field:
            self._press(event.key)
        elif event.key == "enter":  # this and the next were on their way before the focus moved
            field.post_message(Input.Submitted(field, field.value))
        elif typed.isprintable():
            field.replace(typed, *field.selection)

    def on_canvas_clicked(self, event: Canvas.Clicked) -> None:
        self.action_stop_editing()
        if event.target.startswith("key:"):
            self._press(event.target.removeprefix("key:"))
        else:
            self.move(lambda position: position.click(event.target, event.is_double))

    def _press(self, key: str) -> None:
        if key == "q":
            self.exit()
        elif self._job:
            self._job.is_cancelled |= key == "escape"
        elif key == "escape" and self._is_slow:
            self._give_up()
        elif key == "space":
            self._toggle_play()
        elif key in ("plus", "equals_sign", "minus"):
            self._change_speed(-1 if key == "minus" else 1)
        elif key == "slash":
            self.action_edit()
        elif key == "ctrl+p":
            self.action_command_palette()
        else:
            if self._player:
                self._toggle_play()
            self.move(lambda position: position.press(key))

    def _toggle_play(self) -> None:
        if self._player:
            self._player.stop()
            self._player = None
            self.move(lambda position: position)
        else:
            self._player = self.set_interval(1 / _STEPS_A_SECOND[self._speed], self._play_on)
            self.move(Position.start_playing)

    def _play_on(self) -> None:
        if not self._is_moving:
            self.move(lambda position: position.press("right"))

    def _change_speed(self, by: int) -> None:
        self._speed = min(max(self._speed + by, 0), len(_STEPS_A_SECOND) - 1)
        if self._player:
            self._player.stop()
            self._player = self.set_interval(1 / _STEPS_A_SECOND[self._speed], self._play_on)
        self._say(f"Space plays at {_STEPS_A_SECOND[self._speed]:g} steps a second.")

    # The input line

    def _completion(self, text: str) -> str | None:
        is_editing = self.focused is self._input.field
        return self.position.page.completion(text) if self.position and is_editing else None

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return action != "edit" or self.focused is self._body

    def action_edit(self) -> None:
        if self._player:
            self._toggle_play()
        if self._input.field.can_focus:
            self._input.field.select_all()
            self._body.screen.set_focus(self._input.field)

    def action_stop_editing(self) -> None:
        if self.focused is self._input.field:
            self.screen.set_focus(self._body)
            self.move(lambda position: position)

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if event.input is self._input.field:
            self._body.screen.set_focus(self._body)
            self.move(lambda position: position.submit(event.value))

    # Commands

    def action_switch_theme(self) -> None:
        self.theme = LIGHT if self.current_theme.dark else DARK

    def action_save_picture(self) -> None:
        picture = self.export_screenshot(simplify=True).encode()

        def save(position: Position) -> Position:
            position.session.require_files()
            paths = (Path(f"cstlm-{number}.svg") for number in count(1))
            path = next(each for each in paths if not os.path.lexists(each))
            with replacing(path) as file:
                file.write(picture)
            return position.apply(f"Saved {path}.")

        self.move(save)

    def get_system_commands(self, screen: Screen[Any]) -> Iterable[SystemCommand]:
        if self.position and not self._job:
            for view in VIEWS:
                for page in view.offered(self.position.session):
                    title = (
                        view.title if page.title == view.title else f"{view.title}: {page.title}"
                    )
                    move = partial(Position.to_page, name=page.name)
                    yield SystemCommand(title, "Go to this page", partial(self.move, move))
            for key in filter(lambda key: key.label, self.position.page.keys()):
                press = partial(self._press, key.key)
                yield SystemCommand(key.label.capitalize(), f"The key {key.key}", press)
        save = partial(self.set_timer, 0.2, self.action_save_picture)  # once the palette is gone
        yield SystemCommand("Save the screen as SVG", "Into the current folder", save)
        yield SystemCommand("Light or dark", "Switch the theme", self.action_switch_theme)
        yield SystemCommand("Quit", "Leave the explorer", self.exit)
