"""The `cstlm-explore` command."""

import os
import sys
from argparse import Namespace
from collections.abc import Sequence

from cstlm.cli.arguments import SOURCE_HELP, Parser, add_corpus_options, build_options, read_orders
from cstlm.cli.output import run_command
from cstlm.errors import Error, UsageError
from cstlm.index.sources import text_source
from cstlm.parallel import thread_count
from cstlm.text.reader import STANDARD_INPUT
from cstlm.trace.steps import Link

from .app import FIGURE2, Explorer, Launch
from .held_out import USUAL_ORDERS
from .session import ModelSettings, Recipe

_WELCOME = "Press → for the next symbol, and Enter to open it. 2 to 5 show Figure 2."


def make_parser() -> Parser:
    parser = Parser(
        "cstlm-explore",
        "Step through an infinite-order Kneser-Ney model and the compressed suffix tree under it.",
        "  cstlm-explore\n"
        "  cstlm-explore corpus.txt --order 5 --test test.txt\n"
        "  cstlm-explore sample:force --sentence 'The Force is strong with this one .'",
    )
    parser.add_argument(
        "source", nargs="?", metavar="SOURCE", help=f"{SOURCE_HELP} (default: Figure 2)"
    )
    parser.add_argument(
        "--order",
        type=read_orders,
        default=[None],
        metavar="M[,M...]",
        help="a number or inf (the default); the Test view compares several",
    )
    parser.add_argument("--test", metavar="FILE", help="a text to score and list by sentence")
    parser.add_argument("--sentence", metavar="TEXT", help="the sentence to score first")
    add_corpus_options(parser)
    return parser


def launch_of(arguments: Namespace) -> Launch:
    """Whatever can be found wrong before the screen is taken over is found here."""
    source, options = arguments.source, build_options(arguments)
    if STANDARD_INPUT in (source, arguments.test):
        raise UsageError("the explorer needs the input for its keys; save the text to a file")
    if arguments.sentence is not None and not arguments.sentence.strip():
        raise UsageError("the sentence is empty; give some text, or leave --sentence out")
    options.settings()
    for path in (source, arguments.test):
        if path is not None:
            text_source(path)
    opens_test = arguments.test is not None and arguments.sentence is None
    return Launch(
        Recipe(FIGURE2.source if source is None else source, options),
        ModelSettings(arguments.order[0]),
        Link("test" if opens_test else "score", arguments.sentence),
        _WELCOME if source is None and not opens_test else "",
        thread_count(arguments.threads),
        arguments.test,
        arguments.order if arguments.order[1:] else USUAL_ORDERS,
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
