"""The `cstlm-explore` command, which runs the explorer, serves it, or exports a lesson.

The arguments become a `Launch` (see `launch.py`). Modules that only one of the three modes needs
are imported late, so that the explorer's first frame appears sooner.
"""

import gc
import os
import sys
from argparse import Namespace
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import partial
from pathlib import Path

from cstlm.cli.argument_parser import CommandLineParser, ExpandWildcards, command_line_arguments
from cstlm.cli.error_handling import run_command
from cstlm.cli.mistaken_arguments import note_if_file_name, reject_text_as_file
from cstlm.cli.output import build_progress_bars, print_note, printing_notes
from cstlm.cli.shared_arguments import (
    METHOD_HELP,
    SOURCE_HELP,
    add_corpus_options,
    add_memory_options,
    build_options_from,
    one_method,
    order_list,
    whole_number,
)
from cstlm.errors import Error, UsageError, missing_extra_message
from cstlm.index.build.memory_plan import BuildLimits
from cstlm.index.build.stages import Stage
from cstlm.index.options import as_path, names_an_index
from cstlm.index.sources import text_source
from cstlm.lessons.export.lab_files import LAB_KINDS, LAB_WRITERS, export_lab
from cstlm.lessons.labs.catalogue import find_lab
from cstlm.lessons.lesson_file import find_lesson
from cstlm.lessons.staging import load_lesson_network
from cstlm.model.index_scorer import require_corpus
from cstlm.model.sources import SourceKind, detect_source_kind
from cstlm.pages.address import Address
from cstlm.pages.build_job import BuildJob
from cstlm.pages.session import ModelRecipe
from cstlm.parallel import thread_count
from cstlm.safe_write import check_output_path
from cstlm.text.files.byte_sources import STANDARD_INPUT
from cstlm.text.visible import visible

from .confirmation import confirm_download
from .launch import FIGURE2, Launch, plan_launch
from .serving.shutdown import SharedIndex, shared_index, unwinding_on_signals
from .serving.visit import Visit
from .views import page_named

_DEFAULT_HOST = "127.0.0.1"
_DEFAULT_PORT = 8000
_DEFAULT_MAX_VISITORS = 40
_DOCUMENT_KINDS = ("handout", "worksheet", "key", "slides")  # The first is the default.


def make_parser() -> CommandLineParser:
    parser = CommandLineParser(
        "cstlm-explore",
        "Explore an infinite-order Kneser-Ney model, and the compressed suffix tree behind it.",
        "  cstlm-explore\n"
        "  cstlm-explore corpus.txt --order 5 --test test.txt\n"
        '  cstlm-explore sample:force --sentence "The Force is strong with this one ."\n'
        "  cstlm-explore --text banana --view search --input ana --step last\n"
        "  cstlm-explore --lesson figure2 --export handout.html\n"
        "  cstlm-explore novel.txt --lesson zeros --export sheet.html --as worksheet --seed 7\n"
        "  cstlm-explore --lesson backward-search --export lab.py --as lab\n"
        "  cstlm-explore corpus.txt --serve",
    )
    add = parser.add_argument
    source_help = f"{SOURCE_HELP}; several corpus files are indexed together (default: Figure 2)"
    add("sources", nargs="*", action=ExpandWildcards, metavar="SOURCE", help=source_help)
    add("--text", metavar="TEXT", help="index a short string as textbooks do: banana is banana$")
    order_help = "the model's order, a number or inf (the default); the Test view compares a list"
    add("--order", type=order_list, default=[], metavar="M[,M...]", help=order_help)
    add("--smoothing", type=one_method, metavar="METHOD", help=METHOD_HELP)
    add("--sentence", metavar="TEXT", help="the sentence to score first")
    add("--test", metavar="FILE", help="a test text to score in the Test view")

    add = parser.add_argument_group(
        "opening a screen (press l in the explorer to see its command)"
    ).add_argument
    add("--view", metavar="NAME", help="the page to open, such as search or score/flow")
    add("--input", metavar="TEXT", help="what you would type on that page, such as a pattern")
    add("--step", metavar="N|last", help="the step to open that page or the lesson at, from 1")

    add = parser.add_argument_group("teaching").add_argument
    add(
        "--lesson",
        metavar="NAME|FILE",
        help="start a lesson, such as counting; with a SOURCE, its examples come from that text",
    )
    add(
        "--export",
        metavar="FILE",
        help="write the lesson to an .html or .md file, or its lab to a .py or .ipynb file",
    )
    add(
        "--as",
        dest="kind",
        choices=(*_DOCUMENT_KINDS, *LAB_KINDS),
        help=f"what to export (default: {_DOCUMENT_KINDS[0]}; for .py and .ipynb, {LAB_KINDS[0]})",
    )
    add("--seed", type=int, metavar="N", help="the seed for a worksheet's problems (default: 1)")
    add("--serve", action="store_true", help="serve the explorer to a class, in their browsers")
    add("--host", metavar="H", help=f"the address to listen on (default: {_DEFAULT_HOST})")
    add(
        "--port",
        type=whole_number(0, 65535),
        metavar="P",
        help=f"the port to listen on, or 0 for any free one (default: {_DEFAULT_PORT})",
    )
    add(
        "--visitors",
        type=whole_number(1),
        metavar="N",
        help=f"the most visitors to serve at once (default: {_DEFAULT_MAX_VISITORS})",
    )
    add_corpus_options(parser, adapts=True)
    add_memory_options(parser, "the system's")
    return parser


