"""The `cstlm-explore` command."""

import gc
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial

from cstlm.cli.arguments import (
    METHOD_HELP,
    SOURCE_HELP,
    add_corpus_options,
    add_limit_options,
    build_options,
    one_method,
    order_list,
    whole_number,
)
from cstlm.cli.output import build_progress, note, noting
from cstlm.cli.parser import Parser, typed_arguments
from cstlm.cli.running import run_command
from cstlm.errors import Error, UsageError, missing_extra_message, require_whole_number
from cstlm.index.build.memory_plan import Limits
from cstlm.index.build.stages import Stage
from cstlm.index.options import as_path
from cstlm.index.sources import text_source
from cstlm.lessons.lesson_file import find_lesson
from cstlm.lessons.staging import network_of
from cstlm.model.index_scorer import require_corpus
from cstlm.model.sources import OpenOptions, SourceKind, kind_of, open_scorer
from cstlm.pages.build_job import BuildJob
from cstlm.pages.session import Recipe
from cstlm.parallel import thread_count
from cstlm.safe_write import check_output
from cstlm.text.files.byte_sources import STANDARD_INPUT
from cstlm.text.samples import find_sample

from .launch import FIGURE2, Launch, plan_launch
from .serving.ending import SharedIndex, shared_index, unwinding_on_signals
from .serving.visit import Visit

_LOOPBACK, _PORT, _VISITORS = "127.0.0.1", 8000, 40
_EXPORTS = ("handout", "worksheet", "key", "slides")


def make_parser() -> Parser:
    parser = Parser(
        "cstlm-explore",
        "Step through an infinite-order Kneser-Ney model and the compressed suffix tree under it.",
        "  cstlm-explore\n"
        "  cstlm-explore corpus.txt --order 5 --test test.txt\n"
        "  cstlm-explore sample:force --sentence 'The Force is strong with this one .'\n"
        "  cstlm-explore --lesson figure2 --export handout.html\n"
        "  cstlm-explore novel.txt --lesson zeros --export sheet.html --as worksheet --seed 7\n"
        "  cstlm-explore corpus.txt --serve",
    )
    add = parser.add_argument
    add("source", nargs="?", metavar="SOURCE", help=f"{SOURCE_HELP} (default: Figure 2)")
    orders = "a number or inf (the default); the Test view compares several"
    add("--order", type=order_list, default=[], metavar="M[,M...]", help=orders)
    add("--smoothing", type=one_method, metavar="METHOD", help=METHOD_HELP)
    add("--sentence", metavar="TEXT", help="the sentence to score first")
    add("--test", metavar="FILE", help="a text to score and list by sentence")

    add = parser.add_argument_group("teaching").add_argument
    add(
        "--lesson",
        metavar="NAME|FILE",
        help="start a lesson, such as counting; with SOURCE, on that text",
    )
    add("--export", metavar="FILE", help="write the lesson to a file: .html or .md")
    add("--as", dest="kind", choices=_EXPORTS, help=f"what to write (default: {_EXPORTS[0]})")
    add("--seed", type=int, metavar="N", help="the numbers of a worksheet and its key (default: 1)")
    add("--serve", action="store_true", help="give each visitor an explorer in a browser")
    add("--host", metavar="H", help=f"the address to listen on (default: {_LOOPBACK})")
    add("--port", type=whole_number(0), metavar="P", help=f"default: {_PORT}; 0 for any free one")
    add(
        "--visitors",
        type=whole_number(1),
        metavar="N",
        help=f"how many at once (default: {_VISITORS})",
    )
    add_corpus_options(parser, adapts=True)
    add_limit_options(parser, "the system's")
    return parser


def _check_combination(arguments: Namespace) -> None:
    if STANDARD_INPUT in (arguments.source, arguments.test, arguments.lesson):
        raise UsageError("the explorer needs the input for its keys; save the text to a file")
    if arguments.sentence is not None and not arguments.sentence.strip():
        raise UsageError("the sentence is empty; give some text, or leave --sentence out")
    if arguments.export is not None and (arguments.lesson is None or arguments.serve):
        raise UsageError("--export writes a lesson's handout; give it --lesson, and not --serve")
    if arguments.export is None and (arguments.kind or arguments.seed is not None):
        raise UsageError("--as and --seed are settings of an export; add --export FILE")
    for flag in ("host", "port", "visitors"):
        if getattr(arguments, flag) is not None and not arguments.serve:
            raise UsageError(f"--{flag} is a setting of the server; add --serve")


