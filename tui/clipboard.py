"""Copies text to the user's clipboard, for the `l` key."""

import os
import sys
from contextlib import suppress
from subprocess import DEVNULL, run
from typing import Any

from textual.app import App


def _is_in_a_terminal(app: App[Any]) -> bool:
    """Return whether the user is at this machine, and is not a visitor or a test."""
    return not (app.is_web or app.is_headless)


def copy_text(app: App[Any], text: str) -> None:
    """Ask the terminal to copy the text. Apple's Terminal ignores that, so use pbcopy there too."""
    app.copy_to_clipboard(text)
    if sys.platform == "darwin" and _is_in_a_terminal(app):
        variables = os.environ | {"LC_ALL": "en_US.UTF-8"}  # The locale gives pbcopy the encoding.
        with suppress(OSError):
            run(["pbcopy"], input=text.encode(), stderr=DEVNULL, env=variables, check=False)