def _check_combination(arguments: Namespace) -> None:
    """Raise an error for arguments that are unusable here, or that make no sense together."""
    if STANDARD_INPUT in (*arguments.sources, arguments.test, arguments.lesson):
        raise UsageError("the explorer reads its keys from standard input; save the text to a file")
    if arguments.sentence is not None and not arguments.sentence.strip():
        raise UsageError("the sentence is empty; give some text, or leave out --sentence")
    if arguments.text is not None:
        options = build_options_from(arguments).given_options()
        if arguments.sources or options.keys() - {"adapts"}:
            raise UsageError("--text is a whole corpus; leave out SOURCE and the corpus options")
    if arguments.lesson is not None and (arguments.view, arguments.input) != (None, None):
        raise UsageError("a lesson chooses its own views; leave out --view and --input")
    if arguments.export is not None and (arguments.lesson is None or arguments.serve):
        raise UsageError(
            "--export writes a lesson to a file; use it with --lesson, without --serve"
        )
    if arguments.export is not None and arguments.step is not None:
        raise UsageError("--export writes the whole lesson; leave out --step")
    if arguments.export is None and (arguments.kind or arguments.seed is not None):
        raise UsageError("--as and --seed apply only to an export; add --export FILE")
    for flag in ("host", "port", "visitors"):
        if getattr(arguments, flag) is not None and not arguments.serve:
            raise UsageError(f"--{flag} applies only to the server; add --serve")


def _recipe_from(arguments: Namespace) -> ModelRecipe:
    """Return the corpus or the model to open, after checking that its files exist."""
    if arguments.text is not None:
        return ModelRecipe.for_textbook(arguments.text)
    options = build_options_from(arguments)
    # The following calls are made only for the errors that they raise.
    options.settings()
    BuildLimits.of(options)
    for source in arguments.sources:
        reject_text_as_file(source, "to index the text itself, put --text before it")
        kind = detect_source_kind(source, options)
        if len(arguments.sources) > 1 and (kind != SourceKind.CORPUS or names_an_index(source)):
            raise UsageError(
                f"{source} is an index or a model, which cannot be indexed with other files; open "
                "it alone, or combine models with `cstlm tune`"
            )
        if kind != SourceKind.NEURAL:
            text_source(source)
    first, *others = arguments.sources or [FIGURE2.source]
    return ModelRecipe(first, options, more_sources=tuple(others))


def launch_from_arguments(arguments: Namespace) -> Launch:
    """Check the arguments, and return the `Launch` that they describe.

    As many mistakes as possible are found here, before the app takes over the screen.
    """
    _check_combination(arguments)
    recipe = _recipe_from(arguments)
    address = Address.parse(arguments.view, arguments.input, arguments.step)
    if address.page is not None:
        address = address._replace(page=page_named(address.page).name)
    if arguments.export is not None:
        check_output_path(as_path(arguments.export))
    if arguments.test is not None:
        reject_text_as_file(arguments.test, "to score one sentence, use --sentence")
        text_source(arguments.test)
    note_if_file_name(arguments.sentence, "--sentence", "to score the file, use --test")
    note_if_file_name(arguments.text, "--text", "to index the file, leave out --text")
    lesson = None if arguments.lesson is None else find_lesson(arguments.lesson)
    if lesson:
        confirm_download(lesson, may_run_unattended=arguments.export is not None or arguments.serve)
    with build_progress_bars() as progress:
        if lesson:
            # Load the lesson's neural model, if it has one, while progress can still be printed.
            load_lesson_network(lesson, True, partial(progress, Stage.NETWORK))
        launch = plan_launch(
            recipe, arguments.order, arguments.sentence, arguments.test, arguments.lesson
        )
    return replace(
        launch,
        is_figure2=not arguments.sources and arguments.text is None,
        address=address,
        threads=thread_count(arguments.threads),
        method=arguments.smoothing,
    )


def _export_kind(arguments: Namespace) -> str:
    """Return the value of --as, or else the default for the type of file."""
    is_code = as_path(arguments.export).suffix.lower() in LAB_WRITERS
    kind: str = arguments.kind or (LAB_KINDS if is_code else _DOCUMENT_KINDS)[0]
    return kind


