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

CORPUS_HELP = "the corpus: a text file, a folder, an index file, or a sample such as sample:force"
SOURCE_HELP = (
    "the corpus or model: a text file, a folder, an index file, a sample such as sample:force, an "
    "ARPA file, a model file, or hf:NAME for a Hugging Face model"
)
METHOD_HELP = (
    f"the smoothing method: {METHOD_NAMES} (default: mkn, which is modified Kneser-Ney); some take "
    "a parameter, as in add-k:0.1; add-one and laplace both mean add-k:1"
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
        raise argparse.ArgumentTypeError(f"{text!r} lists several {plural}; give only one")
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
    return _single_value(method_list(text), text, "smoothing methods")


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
    group = parser.add_argument_group("reading and indexing a corpus")
    group.add_argument(
        "--unit", choices=UNITS, help="split the text into words or characters (default: word)"
    )
    group.add_argument(
        "--lowercase", action="store_true", default=None, help="convert all text to lower case"
    )
    group.add_argument(
        "--prose",
        action=argparse.BooleanOptionalAction if adapts else "store_true",
        default=None,
        help="read ordinary prose: join wrapped lines, split the text into sentences, and separate "
        "punctuation from words "
        + ("(default: detected)" if adapts else "(default: each line is one sentence)"),
    )
    group.add_argument(
        "--verbatim",
        action="store_true",
        default=None,
        help="skip Unicode normalisation, and split words only at ASCII white space",
    )
    group.add_argument(
        "--tokenizer",
        metavar="NAME|FILE",
        help="split the text into subwords with this Hugging Face tokenizer",
    )
    group.add_argument(
        "--encoding",
        metavar="NAME",
        help="the files' character encoding, such as latin-1 (default: detected)",
    )
    group.add_argument(
        "--field",
        action="append",
        metavar="NAME",
        help="read the text from this JSON field or table column; a nested field is written like "
        "messages.content; repeat the option to read several fields",
    )
    group.add_argument(
        "--read-as",
        choices=READ_AS_CHOICES,
        metavar="KIND",
        help=f"the files' format: {', '.join(READ_AS_CHOICES)} (default: detected)",
    )
    for flag, explanation in {
        "--min-count": "replace tokens that occur fewer than N times with <unk> (default: 1)",
        "--cache-depth": "precompute the counts of patterns of up to N tokens, except the rarest "
        "in a large corpus, or none if N is 0 (default: 10, or 50 with --unit char)",
        "--discount-depth": "estimate separate discounts for levels 1 to N; higher levels use "
        "those of level N (default: 10, or 50 with --unit char)",
        "--threads": "use N threads (default: one for each core)",
    }.items():
        group.add_argument(flag, type=int, metavar="N", help=explanation)


def add_memory_options(parser: argparse.ArgumentParser, default_folder: str) -> None:
    """Add `--memory` and `--temp`. The help for `--temp` quotes `default_folder`."""
    add = parser.add_argument_group("indexing a corpus that does not fit in memory").add_argument
    add(
        "--memory",
        metavar="SIZE",
        help="use at most this much memory, such as 2GB (default: the free memory)",
    )
    add(
        "--temp",
        metavar="DIR",
        help=f"put temporary files in this folder (default: {default_folder})",
    )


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
