"""The commands and their arguments."""

import argparse
from collections.abc import Callable, Sequence
from typing import cast

from cstlm.cli import index_commands, score_command
from cstlm.cli.arguments import SOURCE_HELP, Parser, add_corpus_options, parse_orders
from cstlm.cli.output import run_command
from cstlm.index.discounts import SMOOTHINGS


def make_parser() -> Parser:
    parser = Parser(
        "cstlm",
        "An exact infinite-order Kneser-Ney language model. To watch it work, run cstlm-explore.",
        "  cstlm build corpus.txt -o corpus.cstlm\n  cstlm score corpus.cstlm test.txt --summary",
    )
    commands = parser.add_subparsers(metavar="COMMAND", required=True)

    def add_command(
        name: str, run: Callable[[argparse.Namespace], None], summary: str, examples: str
    ) -> argparse.ArgumentParser:
        command = commands.add_parser(name, help=summary, description=summary, examples=examples)
        command.set_defaults(run=run)
        if name != "build":
            command.add_argument("source", metavar="SOURCE", help=SOURCE_HELP)
        command.add_argument(
            "--format", choices=("table", "json"), default="table", help="default: table"
        )
        add_corpus_options(command)
        return cast(argparse.ArgumentParser, command)

    build = add_command(
        "build",
        index_commands.build,
        "index text, with one sentence a line",
        "  cstlm build corpus.txt -o corpus.cstlm\n"
        "  cstlm build a.txt b.txt -o letters.cstlm --unit char",
    )
    build.add_argument("corpus", nargs="+", metavar="CORPUS", help="a text file; - reads a pipe")
    build.add_argument("-o", "--output", required=True, metavar="INDEX", help="the file to write")

    add_command(
        "info",
        index_commands.info,
        "show an index's settings, sizes and discounts",
        "  cstlm info sample:force",
    )

    count = add_command(
        "count",
        index_commands.count,
        "show a pattern's interval and all its context counts",
        "  cstlm count sample:figure2 b\n  cstlm count sample:force '<s> The Force'",
    )
    count.add_argument("pattern", metavar="PATTERN", help="may start with <s> and end with </s>")

    score = add_command(
        "score",
        score_command.score,
        "score each word of each line",
        "  echo 'The Force is strong .' | cstlm score sample:force --order 4\n"
        "  cstlm score corpus.cstlm test.txt --order 3,5,inf --summary",
    )
    score.add_argument("file", nargs="?", default="-", metavar="FILE", help="default: the input")
    score.add_argument(
        "--order",
        type=parse_orders,
        default=[None],
        metavar="M[,M...]",
        help="a number or inf (the default); words are shown for the first, totals for each",
    )
    score.add_argument("--smoothing", choices=SMOOTHINGS, default="mkn", help="default: mkn")
    score.add_argument("--summary", action="store_true", help="print only the totals")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    def command() -> None:
        parser = make_parser()
        arguments, rest = parser.parse_known_args(argv)
        # argparse settles an optional FILE when it meets the first option, so one that comes
        # after an option is left over.
        is_late_file = len(rest) == 1 and (rest[0] == "-" or not rest[0].startswith("-"))
        if is_late_file and getattr(arguments, "file", None) == "-":
            arguments.file = rest.pop()
        if rest:
            parser.error(f"unrecognized arguments: {' '.join(rest)}")
        arguments.run(arguments)

    return run_command("cstlm", command)