def _export_lab(arguments: Namespace) -> None:
    """Write the lesson's programming lab, or its solution, to a file."""
    _check_combination(arguments)
    lab = find_lab(arguments.lesson)
    if arguments.sources or arguments.text is not None or arguments.seed is not None:
        raise UsageError("a lab has its own fixed inputs; leave out SOURCE, --text and --seed")
    target = as_path(arguments.export)
    check_output_path(target)
    export_lab(lab, target, _export_kind(arguments))


def _export(launch: Launch, arguments: Namespace) -> None:
    """Write the lesson to a file, as a handout, worksheet, answer key or slides."""
    from cstlm.lessons.export.writing import export, writer_for

    assert launch.staged_lesson
    staged_lesson = launch.staged_lesson
    target = as_path(arguments.export)
    kind = _export_kind(arguments)
    writer_for(target, kind)  # This rejects an unsuitable file type before any slow work.
    corpora = (page.first.session.recipe.source for page in staged_lesson.pages)
    check_output_path(target, {staged_lesson.lesson.key, *launch.recipe.sources, *corpora})
    if not launch.is_figure2:
        staged_lesson = launch.staged_lesson_for(BuildJob(launch.recipe, {}, launch.threads).run())
    print_note(staged_lesson.note)
    export(staged_lesson, target, kind, arguments.seed)


def _without_folders(recipe: ModelRecipe) -> dict[str, object]:
    """Return the recipe's options as a visitor may see them, without this machine's folders."""
    tokenizer = recipe.options.tokenizer
    if tokenizer and Path(tokenizer).exists():
        tokenizer = Path(tokenizer).name
    return replace(recipe.options, tokenizer=tokenizer, temp=None).given_options()


def _serve(launch: Launch, arguments: Namespace) -> None:
    """Open the model once, and serve an explorer on it to each visitor until interrupted."""
    try:
        from .serving.server import serve
    except ImportError:
        raise Error(missing_extra_message("serving", "serve", "textual-serve")) from None
    port = _DEFAULT_PORT if arguments.port is None else arguments.port
    source = launch.recipe.source
    with unwinding_on_signals():
        with build_progress_bars() as progress:
            scorer = launch.recipe.open(launch.threads, progress)
        # Reject bad settings before any visitor arrives.
        scorer.with_settings(**launch.model_settings)
        sharing: AbstractContextManager[SharedIndex]
        if launch.recipe.is_textbook:  # Each visitor indexes the short text.
            sharing = nullcontext(SharedIndex(source))
        elif launch.recipe.is_corpus:
            sharing = shared_index(require_corpus(scorer, "serving").store)
        else:  # There is no index to share, so each visitor reads the source.
            sharing = nullcontext(SharedIndex(scorer.origin.path or source))
        with sharing as index:
            del scorer  # The server itself has no use for the model.
            visit = Visit(
                index_file=index.path,
                descriptors=index.descriptors,
                name=source if launch.recipe.is_sample else launch.recipe.name,
                orders=arguments.order,
                sentence=launch.sentence,
                test=launch.test,
                lesson=arguments.lesson,
                server_pid=os.getpid(),
                is_figure2=launch.is_figure2,
                smoothing=str(launch.method) if launch.method else None,
                options={} if launch.recipe.is_corpus else launch.recipe.options.given_options(),
                index_options=_without_folders(launch.recipe) if launch.recipe.is_corpus else None,
                text=visible(source) if launch.recipe.is_textbook else None,
                address=(arguments.view, arguments.input, arguments.step),
            )
            serve(
                visit,
                arguments.host or _DEFAULT_HOST,
                port,
                arguments.visitors or _DEFAULT_MAX_VISITORS,
            )


def _explore(launch: Launch) -> None:
    """Run the explorer in this terminal."""
    streams = (sys.stdin, sys.stdout, sys.stderr)  # Textual draws on standard error.
    if not all(each and each.isatty() for each in streams) or os.environ.get("TERM") == "dumb":
        raise Error(
            "the explorer needs a terminal; for plain text, run `cstlm explain SOURCE SENTENCE`"
        )
    first_build = launch.start(launch.recipe)  # The build runs while Textual is being imported.
    os.environ.setdefault("TEXTUAL_FPS", "240")  # At the default rate, a frame may wait 16 ms.
    from .app import Explorer

    app = Explorer(launch, first_build)
    gc.freeze()  # Imported objects are never freed, so the garbage collector can skip them.
    if error := app.run():
        raise error
    if app.return_code:
        sys.exit(app.return_code)


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""

    def command() -> None:
        words = command_line_arguments() if argv is None else argv
        arguments = make_parser().parse_intermixed_args(words)
        if arguments.export is not None and _export_kind(arguments) in LAB_KINDS:
            _export_lab(arguments)
            return
        launch = launch_from_arguments(arguments)
        if arguments.export is not None:
            _export(launch, arguments)
        elif arguments.serve:
            _serve(launch, arguments)
        else:
            _explore(launch)

    with printing_notes():
        return run_command("cstlm-explore", command)
