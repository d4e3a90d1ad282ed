"""Quotes the commands that cstlm suggests, so that the user's shell reads their text as text.

Linux and macOS have POSIX shells. Windows has PowerShell and cmd, each with rules of its own.
Double quotes mean the same in all three unless the text holds one of a few special characters, so
most commands that are copied on Windows work anywhere.
"""

import re
import shlex
import sys
from collections.abc import Iterable
from contextlib import suppress
from enum import Enum, auto
from functools import cache


class Shell(Enum):
    POSIX = auto()
    POWERSHELL = auto()
    CMD = auto()


_POSIX_SHELLS = ("bash", "sh", "zsh")  # On Windows, Git supplies one.
# PowerShell splits a word such as -a.b in two.
_NEEDS_NO_QUOTES = re.compile(r"(?!-[^-].*[.:])[\w./:=+-]+")
# PowerShell takes curly quotation marks for straight ones.
_SPECIAL_IN_DOUBLE_QUOTES = re.compile(r'["“”„$`%!]|\\\Z')
_POWERSHELL_SINGLE_QUOTE = re.compile("['‘’‚‛]")
_SPECIAL_IN_CMD = re.compile(r'["%!^&|<>()]')


@cache
def users_shell() -> Shell:
    """Return the shell that started this program. If Windows shows none, assume PowerShell."""
    if sys.platform == "win32":
        import shellingham

        with suppress(OSError):  # This includes the failure to find a shell.
            name, _ = shellingham.detect_shell()
            if name == "cmd":
                return Shell.CMD
            if name in _POSIX_SHELLS:
                return Shell.POSIX
        return Shell.POWERSHELL
    return Shell.POSIX


def _quote_for_cmd(argument: str) -> str:
    """Quote an argument for the program that will receive it, and then hide it all from cmd."""
    # Backslashes are special only before a quotation mark, including the closing one.
    escaped = re.sub(r'(\\*)("|\Z)', lambda found: found[1] * 2 + (found[2] and r"\""), argument)
    return _SPECIAL_IN_CMD.sub(r"^\g<0>", f'"{escaped}"')


def quote(argument: str) -> str:
    """Return an argument as it must be typed in the user's shell."""
    shell = users_shell()
    if shell is Shell.POSIX:
        return shlex.quote(argument)
    if _NEEDS_NO_QUOTES.fullmatch(argument):
        return argument
    if not _SPECIAL_IN_DOUBLE_QUOTES.search(argument):
        return f'"{argument}"'
    if shell is Shell.CMD:
        return _quote_for_cmd(argument)
    return "'" + _POWERSHELL_SINGLE_QUOTE.sub(r"\g<0>\g<0>", argument) + "'"


def shell_command(arguments: Iterable[str]) -> str:
    """Return a program and its arguments as one line for the user's shell."""
    return " ".join(map(quote, arguments))


def is_posix_shell() -> bool:
    """Return whether the user's shell has POSIX syntax and tools, such as `$(head -n 1 FILE)`."""
    return users_shell() is Shell.POSIX
