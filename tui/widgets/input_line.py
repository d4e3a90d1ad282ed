"""The line in which a page's pattern, sentence or number is typed."""

from collections.abc import Callable
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.suggester import Suggester
from textual.widgets import Input

from cstlm.draw.lines import fit, width_of
from cstlm.draw.marks import faint
from cstlm.text.visible import visible

from ..frame import COUNTER_WIDTH, Frame
from .canvas import Canvas


class _Completer(Suggester):
    def __init__(self, complete: Callable[[str], str | None]) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._complete = complete

    async def get_suggestion(self, value: str) -> str | None:
        return self._complete(value)


class Field(Input):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("tab", "cursor_right", show=False),
        Binding("escape", "app.stop_editing", show=False),
    ]

    def validate_value(self, value: str) -> str:
        """A pasted control character must not reach the terminal."""
        return visible(value.replace("\t", " "))


class InputLine(Horizontal):
    def __init__(self, complete: Callable[[str], str | None]) -> None:
        super().__init__()
        self.field = Field(suggester=_Completer(complete), compact=True, select_on_focus=False)
        self.field.cursor_blink = False
        self._label, self._counter = Canvas("label"), Canvas("counter")

    def compose(self) -> ComposeResult:
        yield from (self._label, self.field, self._counter)

    def show(self, frame: Frame, keep_text: bool) -> None:
        label = f" {frame.prompt}: " if frame.prompt else " "
        self._label.styles.width = width_of(label)
        self._label.show([faint(label)])
        self._counter.show([fit(frame.counter, COUNTER_WIDTH, ">")])
        self.field.can_focus = self.field.visible = bool(frame.prompt)
        if not keep_text and self.field.value != frame.text:
            self.field.value = frame.text
            self.field.cursor_position = 0
