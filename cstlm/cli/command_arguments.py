"""Defines the arguments of each subcommand of `cstlm`.

`main.py` calls `add_arguments`, at the bottom of this file. The options that `cstlm-explore` also
has come from `shared_arguments.py`, and the rest of each `--help` from `command_help.py`.
"""

import textwrap
from collections.abc import Callable

from cstlm.cli.argument_parser import CommandLineParser, ExpandWildcards
from cstlm.cli.command_help import HELP_BY_COMMAND
from cstlm.cli.shared_arguments import (
    CORPUS_HELP,
    METHOD_HELP,
    SOURCE_HELP,
    UNSET,
    add_corpus_options,
    add_memory_options,
    method_list,
    one_method,
    one_order,
    order_list,
    real_number,
    whole_number,
)

_DESCRIPTION_WIDTH = 78
_ORDER_HELP = "the n-gram order: a number, or inf for no limit (default: inf)"


def _add_model_options(command: CommandLineParser, order_help: str = _ORDER_HELP) -> None:
    command.add_argument("--order", type=one_order, default=UNSET, metavar="M", help=order_help)
    command.add_argument("--smoothing", type=one_method, metavar="METHOD", help=METHOD_HELP)


def _add_optional_positional(
    command: CommandLineParser, name: str, metavar: str, default: str, help_text: str
) -> None:
    """Add a positional argument that may be left out. `main.parse_arguments` fills it in."""
    command.add_argument(name, nargs="?", metavar=metavar, help=help_text)
    command.set_defaults(optional_positional=(name, default))


def _add_input_file(command: CommandLineParser, metavar: str, contents: str) -> None:
    help_text = f"the file that contains {contents} (default: standard input)"
    _add_optional_positional(command, "file", metavar, default="-", help_text=help_text)


def _add_output_file(command: CommandLineParser, metavar: str, help_text: str) -> None:
    command.add_argument("-o", "--output", required=True, metavar=metavar, help=help_text)


def _add_build_arguments(command: CommandLineParser) -> None:
    command.add_argument(
        "corpus",
        nargs="+",
        action=ExpandWildcards,
        metavar="CORPUS",
        help="a text file, a folder of text files, or - for standard input",
    )
    _add_output_file(command, "INDEX", "the index file to write")
    add_memory_options(command, "the index's folder")


def _add_pattern(command: CommandLineParser) -> None:
    command.add_argument(
        "pattern",
        metavar="PATTERN",
        help="the text to search for; it may start with <s> and end with </s>",
    )


def _add_find_arguments(command: CommandLineParser) -> None:
    _add_pattern(command)
    command.add_argument(
        "--limit",
        type=whole_number(0),
        default=20,
        metavar="N",
        help="show N sentences per page, or all of them if N is 0 (default: 20)",
    )
    command.add_argument(
        "--page",
        type=whole_number(1),
        default=1,
        metavar="P",
        help="show page P of the results (default: 1)",
    )
    command.add_argument(
        "--where", action="store_true", help="print each sentence as file:line:text, as grep does"
    )


def _add_overlap_arguments(command: CommandLineParser) -> None:
    _add_input_file(command, "FILE", "the text to check")
    command.add_argument(
        "--min-length",
        type=whole_number(1),
        metavar="N",
        help="ignore passages of fewer than N tokens (default: 8 words, or 40 characters)",
    )
    command.add_argument(
        "--per",
        choices=("record", "file"),
        help="report the overlap of each record or file, instead of listing the passages",
    )


def _add_score_arguments(command: CommandLineParser) -> None:
    _add_input_file(command, "FILE", "the test text")
    command.add_argument(
        "--order",
        type=order_list,
        default=[UNSET],
        metavar="M[,M...]",
        help=f"{_ORDER_HELP}; with several orders or smoothing methods, the totals are shown for "
        "each, and the tokens' scores for the first",
    )
    command.add_argument(
        "--smoothing", type=method_list, default=[None], metavar="METHOD[,...]", help=METHOD_HELP
    )
    command.add_argument("--summary", action="store_true", help="print only the totals")
    command.add_argument(
        "--per",
        choices=("sentence", "record", "file"),
        default="sentence",
        help="report a score for each sentence, record or file (default: sentence)",
    )


def _add_rerank_arguments(command: CommandLineParser) -> None:
    _add_input_file(command, "NBEST", "the n-best list")
    command.add_argument(
        "--weight",
        type=real_number,
        default=1.0,
        metavar="W",
        help="multiply the model's log10 probability by W (default: 1)",
    )
    command.add_argument(
        "--word-bonus",
        type=real_number,
        default=0.0,
        metavar="B",
        help="add B for each token, to favour longer candidates (default: 0)",
    )
    command.add_argument(
        "--top",
        type=whole_number(1),
        metavar="K",
        help="print only the best K candidates for each id (default: all)",
    )
    command.add_argument(
        "--why",
        action="store_true",
        help="name the token at which the best candidate gains most on the runner-up",
    )
    _add_model_options(command)


