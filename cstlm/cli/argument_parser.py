"""The subclass of argparse's parser that `cstlm` and `cstlm-explore` both use.

Its only argument is `--version`. `cstlm --help` loads this module, so it imports nothing slow.
"""

from __future__ import annotations

import argparse
import os
import sys
from itertools import pairwise

from cstlm.errors import UsageError

TYPE_CHECKING = False  # Importing typing would take a tenth of the time of `--help`.
if TYPE_CHECKING:
    from typing import Any, NoReturn


def command_line_arguments() -> list[str]:
    """Return the process's arguments. In an ASCII locale, decode all but file names as UTF-8."""
    if sys.getfilesystemencoding() != "ascii":
        return sys.argv[1:]
    arguments = []
    for previous, argument in pairwise(sys.argv):
        if os.path.lexists(argument) or previous in ("-o", "--output", "--export"):
            arguments.append(argument)
        else:
            arguments.append(os.fsencode(argument).decode(errors="surrogateescape"))
    return arguments


class ExpandWildcards(argparse.Action):
    """The action of an argument that lists files. On Windows, the program must expand * and ?."""

    def __call__(
        self, parser: argparse.ArgumentParser, arguments: argparse.Namespace, names: Any, *_: object
    ) -> None:
        if sys.platform == "win32":
            from cstlm.text.files.byte_sources import expand_wildcards

            names = [path for name in names for path in expand_wildcards(name)]
        setattr(arguments, self.dest, names)


class _PrintVersion(argparse.Action):
    """The action of `--version`, which looks the version up only when it is asked for.

    argparse's built-in action needs the version in advance, and the look-up would slow every
    command.
    """

    def __call__(self, parser: argparse.ArgumentParser, *_: object) -> NoReturn:
        from importlib.metadata import version

        print(parser.prog, version("cstlm"))
        parser.exit()


class _StoreLast(argparse.Action):
    """The action of an option with one value. If it is repeated, a note says which value counts."""

    _has_warned = False

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        namespace: argparse.Namespace,
        value: object,
        option: str | None = None,
    ) -> None:
        earlier = getattr(namespace, self.dest, self.default)
        is_changed = earlier is not self.default and str(earlier) != str(value)
        if option and is_changed and not self._has_warned:
            from cstlm.cli.output import print_note

            print_note(f"{option} was given more than once, so only its last value is used")
            self._has_warned = True
        setattr(namespace, self.dest, value)


class CommandLineParser(argparse.ArgumentParser):
    """A parser that raises UsageError, so that a usage error is one line like any other error.

    argparse constructs each subcommand's parser itself, and passes on some `settings` of the parent
    (`color`, since Python 3.14).
    """

    def __init__(self, prog: str, description: str, examples: str = "", **settings: Any) -> None:
        super().__init__(
            prog=prog,
            description=description,
            epilog=f"examples:\n{examples}" if examples else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # An abbreviation could stop working when an option is added.
            **settings,
        )
        self.register("action", None, _StoreLast)
        is_subcommand = " " in prog
        if not is_subcommand:
            self.add_argument(
                "--version", action=_PrintVersion, nargs=0, help="show the version and exit"
            )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        sys.stdout.flush()  # Flush now, while `run_command` can still handle a closed pipe quietly.
        super().exit(status, message)
