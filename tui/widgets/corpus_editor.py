"""The dialog in which the user types or pastes a corpus. `app.py` builds an index of the result."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import Button, Label, Static, TextArea

_HELP = (
    "Spaces separate the words, so put a space before each punctuation mark. Ctrl+S builds an "
    "index of this text. Esc closes the editor, which keeps the text until you open it again."
)


class CorpusEditor(ModalScreen[tuple[str, bool]]):
    """A text editor whose result is the text, and whether the user chose to build it."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("ctrl+s", "finish(True)", "Build"),
        Binding("escape", "finish(False)", "Cancel"),
        Binding("f1", "toggle_help", "Help"),
    ]

    def __init__(self, text: str) -> None:
        super().__init__()
        self._area = TextArea(text, compact=True, show_line_numbers=True)
        self._help = Static(Content(_HELP))
        self._help.display = False

    def compose(self) -> ComposeResult:
        with Vertical():
            yield Label(Content("Type or paste a corpus, with one sentence on each line."))
            yield self._help
            yield self._area
            with Horizontal():
                yield Button("Build (ctrl+s)", "primary", id="build", compact=True)
                yield Button("Cancel (esc)", compact=True)

    def on_button_pressed(self, event: Button.Pressed) -> None:
        self.action_finish(event.button.id == "build")

    def action_toggle_help(self) -> None:
        self._help.display = not self._help.display

    def action_finish(self, should_build: bool) -> None:
        self.dismiss((self._area.text, should_build))