def _add_explain_arguments(command: CommandLineParser) -> None:
    command.add_argument("sentence", metavar="SENTENCE", help="the sentence, in quotation marks")
    _add_model_options(command)
    add = command.add_argument_group(
        "comparing token by token",
        "The sentence and the model are A. These options say how B differs from A.",
    ).add_argument
    add("--vs-sentence", metavar="SENTENCE", help="compare with another sentence")
    add("--vs-order", type=one_order, default=UNSET, metavar="M", help="compare with another order")
    add(
        "--vs-smoothing",
        type=one_method,
        metavar="METHOD",
        help="compare with another smoothing method",
    )
    add("--vs-source", metavar="SOURCE", help="compare with another corpus or model")
    add(
        "--vs-added",
        metavar="FILE",
        help="compare with the corpus plus the text in FILE, or in standard input if FILE is -",
    )


def _add_check_arguments(command: CommandLineParser) -> None:
    _add_input_file(command, "SCORES", "the sentences and the other program's numbers")
    _add_model_options(command)


def _add_next_arguments(command: CommandLineParser) -> None:
    command.add_argument(
        "context",
        metavar="CONTEXT",
        help="the start of a sentence, in quotation marks; give '' to predict the first token",
    )
    command.add_argument(
        "--top",
        type=whole_number(1),
        default=10,
        metavar="K",
        help="show the K most probable tokens (default: 10)",
    )
    command.add_argument(
        "--no-bos",
        action="store_true",
        help="do not put <s> before the context, so that it need not start a sentence",
    )
    _add_model_options(command)


def _add_generate_arguments(command: CommandLineParser) -> None:
    _add_optional_positional(
        command, "prefix", "PREFIX", default="", help_text="the text that each sentence starts with"
    )
    command.add_argument(
        "--seed",
        type=int,
        metavar="S",
        help="the random seed; the same seed gives the same text (default: a new seed, which is "
        "printed in a note)",
    )
    command.add_argument(
        "--count",
        type=whole_number(1),
        default=1,
        metavar="N",
        help="generate N sentences (default: 1)",
    )
    command.add_argument(
        "--max-tokens",
        type=whole_number(1),
        default=1000,
        metavar="N",
        help="stop each sentence after sampling N tokens (default: 1000)",
    )
    command.add_argument(
        "--temperature",
        type=real_number,
        default=1.0,
        metavar="T",
        help="below 1, favour the likeliest tokens; above 1, even them out; at 0, always choose "
        "the likeliest (default: 1)",
    )
    command.add_argument(
        "--top-k",
        type=whole_number(1),
        metavar="K",
        help="sample only from the K likeliest tokens (default: all)",
    )
    _add_model_options(command)


def _add_arpa_arguments(command: CommandLineParser) -> None:
    _add_output_file(command, "FILE", "the file to write; a name that ends in .gz is compressed")
    _add_model_options(command, "the n-gram order, which must be a finite number")


def _add_compare_arguments(command: CommandLineParser) -> None:
    command.add_argument(
        "--on",
        required=True,
        metavar="FILE",
        help="the test text, which none of the models should have been trained on",
    )
    _add_model_options(command)


def _add_tune_arguments(command: CommandLineParser) -> None:
    _add_output_file(command, "MODEL", "the model file to write, such as tuned.toml")
    command.add_argument(
        "--on",
        required=True,
        metavar="FILE",
        help="the held-out text, which none of the models should have been trained on",
    )
    _add_model_options(command)


_SPECIFIC_ARGUMENTS: dict[str, Callable[[CommandLineParser], None]] = {
    "build": _add_build_arguments,
    "info": lambda _: None,
    "count": _add_pattern,
    "find": _add_find_arguments,
    "overlap": _add_overlap_arguments,
    "score": _add_score_arguments,
    "rerank": _add_rerank_arguments,
    "explain": _add_explain_arguments,
    "check": _add_check_arguments,
    "next": _add_next_arguments,
    "generate": _add_generate_arguments,
    "arpa": _add_arpa_arguments,
    "compare": _add_compare_arguments,
    "tune": _add_tune_arguments,
}


def _add_format(name: str, command: CommandLineParser) -> None:
    formats, help_text = ["table", "json"], "print a table for people, or JSON for programs"
    if name == "score":
        formats.append("kenlm")
        help_text = "print a table, JSON, or the output of KenLM's query program"
    command.add_argument(
        "--format", choices=formats, default="table", help=f"{help_text} (default: table)"
    )


def add_arguments(name: str, command: CommandLineParser) -> None:
    """Add all the arguments and the help of the subcommand `name` to its parser."""
    usage, description, examples = HELP_BY_COMMAND[name]
    command.usage = f"%(prog)s {usage} [options]"
    command.description = textwrap.fill(description, _DESCRIPTION_WIDTH, break_on_hyphens=False)
    command.epilog = "\n  ".join(["examples:", *examples])
    if name in ("compare", "tune"):
        command.add_argument(
            "sources", nargs="+", action=ExpandWildcards, metavar="SOURCE", help=SOURCE_HELP
        )
    elif name != "build":
        source_help = CORPUS_HELP if name in ("count", "find", "overlap", "arpa") else SOURCE_HELP
        command.add_argument("source", metavar="SOURCE", help=source_help)
    _SPECIFIC_ARGUMENTS[name](command)
    _add_format(name, command)
    add_corpus_options(command)
