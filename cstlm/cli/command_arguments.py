"""Defines the arguments of each subcommand of `cstlm`, and the examples in its `--help`.

`main.py` calls `add_arguments`, at the bottom of this file. The options that `cstlm-explore` also
has come from `shared_arguments.py`.
"""

from collections.abc import Callable

from cstlm.cli.argument_parser import CommandLineParser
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


def _add_model_options(
    command: CommandLineParser, order_help: str = "a number or inf (the default)"
) -> None:
    command.add_argument("--order", type=one_order, default=UNSET, metavar="M", help=order_help)
    command.add_argument("--smoothing", type=one_method, metavar="METHOD", help=METHOD_HELP)


def _add_optional_positional(
    command: CommandLineParser, name: str, metavar: str, default: str, help_text: str
) -> None:
    """Add a positional argument that may be left out. `main.parse_arguments` fills it in."""
    command.add_argument(name, nargs="?", metavar=metavar, help=help_text)
    command.set_defaults(optional_positional=(name, default))


def _add_input_file(command: CommandLineParser, metavar: str) -> None:
    _add_optional_positional(command, "file", metavar, default="-", help_text="default: the input")


def _add_build_arguments(command: CommandLineParser) -> None:
    command.add_argument(
        "corpus", nargs="+", metavar="CORPUS", help="a text file or a folder; - reads a pipe"
    )
    command.add_argument("-o", "--output", required=True, metavar="INDEX", help="the file to write")
    add_memory_options(command, "the index's folder")


def _add_pattern(command: CommandLineParser) -> None:
    command.add_argument("pattern", metavar="PATTERN", help="may start with <s> and end with </s>")


def _add_find_arguments(command: CommandLineParser) -> None:
    _add_pattern(command)
    command.add_argument(
        "--limit",
        type=whole_number(0),
        default=20,
        metavar="N",
        help="lines a page (default: 20); 0 for all",
    )
    command.add_argument("--page", type=whole_number(1), default=1, metavar="P", help="default: 1")
    command.add_argument("--where", action="store_true", help="print file:line:text, as grep does")


def _add_overlap_arguments(command: CommandLineParser) -> None:
    _add_input_file(command, "FILE")
    command.add_argument(
        "--min-length",
        type=whole_number(1),
        metavar="N",
        help="the fewest tokens that count as a passage (default: 8 words, or 40 characters)",
    )
    command.add_argument(
        "--per",
        choices=("record", "file"),
        help="report the overlap of each record or file, and do not list the passages",
    )


def _add_score_arguments(command: CommandLineParser) -> None:
    _add_input_file(command, "FILE")
    command.add_argument(
        "--order",
        type=order_list,
        default=[UNSET],
        metavar="M[,M...]",
        help="a number or inf (the default); words are shown for the first, totals for each",
    )
    command.add_argument(
        "--smoothing", type=method_list, default=[None], metavar="METHOD[,...]", help=METHOD_HELP
    )
    command.add_argument("--summary", action="store_true", help="print only the totals")
    command.add_argument(
        "--per",
        choices=("sentence", "record", "file"),
        default="sentence",
        help="pool the sentences of each record or file (default: sentence)",
    )


def _add_rerank_arguments(command: CommandLineParser) -> None:
    _add_input_file(command, "NBEST")
    command.add_argument("--weight", type=real_number, default=1.0, metavar="W", help="default: 1")
    command.add_argument(
        "--word-bonus", type=real_number, default=0.0, metavar="B", help="default: 0"
    )
    command.add_argument("--top", type=whole_number(1), metavar="K", help="default: all")
    command.add_argument("--why", action="store_true", help="name the word at which the winner won")
    _add_model_options(command)


def _add_explain_arguments(command: CommandLineParser) -> None:
    command.add_argument("sentence", metavar="SENTENCE")
    _add_model_options(command)
    versus = command.add_argument_group("comparing word by word; what is not given stays the same")
    versus.add_argument("--vs-sentence", metavar="SENTENCE")
    versus.add_argument("--vs-order", type=one_order, default=UNSET, metavar="M")
    versus.add_argument("--vs-smoothing", type=one_method, metavar="METHOD")
    versus.add_argument("--vs-source", metavar="SOURCE")


def _add_next_arguments(command: CommandLineParser) -> None:
    command.add_argument("context", metavar="CONTEXT", help="the start of a sentence; may be ''")
    command.add_argument("--top", type=whole_number(1), default=10, metavar="K", help="default: 10")
    command.add_argument("--no-bos", action="store_true", help="put no <s> before the context")
    _add_model_options(command)


