"""Arguments that several commands share, `cstlm-explore` among them."""

import argparse
from collections.abc import Callable
from typing import NoReturn

from cstlm.errors import UsageError
from cstlm.index.sources import BuildOptions
from cstlm.text.settings import UNITS

SOURCE_HELP = "a corpus file, an index file, or sample:NAME"
UNSET = object()  # for an option whose None means something


class Parser(argparse.ArgumentParser):
    """Reports a wrong call in one line, as every other error is reported."""

    def __init__(self, prog: str, description: str, examples: str = "") -> None:
        super().__init__(
            prog=prog,
            description=description,
            epilog=f"examples:\n{examples}" if examples else None,
            formatter_class=argparse.RawDescriptionHelpFormatter,
            allow_abbrev=False,  # an abbreviation would stop working when an option is added
        )

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message}; see `{self.prog} --help`")


class _BadValueError(UsageError, argparse.ArgumentTypeError):
    """argparse shows the message of its own kind of error, and so does the explorer."""


def read_order(text: str) -> int | None:
    if text.strip().lower() in ("inf", "∞"):
        return None
    if not (text.strip().isdecimal() and len(text) < 100 and int(text) >= 1):
        raise _BadValueError(f"{text!r} is no order: give a number from 1 up, or inf")
    return int(text)


def read_orders(text: str) -> list[int | None]:
    return list(dict.fromkeys(read_order(part) for part in text.split(",")))


def whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.strip().isdecimal() and len(text) < 10 and int(text) >= least):
            raise _BadValueError(f"give a whole number from {least} up, not {text!r}")
        return int(text)

    return parse


def add_corpus_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading a corpus")
    group.add_argument("--unit", choices=UNITS, help="what a symbol is (default: word)")
    group.add_argument(
        "--lowercase", action="store_true", default=None, help="put all text in lower case"
    )
    for flag, explanation in {
        "--min-count": "replace words seen fewer than N times by <unk>",
        "--cache-depth": "cache counts to depth N; 0 for no cache (default: 10, by char 50)",
        "--discount-depth": "estimate discounts to level N (default: 10, by char 50)",
        "--threads": "how many threads to use (default: all cores)",
    }.items():
        group.add_argument(flag, type=int, metavar="N", help=explanation)


def build_options(arguments: argparse.Namespace) -> BuildOptions:
    return BuildOptions(
        arguments.unit,
        arguments.lowercase,
        arguments.min_count,
        arguments.cache_depth,
        arguments.discount_depth,
    )