def launch_of(arguments: Namespace) -> Launch:
    """Whatever can be found wrong before the screen is taken over is found here."""
    _check_combination(arguments)
    source, options = arguments.source, build_options(arguments)
    options.settings()
    Limits.of(options)
    for path in (source, arguments.test):
        if path is not None and not (
            path is source and kind_of(path, options) == SourceKind.NEURAL
        ):
            text_source(path)
    recipe = Recipe(FIGURE2.source if source is None else source, options)
    with build_progress() as progress:
        if arguments.lesson is not None:
            network_of(find_lesson(arguments.lesson), True, partial(progress, Stage.NETWORK))
        launch = plan_launch(
            recipe, arguments.order, arguments.sentence, arguments.test, arguments.lesson
        )
    return replace(
        launch,
        is_figure2=source is None,
        threads=thread_count(arguments.threads),
        method=arguments.smoothing,
    )


def _export(launch: Launch, arguments: Namespace) -> None:
    from cstlm.lessons.export.writing import export, writer_for  # it would slow the first frame

    assert launch.script
    target, kind, script = as_path(arguments.export), arguments.kind or _EXPORTS[0], launch.script
    writer_for(target, kind)
    corpora = (stop.first.session.recipe.source for stop in script.stops)
    check_output(target, {script.lesson.key, launch.recipe.source, *corpora})
    if not launch.is_figure2:
        script = launch.script_on(BuildJob(launch.recipe, {}, launch.threads).run())
    note(script.note)
    export(script, target, kind, arguments.seed)


def _serve(launch: Launch, arguments: Namespace) -> None:
    try:
        from .serving.server import serve
    except ImportError:
        raise Error(missing_extra_message("serving", "serve", "textual-serve")) from None
    port = require_whole_number(
        "the port", _PORT if arguments.port is None else arguments.port, 0, 65535
    )
    source = launch.recipe.source
    with unwinding_on_signals():
        with build_progress() as progress:
            scorer = open_scorer(
                source, OpenOptions(launch.recipe.options, launch.threads, progress)
            )
        scorer.varied(**launch.changes)  # so that no visitor meets a wrong option
        sharing: AbstractContextManager[SharedIndex]
        if launch.recipe.is_corpus:
            sharing = shared_index(require_corpus(scorer, "serving").store)
        else:  # each visitor reads it
            sharing = nullcontext(SharedIndex(scorer.origin.path or source))
        with sharing as index:
            del scorer
            visit = Visit(
                index.path,
                index.descriptors,
                source if find_sample(source) else launch.recipe.name,
                arguments.order,
                launch.sentence,
                launch.test,
                arguments.lesson,
                os.getpid(),
                launch.is_figure2,
                str(launch.method) if launch.method else None,
                {} if launch.recipe.is_corpus else launch.recipe.options.given(),
            )
            serve(visit, arguments.host or _LOOPBACK, port, arguments.visitors or _VISITORS)


def _explore(launch: Launch) -> None:
    streams = (sys.stdin, sys.stdout, sys.stderr)  # Textual draws on the last
    if not all(each and each.isatty() for each in streams) or os.environ.get("TERM") == "dumb":
        raise Error("this needs a terminal; for plain text, run `cstlm explain SOURCE SENTENCE`")
    first = launch.start(launch.recipe)  # while Textual is imported
    os.environ.setdefault("TEXTUAL_FPS", "240")  # or a frame may wait 16 ms for its turn
    from .app import Explorer  # a handout has no use for Textual

    app = Explorer(launch, first)
    gc.freeze()  # what was imported stays, so no collection need go through it
    if error := app.run():
        raise error
    if app.return_code:
        sys.exit(app.return_code)


def main(argv: Sequence[str] | None = None) -> int:
    def command() -> None:
        arguments = make_parser().parse_args(typed_arguments() if argv is None else argv)
        launch = launch_of(arguments)
        if arguments.export is not None:
            _export(launch, arguments)
        elif arguments.serve:
            _serve(launch, arguments)
        else:
            _explore(launch)

    with noting():
        return run_command("cstlm-explore", command)
