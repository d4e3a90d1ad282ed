"""The line in which a page's pattern, sentence or number is typed."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.suggester import Suggester
from textual.widgets import Input

from cstlm.draw.lines import width_of
from cstlm.draw.marks import faint
from cstlm.text.visible import visible

from .pane_view import PaneView

_WIDTH_STEP = 32
_OWN_KEYS = [
    Binding("enter", "app.submit", "done", key_display="⏎"),
    Binding("tab", "complete", "complete"),
    Binding("escape", "app.stop_editing", "stop typing", key_display="esc"),
]


class _Completer(Suggester):
    def __init__(self, complete: Callable[[str], str | None]) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._complete = complete

    async def get_suggestion(self, value: str) -> str | None:
        return self._complete(value)


class Field(Input):
    # With priority, each key has been dealt with by the time that the next one is looked at.
    BINDINGS: ClassVar[list[BindingType]] = [
        replace(each, priority=True)
        for each in (*Input.BINDINGS, *_OWN_KEYS)
        if isinstance(each, Binding) and each.action not in ("submit", "copy")
    ]

    def __init__(self, complete: Callable[[str], str | None]) -> None:
        super().__init__(suggester=_Completer(complete), compact=True, select_on_focus=False)
        self._complete, self.cursor_blink = complete, False

    @property
    def content_width(self) -> int:
        """In steps, since Textual lays the whole screen out again whenever this changes."""
        return super().content_width // _WIDTH_STEP * _WIDTH_STEP + _WIDTH_STEP

    def take(self, text: str) -> None:
        """What is typed or pasted. No control character may reach the terminal."""
        one_line = re.sub(r"[\r\n]+|\t", " ", text.strip("\r\n"))
        self.replace(visible(one_line), *self.selection)

    def action_complete(self) -> None:
        self.value = self._complete(self.value) or self.value
        self.cursor_position = len(self.value)


class InputLine(Horizontal):
    def __init__(self, complete: Callable[[str], str | None]) -> None:
        super().__init__()
        self.field, self._label, self._prompt = Field(complete), PaneView(), ""

    def compose(self) -> ComposeResult:
        yield from (self._label, self.field)

    def show(self, prompt: str, text: str | None) -> None:
        """A `text` of None leaves what is being typed."""
        if prompt != self._prompt:
            self._prompt, self.display = prompt, bool(prompt)
            self._label.styles.width = width_of(prompt)
            self._label.show_lines([faint(prompt)])
        if text is not None and self.field.value != text:
            self.field.value = text
            self.field.cursor_position = 0
