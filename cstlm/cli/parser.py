"""The argument parser of both commands."""

from __future__ import annotations

import argparse
import os
import sys
from itertools import pairwise

from cstlm.errors import UsageError

TYPE_CHECKING = False  # to import typing would take a tenth of the time of `--help`
if TYPE_CHECKING:
    from typing import Any, NoReturn


def typed_arguments() -> list[str]:
    """In an ASCII locale, what is not the name of a file is taken to be UTF-8."""
    if sys.getfilesystemencoding() != "ascii":
        return sys.argv[1:]
    return [
        each
        if os.path.lexists(each) or before in ("-o", "--output", "--export")
        else os.fsencode(each).decode(errors="surrogateescape")
        for before, each in pairwise(sys.argv)
    ]


class _PrintVersion(argparse.Action):
    """argparse's own wants the version at once, and to look it up would slow every command."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> NoReturn:
        from importlib.metadata import version

        print(parser.prog, version("cstlm"))
        parser.exit()


class Parser(argparse.ArgumentParser):
    """Reports a wrong call in one line, as every other error is reported.

    argparse makes each subcommand's parser itself, and hands it the `settings` of its parent: from
    Python 3.14, `color`.
    """

    def __init__(self, prog: str, description: str, examples: str = "", **settings: Any) -> None:
        super().__init__(
            prog=prog,
            description=description,
            epilog=f"examples:\n{examples}" if examples else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would stop working when an option is added
            **settings,
        )
        is_subcommand = " " in prog
        if not is_subcommand:
            self.add_argument(
                "--version", action=_PrintVersion, nargs=0, help="show the version and exit"
            )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        sys.stdout.flush()  # now, while a closed pipe can still be taken quietly
        super().exit(status, message)
