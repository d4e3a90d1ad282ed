"""The line under the header in which the user types a page's pattern, sentence or number."""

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
_EDITING_KEYS = [
    Binding("enter", "app.submit", "done", key_display="⏎"),
    Binding("tab", "hint", "hint"),
    Binding("tab", "complete", "complete"),
    Binding("escape", "app.stop_editing", "stop typing", key_display="esc"),
    Binding("f1", "app.help_while_typing", "help", key_display="F1"),
]


class _Completer(Suggester):
    """An adapter that offers the page's completion as Textual's inline suggestion."""

    def __init__(self, complete: Callable[[str], str | None]) -> None:
        super().__init__(use_cache=False, case_sensitive=True)
        self._complete = complete

    async def get_suggestion(self, value: str) -> str | None:
        return self._complete(value)


class Field(Input):
    """The editable part of the input line, with Tab completion."""

    # Textual finishes a priority binding's action before it looks at the next key.
    BINDINGS: ClassVar[list[BindingType]] = [
        replace(each, priority=True)
        for each in (*Input.BINDINGS, *_EDITING_KEYS)
        if isinstance(each, Binding) and each.action not in ("submit", "copy")
    ]

    def __init__(self, complete: Callable[[str], str | None]) -> None:
        super().__init__(suggester=_Completer(complete), compact=True, select_on_focus=False)
        self._complete = complete
        self._has_hint = False
        self.cursor_blink = False

    @property
    def content_width(self) -> int:
        """The width, rounded up coarsely because each change makes Textual redo the layout."""
        return super().content_width // _WIDTH_STEP * _WIDTH_STEP + _WIDTH_STEP

    def insert_typed_text(self, text: str, line_break: str = " ") -> None:
        """Insert typed or pasted text as one line, so no control character reaches the terminal."""
        one_line = re.sub(r"[\r\n]+", line_break, text.strip("\r\n")).replace("\t", " ")
        self.replace(visible(one_line), *self.selection)

    def offer_hint(self, has_hint: bool) -> None:
        """Choose whether Tab asks the page for a hint, or completes the text."""
        self._has_hint = has_hint

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return {"hint": self._has_hint, "complete": not self._has_hint}.get(action, True)

    async def action_hint(self) -> None:
        await self.app.run_action("press('tab')")

    def action_complete(self) -> None:
        self.value = self._complete(self.value) or self.value
        self.cursor_position = len(self.value)


class InputLine(Horizontal):
    """A prompt followed by a text field. It is hidden when the prompt is empty."""

    def __init__(self, complete: Callable[[str], str | None]) -> None:
        super().__init__()
        self.field = Field(complete)
        self._label = PaneView()
        self._prompt = ""

    def compose(self) -> ComposeResult:
        yield from (self._label, self.field)

    def show(self, prompt: str, text: str | None) -> None:
        """Show a prompt and text. If `text` is None, keep what the user is typing."""
        if prompt != self._prompt:
            self._prompt = prompt
            self.display = bool(prompt)
            self._label.styles.width = width_of(prompt)
            self._label.show_lines([faint(prompt)])
        if text is not None and self.field.value != text:
            self.field.value = text
            self.field.cursor_position = 0
