"""The commands and their arguments."""

import argparse
from collections.abc import Callable, Sequence
from typing import Any

from cstlm.cli import (
    arpa_command,
    held_out_commands,
    index_commands,
    overlap_command,
    rerank_command,
    score_command,
    sentence_commands,
)
from cstlm.cli.arguments import (
    CORPUS_HELP,
    METHOD_HELP,
    SOURCE_HELP,
    UNSET,
    add_corpus_options,
    method_list,
    one_method,
    one_order,
    order_list,
    real_number,
    typed_arguments,
    whole_number,
)
from cstlm.cli.output import run_command
from cstlm.cli.parser import Parser

_PATTERN_HELP = "may start with <s> and end with </s>"


def _add_command(
    commands: Any,
    name: str,
    run: Callable[[argparse.Namespace], None],
    summary: str,
    *examples: str,
) -> Parser:
    lines = "\n".join(f"  {example}" for example in examples)
    command: Parser = commands.add_parser(name, help=summary, description=summary, examples=lines)
    command.set_defaults(run=run)
    if name in ("compare", "tune"):
        command.add_argument("sources", nargs="+", metavar="SOURCE", help=SOURCE_HELP)
    elif name != "build":
        about = CORPUS_HELP if name in ("count", "find", "overlap", "arpa") else SOURCE_HELP
        command.add_argument("source", metavar="SOURCE", help=about)
    formats = ("table", "json", "kenlm") if name == "score" else ("table", "json")
    command.add_argument("--format", choices=formats, default="table", help="default: table")
    add_corpus_options(command)
    return command


def _add_model_options(command: Parser, order_help: str = "a number or inf (the default)") -> None:
    command.add_argument("--order", type=one_order, default=UNSET, metavar="M", help=order_help)
    command.add_argument("--smoothing", type=one_method, metavar="METHOD", help=METHOD_HELP)


def _add_file(command: Parser, name: str) -> None:
    command.add_argument("file", nargs="?", metavar=name, help="default: the input")
    command.set_defaults(optional=("file", "-"))


def _add_index_commands(commands: Any) -> None:
    build = _add_command(
        commands,
        "build",
        index_commands.build,
        "index text, with one sentence a line",
        "cstlm build corpus.txt -o corpus.cstlm",
        "cstlm build a.txt b.txt -o letters.cstlm --unit char",
    )
    build.add_argument(
        "corpus", nargs="+", metavar="CORPUS", help="a text file or a folder; - reads a pipe"
    )
    build.add_argument("-o", "--output", required=True, metavar="INDEX", help="the file to write")

    _add_command(
        commands,
        "info",
        index_commands.info,
        "show an index's settings, sizes and discounts, or a model's parts",
        "cstlm info sample:force",
    )

    count = _add_command(
        commands,
        "count",
        index_commands.count,
        "show a pattern's interval and all its context counts",
        "cstlm count sample:figure2 b",
        "cstlm count sample:force '<s> The Force'",
    )
    count.add_argument("pattern", metavar="PATTERN", help=_PATTERN_HELP)

    find = _add_command(
        commands,
        "find",
        index_commands.find,
        "show the corpus lines that hold a pattern",
        "cstlm find sample:force 'is strong' --page 2",
    )
    find.add_argument("pattern", metavar="PATTERN", help=_PATTERN_HELP)
    find.add_argument(
        "--limit",
        type=whole_number(0),
        default=20,
        metavar="N",
        help="lines a page (default: 20); 0 for all",
    )
    find.add_argument("--page", type=whole_number(1), default=1, metavar="P", help="default: 1")
    find.add_argument("--where", action="store_true", help="print file:line:text, as grep does")

    overlap = _add_command(
        commands,
        "overlap",
        overlap_command.overlap,
        "list the passages of a text that stand in the corpus, word for word",
        "cstlm overlap corpus.cstlm test.txt",
        "cstlm generate sample:force --count 20 | cstlm overlap sample:force",
    )
    _add_file(overlap, "FILE")
    overlap.add_argument(
        "--min-length",
        type=whole_number(1),
        metavar="N",
        help="of a passage (default: 8 words, or 40 characters)",
    )


