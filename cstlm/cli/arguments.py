"""Arguments that several commands share, `cstlm-explore` among them."""

import argparse
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import fields
from typing import TypeVar

from cstlm.errors import UsageError
from cstlm.index.options import BuildOptions
from cstlm.model.smoothing._methods import Method
from cstlm.model.smoothing.settings import METHOD_NAMES, read_methods, read_orders
from cstlm.text.files.read_options import READ_AS
from cstlm.text.tokens.settings import UNITS

CORPUS_HELP = "a corpus file, an index file, or sample:NAME"
SOURCE_HELP = "a corpus, an index, sample:NAME, an ARPA file, a model file or hf:NAME"
METHOD_HELP = f"{METHOD_NAMES}; some take a number, as in add-k:0.1 (default: mkn)"
UNSET = object()  # for an option whose None means something

Value = TypeVar("Value")


def _listed(read: Callable[[str], list[Value]], text: str) -> list[Value]:
    try:
        return read(text)
    except UsageError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def _only(values: list[Value], text: str, plural: str) -> Value:
    if values[1:]:
        raise argparse.ArgumentTypeError(f"{text!r} is several {plural}: give one")
    return values[0]


def order_list(text: str) -> list[int | None]:
    return _listed(read_orders, text)


def one_order(text: str) -> int | None:
    return _only(order_list(text), text, "orders")


def method_list(text: str) -> list[Method]:
    return _listed(read_methods, text)


def one_method(text: str) -> Method:
    return _only(method_list(text), text, "methods")


def whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.strip().isdecimal() and len(text) < 10 and int(text) >= least):
            raise argparse.ArgumentTypeError(f"give a whole number from {least} up, not {text!r}")
        return int(text)

    return parse


def real_number(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    raise argparse.ArgumentTypeError(f"give a number such as 0.5, not {text!r}")


def add_corpus_options(parser: argparse.ArgumentParser, adapts: bool = False) -> None:
    """A command that `adapts` tells for itself how a corpus is written."""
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
    group.add_argument("--field", metavar="NAME", help="that has the text, in records or a table")
    group.add_argument(
        "--read-as",
        choices=READ_AS,
        metavar="KIND",
        help=f"{', '.join(READ_AS)} (default: detected)",
    )
    for flag, explanation in {
        "--min-count": "replace words seen fewer than N times by <unk>",
        "--cache-depth": "cache counts to depth N; 0 for no cache (default: 10, by char 50)",
        "--discount-depth": "estimate discounts to level N (default: 10, by char 50)",
        "--threads": "how many threads to use (default: all cores)",
    }.items():
        group.add_argument(flag, type=int, metavar="N", help=explanation)


def add_limit_options(parser: argparse.ArgumentParser, usual_folder: str) -> None:
    add = parser.add_argument_group("a corpus that is large for the memory").add_argument
    add("--memory", metavar="SIZE", help="the most to use, such as 2GB (default: what is free)")
    add("--temp", metavar="DIR", help=f"for what does not fit (default: {usual_folder})")


def build_options(arguments: argparse.Namespace) -> BuildOptions:
    options = BuildOptions(*(getattr(arguments, each.name) for each in fields(BuildOptions)))
    options.reading()  # a wrong encoding is a wrong call, even where no file is read
    return options
