"""Lists the subcommands of `cstlm`, parses the command line and runs the chosen subcommand.

Only that subcommand's module is imported, and `cstlm --help` imports none. The arguments of each
subcommand are defined in `command_arguments.py`.
"""

import argparse
from collections.abc import Sequence
from importlib import import_module

from cstlm.cli.argument_parser import CommandLineParser, command_line_arguments
from cstlm.cli.error_handling import run_command
from cstlm.errors import UsageError

# Each subcommand NAME maps to the module that defines `run_NAME`, and to its summary for --help.
COMMANDS = {
    "build": ("index_commands", "index a corpus, and save the index in a file"),
    "info": ("index_commands", "describe an index or a model"),
    "count": ("pattern_commands", "count a pattern's occurrences and its distinct neighbours"),
    "find": ("pattern_commands", "list the sentences of the corpus that contain a pattern"),
    "overlap": ("overlap_command", "list the passages of a text that also occur in the corpus"),
    "score": ("score_command", "score a test text, and report its perplexity"),
    "rerank": ("rerank_command", "reorder an n-best list using the model's scores"),
    "explain": ("sentence_commands", "explain why a sentence scored as it did"),
    "check": ("check_command", "explain why another program's scores differ from ours"),
    "next": ("sentence_commands", "predict the next token after a context"),
    "generate": ("sentence_commands", "generate sentences by sampling from the model"),
    "arpa": ("arpa_command", "write a model of finite order as an ARPA file"),
    "compare": ("held_out_commands", "compare the perplexities of several models on one test text"),
    "tune": ("held_out_commands", "fit discounts and mixture weights to held-out text"),
}


def make_parser(with_arguments: Sequence[str] = tuple(COMMANDS)) -> CommandLineParser:
    """Return a parser that lists every subcommand, but can parse only those in `with_arguments`.

    Defining a subcommand's arguments needs imports that would slow down `cstlm --help`.
    """
    parser = CommandLineParser(
        "cstlm",
        "cstlm is an exact Kneser-Ney language model with no limit on the n-gram order.\n"
        "Run `cstlm COMMAND --help` for a command's options, or `cstlm-explore` to watch\n"
        "the model work step by step.",
        '  cstlm explain sample:force "The Force is tea ."\n'
        "  cstlm build corpus.txt -o corpus.cstlm\n"
        "  cstlm score corpus.cstlm test.txt --summary",
    )
    commands = parser.add_subparsers(metavar="COMMAND", dest="command", required=True)
    for name, (_, summary) in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=summary, add_help=name in with_arguments
        )
        if name in with_arguments:
            from cstlm.cli.command_arguments import add_arguments

            add_arguments(name, command)
    return parser


def parse_arguments(argv: Sequence[str]) -> argparse.Namespace:
    """Parse the command line, and raise UsageError if it is wrong."""
    command_names = [word for word in argv if word in COMMANDS]
    parser = make_parser(with_arguments=command_names[:1])
    arguments, leftover = parser.parse_known_args(argv)
    # argparse gives up on an optional positional argument when it meets the first option. So in
    # `score SOURCE --summary FILE` it leaves FILE over, and FILE has to be assigned here.
    name, default = getattr(arguments, "optional_positional", (None, None))
    if name and getattr(arguments, name) is None:
        came_late = len(leftover) == 1 and (leftover[0] == "-" or not leftover[0].startswith("-"))
        setattr(arguments, name, leftover.pop() if came_late else default)
    if leftover:
        message = f"unrecognized arguments: {' '.join(leftover)}"
        if not any(word.startswith("-") for word in leftover):
            message += "; put quotation marks around an argument that contains spaces"
        raise UsageError(f"{message}; see `cstlm {arguments.command} --help`")
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Run the subcommand that `argv` names, and return the exit code."""

    def command() -> int | None:
        words = command_line_arguments() if argv is None else argv
        arguments = parse_arguments(words)
        # `--help` has exited by now, so it does not pay for these imports.
        from cstlm.cli.mistaken_arguments import check_file_arguments, note_file_names
        from cstlm.cli.output import printing_notes

        module_name, _ = COMMANDS[arguments.command]
        module = import_module(f"cstlm.cli.{module_name}")
        with printing_notes():
            check_file_arguments(arguments, words)
            try:
                exit_code: int | None = getattr(module, f"run_{arguments.command}")(arguments)
                return exit_code
            finally:  # This note comes last, so that a long result does not scroll it out of view.
                note_file_names(arguments, words)

    return run_command("cstlm", command)