def _add_scoring_commands(commands: Any) -> None:
    score = _add_command(
        commands,
        "score",
        score_command.score,
        "score each word of each line",
        "echo 'The Force is strong .' | cstlm score sample:force --order 4",
        "cstlm score corpus.cstlm test.txt --order 2,3,5,10,inf --summary",
        "cstlm score corpus.cstlm test.txt --smoothing add-k,witten-bell,mkn --order 2,3 --summary",
    )
    _add_file(score, "FILE")
    score.add_argument(
        "--order",
        type=order_list,
        default=[UNSET],
        metavar="M[,M...]",
        help="a number or inf (the default); words are shown for the first, totals for each",
    )
    score.add_argument(
        "--smoothing", type=method_list, default=[None], metavar="METHOD[,...]", help=METHOD_HELP
    )
    score.add_argument("--summary", action="store_true", help="print only the totals")
    score.add_argument(
        "--per",
        choices=("sentence", "record", "file"),
        default="sentence",
        help="pool the sentences of each record or file (default: sentence)",
    )

    rerank = _add_command(
        commands,
        "rerank",
        rerank_command.rerank,
        "order each id's candidates by total + weight × log10 + bonus × words",
        "cstlm rerank corpus.cstlm nbest.txt --weight 0.5 --top 1",
    )
    _add_file(rerank, "NBEST")
    rerank.add_argument("--weight", type=real_number, default=1.0, metavar="W", help="default: 1")
    rerank.add_argument(
        "--word-bonus", type=real_number, default=0.0, metavar="B", help="default: 0"
    )
    rerank.add_argument("--top", type=whole_number(1), metavar="K", help="default: all")
    rerank.add_argument("--why", action="store_true", help="name the word at which the winner won")
    _add_model_options(rerank)

    explain = _add_command(
        commands,
        "explain",
        sentence_commands.explain,
        "show every level of every word of a sentence, and why it scored so",
        "cstlm explain sample:force 'The Force is strong with this one .' --order 4",
        "cstlm explain sample:force 'The Force is strong .' --vs-sentence 'The Force is tea .'",
    )
    explain.add_argument("sentence", metavar="SENTENCE")
    _add_model_options(explain)
    versus = explain.add_argument_group("comparing word by word; what is not given stays the same")
    versus.add_argument("--vs-sentence", metavar="SENTENCE")
    versus.add_argument("--vs-order", type=one_order, default=UNSET, metavar="M")
    versus.add_argument("--vs-smoothing", type=one_method, metavar="METHOD")
    versus.add_argument("--vs-source", metavar="SOURCE")


def _add_distribution_commands(commands: Any) -> None:
    following = _add_command(
        commands,
        "next",
        sentence_commands.next_words,
        "show the likeliest next words",
        "cstlm next sample:force 'The Force is' --top 5",
    )
    following.add_argument("context", metavar="CONTEXT", help="the start of a sentence; may be ''")
    following.add_argument(
        "--top", type=whole_number(1), default=10, metavar="K", help="default: 10"
    )
    following.add_argument("--no-bos", action="store_true", help="put no <s> before the context")
    _add_model_options(following)

    generate = _add_command(
        commands,
        "generate",
        sentence_commands.generate,
        "draw sentences from the model",
        "cstlm generate sample:force 'The Force' --seed 1 --count 3",
    )
    generate.add_argument("prefix", nargs="?", metavar="PREFIX", help="how each one starts")
    generate.set_defaults(optional=("prefix", ""))
    generate.add_argument(
        "--seed", type=int, metavar="S", help="default: a new one, which is noted"
    )
    for flag, default, noun in (("--count", 1, "sentences"), ("--max-tokens", 1000, "in each")):
        generate.add_argument(
            flag,
            type=whole_number(1),
            default=default,
            metavar="N",
            help=f"how many {noun} (default: {default})",
        )
    _add_model_options(generate)

    arpa = _add_command(
        commands,
        "arpa",
        arpa_command.arpa,
        "write a model of finite order as an ARPA file",
        "cstlm arpa corpus.cstlm --order 5 -o corpus.arpa.gz",
    )
    arpa.add_argument(
        "-o", "--output", required=True, metavar="FILE", help="gzipped if it ends in .gz"
    )
    _add_model_options(arpa, "a number, which must be given")


def _add_held_out_commands(commands: Any) -> None:
    compare = _add_command(
        commands,
        "compare",
        held_out_commands.compare,
        "give several models' perplexities, over the union of their words",
        "cstlm compare novel.cstlm news.arpa --on test.txt",
    )
    tune = _add_command(
        commands,
        "tune",
        held_out_commands.tune,
        "fit discounts to held-out text, and the weights of several sources",
        "cstlm tune corpus.cstlm --on held-out.txt -o tuned.toml",
        "cstlm tune novel.cstlm news.arpa --on held-out.txt -o mixed.toml",
    )
    tune.add_argument("-o", "--output", required=True, metavar="MODEL", help="the file to write")
    for command in (compare, tune):
        command.add_argument("--on", required=True, metavar="FILE", help="text in no corpus")
        _add_model_options(command)


def make_parser() -> Parser:
    parser = Parser(
        "cstlm",
        "An exact infinite-order Kneser-Ney language model. To watch it work, run cstlm-explore.",
        "  cstlm build corpus.txt -o corpus.cstlm\n  cstlm score corpus.cstlm test.txt --summary",
    )
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    _add_index_commands(commands)
    _add_scoring_commands(commands)
    _add_distribution_commands(commands)
    _add_held_out_commands(commands)
    return parser


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    parser = make_parser()
    arguments, rest = parser.parse_known_args(typed_arguments() if argv is None else argv)
    # argparse settles an optional argument when it meets the first option, so one that comes
    # after an option is left over.
    name, default = getattr(arguments, "optional", (None, None))
    if name and getattr(arguments, name) is None:
        is_late = len(rest) == 1 and (rest[0] == "-" or not rest[0].startswith("-"))
        setattr(arguments, name, rest.pop() if is_late else default)
    if rest:
        parser.error(f"unrecognized arguments: {' '.join(rest)}")
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    def command() -> None:
        arguments = parse_arguments(argv)
        arguments.run(arguments)

    return run_command("cstlm", command)
