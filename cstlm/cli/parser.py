"""The argument parser of both commands."""

import argparse
import sys
from typing import Any, NoReturn

from cstlm.errors import UsageError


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