def _add_generate_arguments(command: CommandLineParser) -> None:
    _add_optional_positional(
        command, "prefix", "PREFIX", default="", help_text="how each one starts"
    )
    command.add_argument("--seed", type=int, metavar="S", help="default: a new one, which is noted")
    for flag, default, noun in (("--count", 1, "sentences"), ("--max-tokens", 1000, "in each")):
        command.add_argument(
            flag,
            type=whole_number(1),
            default=default,
            metavar="N",
            help=f"how many {noun} (default: {default})",
        )
    _add_model_options(command)


def _add_arpa_arguments(command: CommandLineParser) -> None:
    command.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="gzipped if it ends in .gz"
    )
    _add_model_options(command, "a number, which must be given")


def _add_held_out_options(command: CommandLineParser) -> None:
    command.add_argument("--on", required=True, metavar="FILE", help="text in no corpus")
    _add_model_options(command)


def _add_tune_arguments(command: CommandLineParser) -> None:
    command.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    _add_held_out_options(command)


_ARGUMENTS_AND_EXAMPLES: dict[str, tuple[Callable[[CommandLineParser], None], list[str]]] = {
    "build": (
        _add_build_arguments,
        [
            "cstlm build corpus.txt -o corpus.cstlm",
            "cstlm build a.txt b.txt -o letters.cstlm --unit char",
            "cstlm build corpus.txt -o corpus.cstlm --memory 2GB",
        ],
    ),
    "info": (lambda _: None, ["cstlm info sample:force"]),
    "count": (
        _add_pattern,
        ["cstlm count sample:figure2 b", "cstlm count sample:force '<s> The Force'"],
    ),
    "find": (_add_find_arguments, ["cstlm find sample:force 'is strong' --page 2"]),
    "overlap": (
        _add_overlap_arguments,
        [
            "cstlm overlap corpus.cstlm test.txt",
            "cstlm overlap corpus.cstlm benchmark.jsonl --field question --per record",
            "cstlm generate sample:force --count 20 | cstlm overlap sample:force",
        ],
    ),
    "score": (
        _add_score_arguments,
        [
            "echo 'The Force is strong .' | cstlm score sample:force --order 4",
            "cstlm score corpus.cstlm test.txt --order 2,3,5,10,inf --summary",
            "cstlm score corpus.cstlm test.txt --smoothing add-k,witten-bell,mkn --order 2,3 "
            "--summary",
        ],
    ),
    "rerank": (_add_rerank_arguments, ["cstlm rerank corpus.cstlm nbest.txt --weight 0.5 --top 1"]),
    "explain": (
        _add_explain_arguments,
        [
            "cstlm explain sample:force 'The Force is strong with this one .' --order 4",
            "cstlm explain sample:force 'The Force is strong .' --vs-sentence 'The Force is tea .'",
        ],
    ),
    "next": (_add_next_arguments, ["cstlm next sample:force 'The Force is' --top 5"]),
    "generate": (
        _add_generate_arguments,
        ["cstlm generate sample:force 'The Force' --seed 1 --count 3"],
    ),
    "arpa": (_add_arpa_arguments, ["cstlm arpa corpus.cstlm --order 5 -o corpus.arpa.gz"]),
    "compare": (_add_held_out_options, ["cstlm compare novel.cstlm news.arpa --on test.txt"]),
    "tune": (
        _add_tune_arguments,
        [
            "cstlm tune corpus.cstlm --on held-out.txt -o tuned.toml",
            "cstlm tune novel.cstlm news.arpa --on held-out.txt -o mixed.toml",
        ],
    ),
}


def add_arguments(name: str, command: CommandLineParser) -> None:
    """Add all the arguments and examples of the subcommand `name` to its parser."""
    add_specific_arguments, examples = _ARGUMENTS_AND_EXAMPLES[name]
    command.epilog = "\n  ".join(["examples:", *examples])
    if name in ("compare", "tune"):
        command.add_argument("sources", nargs="+", metavar="SOURCE", help=SOURCE_HELP)
    elif name != "build":
        source_help = CORPUS_HELP if name in ("count", "find", "overlap", "arpa") else SOURCE_HELP
        command.add_argument("source", metavar="SOURCE", help=source_help)
    formats = ("table", "json", "kenlm") if name == "score" else ("table", "json")
    command.add_argument("--format", choices=formats, default="table", help="default: table")
    add_corpus_options(command)
    add_specific_arguments(command)
