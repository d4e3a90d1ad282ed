"""Argument types and groups of options that the subcommands of `cstlm` and `cstlm-explore` share.

`command_arguments.py` combines them into the arguments of each subcommand.
"""

import argparse
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from typing import Any, TypeVar

from cstlm.errors import UsageError
from cstlm.index.options import BuildOptions
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing.settings import METHOD_NAMES, parse_methods, parse_orders
from cstlm.text.files.read_options import READ_AS_CHOICES, ReadOptions
from cstlm.text.tokens.settings import UNITS

CORPUS_HELP = "a corpus file, an index file, or sample:NAME"
SOURCE_HELP = "a corpus, an index, sample:NAME, an ARPA file, a model file or hf:NAME"
METHOD_HELP = (
    f"{METHOD_NAMES}; some take a number, as in add-k:0.1; add-one and laplace mean add-k:1 "
    "(default: mkn)"
)
# This is the default of `--order`. None cannot be, because it means infinite order.
UNSET = object()
_MAX_WHOLE_NUMBER = 999_999_999
# These arguments name the files to which the options for reading apply.
_CORPUS_ARGUMENTS = ("corpus", "source", "sources", "vs_source", "vs_added")
_TEXT_ARGUMENTS = ("file", "on", "test")

Value = TypeVar("Value")


def _parse_list(read: Callable[[str], list[Value]], text: str) -> list[Value]:
    """Return `read(text)`, converting its error so that argparse adds the option's name."""
    try:
        return read(text)
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _single_value(values: list[Value], text: str, plural: str) -> Value:
    if len(values) > 1:
        raise argparse.ArgumentTypeError(f"{text!r} is several {plural}: give one")
    return values[0]


def order_list(text: str) -> list[int | None]:
    """Parse orders such as "2,3,inf". Infinite order is returned as None."""
    return _parse_list(parse_orders, text)


def one_order(text: str) -> int | None:
    return _single_value(order_list(text), text, "orders")


def method_list(text: str) -> list[Method]:
    """Parse smoothing methods such as "add-k:0.1,mkn"."""
    return _parse_list(parse_methods, text)


def one_method(text: str) -> Method:
    return _single_value(method_list(text), text, "methods")


def whole_number(minimum: int, maximum: int = _MAX_WHOLE_NUMBER) -> Callable[[str], int]:
    """Return an argparse type for the whole numbers from `minimum` to `maximum`."""

    def parse(text: str) -> int:
        with suppress(ValueError):
            if minimum <= (number := int(text)) <= maximum:
                return number
        raise argparse.ArgumentTypeError(
            f"give a whole number from {minimum} to {maximum:,}, not {text!r:.40}"
        )

    return parse


def real_number(text: str) -> float:
    """Parse a float, rejecting infinity and NaN."""
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    raise argparse.ArgumentTypeError(
        f"give a number such as 0.5, between -1e308 and 1e308, not {text!r:.40}"
    )


def add_corpus_options(parser: argparse.ArgumentParser, adapts: bool = False) -> None:
    """Add the options that say how to read and index a corpus.

    A command that `adapts` detects prose, and text without spaces, unless an option decides. So it
    also gets `--no-prose`.
    """
    # `build_options_from` needs every field, even in a command that has no --memory or --temp.
    parser.set_defaults(adapts=adapts, memory=None, temp=None)
    group = parser.add_argument_group("reading a corpus")
    group.add_argument("--unit", choices=UNITS, help="what a symbol is (default: word)")
    group.add_argument(
        "--lowercase", action="store_true", default=None, help="put all text in lower case"
    )
    group.add_argument(
        "--prose",
        action=argparse.BooleanOptionalAction if adapts else "store_true",
        default=None,
        help="join wrapped lines, split sentences and set punctuation apart"
        + (" (default: if it is running text)" if adapts else ""),
    )
    group.add_argument(
        "--verbatim",
        action="store_true",
        default=None,
        help="split at ASCII spaces only, and change no code point",
    )
    group.add_argument(
        "--tokenizer", metavar="NAME|FILE", help="of Hugging Face; its tokens are then the symbols"
    )
    group.add_argument("--encoding", metavar="NAME", help="of the files (default: detected)")
    group.add_argument(
        "--field",
        action="append",
        metavar="NAME",
        help="a field or column with the text, or a path such as messages.content; may be repeated",
    )
    group.add_argument(
        "--read-as",
        choices=READ_AS_CHOICES,
        metavar="KIND",
        help=f"{', '.join(READ_AS_CHOICES)} (default: detected)",
    )
    for flag, explanation in {
        "--min-count": "replace words seen fewer than N times by <unk>",
        "--cache-depth": "cache counts to depth N; 0 for no cache (default: 10, by char 50)",
        "--discount-depth": "estimate discounts to level N (default: 10, by char 50)",
        "--threads": "how many threads to use (default: all cores)",
    }.items():
        group.add_argument(flag, type=int, metavar="N", help=explanation)


def add_memory_options(parser: argparse.ArgumentParser, default_folder: str) -> None:
    """Add `--memory` and `--temp`. The help for `--temp` quotes `default_folder`."""
    add = parser.add_argument_group("a corpus that is large for the memory").add_argument
    add("--memory", metavar="SIZE", help="the most to use, such as 2GB (default: what is free)")
    add("--temp", metavar="DIR", help=f"for what does not fit (default: {default_folder})")


def _file_names(arguments: argparse.Namespace, *keys: str) -> tuple[str, ...]:
    """Return the file names in those of the arguments `keys` that the command has."""
    names: list[str] = []
    for value in filter(None, map(vars(arguments).get, keys)):
        names += [value] if isinstance(value, str) else value
    return tuple(names)


def build_options_from(arguments: argparse.Namespace) -> BuildOptions:
    """Return the parsed corpus options, each of which is named after a field of BuildOptions."""
    inputs = _file_names(arguments, *_CORPUS_ARGUMENTS, *_TEXT_ARGUMENTS)
    values: dict[str, Any] = vars(arguments) | {"inputs": inputs}
    options = BuildOptions(*(values[field.name] for field in fields(BuildOptions)))
    options.read_options()  # This rejects an unknown encoding, even if no file will be read.
    return options


def read_options_from(arguments: argparse.Namespace) -> ReadOptions:
    """Return the corpus options that also apply to reading any other text."""
    return build_options_from(arguments).read_options(*_file_names(arguments, *_TEXT_ARGUMENTS))
