"""The `cstlm-explore` command."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from cstlm.cli.arguments import SOURCE_HELP, Parser, add_corpus_options, build_options, parse_order
from cstlm.cli.output import run_command
from cstlm.errors import Error, UsageError
from cstlm.index.sources import text_source
from cstlm.parallel import thread_count
from cstlm.text.reader import STANDARD_INPUT
from cstlm.trace.steps import Link

from .app import FIGURE2, Explorer, Launch
from .session import ModelSettings, Recipe

_WELCOME = "Press → for the next symbol, and Enter to open it. 2 to 5 show Figure 2."


def make_parser() -> Parser:
    parser = Parser(
        "cstlm-explore",
        "Step through an infinite-order Kneser-Ney model and the compressed suffix tree under it.",
        "  cstlm-explore\n"
        "  cstlm-explore corpus.txt --order 5\n"
        "  cstlm-explore sample:force --sentence 'The Force is strong with this one .'",
    )
    parser.add_argument(
        "source", nargs="?", metavar="SOURCE", help=f"{SOURCE_HELP} (default: Figure 2)"
    )
    parser.add_argument(
        "--order", type=parse_order, metavar="M", help="a number or inf (the default)"
    )
    parser.add_argument("--sentence", metavar="TEXT", help="the sentence to score first")
    add_corpus_options(parser)
    return parser


def launch_of(arguments: Namespace) -> Launch:
    """Whatever can be found wrong before the screen is taken over is found here."""
    source, options = arguments.source, build_options(arguments)
    if source == STANDARD_INPUT:
        raise UsageError("the explorer needs the input for its keys; save the corpus to a file")
    if arguments.sentence is not None and not arguments.sentence.strip():
        raise UsageError("the sentence is empty; give some text, or leave --sentence out")
    options.settings()
    if source is not None:
        text_source(source)
    return Launch(
        Recipe(FIGURE2.source if source is None else source, options),
        ModelSettings(arguments.order),
        Link("score", arguments.sentence),
        _WELCOME if source is None else "",
        thread_count(arguments.threads),
    )


def _has_terminal() -> bool:
    streams = (sys.stdin, sys.stdout, sys.stderr)  # Textual draws on the last
    return all(each and each.isatty() for each in streams) and os.environ.get("TERM") != "dumb"


def main(argv: Sequence[str] | None = None) -> int:
    crashed = False

    def command() -> None:
        nonlocal crashed
        launch = launch_of(make_parser().parse_args(argv))
        if not _has_terminal():
            raise Error(
                "this needs a terminal; for plain text, run `cstlm explain SOURCE SENTENCE`"
            )
        app = Explorer(launch)
        if error := app.run():
            raise error
        crashed = bool(app.return_code)

    return run_command("cstlm-explore", command) or int(crashed)
