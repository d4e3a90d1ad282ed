"""Lists the subcommands of `cstlm`, parses the command line and runs the chosen subcommand.

Only that subcommand's module is imported, and `cstlm --help` imports none. The arguments of each
subcommand are defined in `command_arguments.py`.
"""

import argparse
from collections.abc import Sequence
from importlib import import_module

from cstlm.cli.argument_parser import CommandLineParser, command_line_arguments
from cstlm.cli.error_handling import run_command

# Each subcommand NAME maps to the module that defines `run_NAME`, and to its summary for --help.
COMMANDS = {
    "build": ("index_commands", "index text, with one sentence a line"),
    "info": ("index_commands", "show an index's settings, sizes and discounts, or a model's parts"),
    "count": ("pattern_commands", "show a pattern's interval and all its context counts"),
    "find": ("pattern_commands", "show the corpus lines that hold a pattern"),
    "overlap": ("overlap_command", "list the passages of a text that stand in the corpus"),
    "score": ("score_command", "score each word of each line"),
    "rerank": ("rerank_command", "order candidates by total + weight × log10 + bonus × words"),
    "explain": ("sentence_commands", "show every level of every word, and why it scored so"),
    "next": ("sentence_commands", "show the likeliest next words"),
    "generate": ("sentence_commands", "draw sentences from the model"),
    "arpa": ("arpa_command", "write a model of finite order as an ARPA file"),
    "compare": ("held_out_commands", "give models' perplexities, over the union of their words"),
    "tune": ("held_out_commands", "fit discounts to held-out text, and the weights of sources"),
}


def make_parser(with_arguments: Sequence[str] = tuple(COMMANDS)) -> CommandLineParser:
    """Return a parser that lists every subcommand, but can parse only those in `with_arguments`.

    Defining a subcommand's arguments needs imports that would slow down `cstlm --help`.
    """
    parser = CommandLineParser(
        "cstlm",
        "An exact infinite-order Kneser-Ney language model. To watch it work, run cstlm-explore.",
        "  cstlm build corpus.txt -o corpus.cstlm\n  cstlm score corpus.cstlm test.txt --summary",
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


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    """Parse `argv`, or the process's own arguments if it is None. Raise UsageError if wrong."""
    argv = command_line_arguments() if argv is None else argv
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
        parser.error(f"unrecognized arguments: {' '.join(leftover)}")
    return arguments


def main(argv: Sequence[str] | None = None) -> int:
    """Run the subcommand that `argv` names, and return the exit code."""

    def command() -> None:
        arguments = parse_arguments(argv)
        from cstlm.cli.output import printing_notes  # `--help` exits before paying for this import.

        module_name, _ = COMMANDS[arguments.command]
        module = import_module(f"cstlm.cli.{module_name}")
        with printing_notes():
            getattr(module, f"run_{arguments.command}")(arguments)

    return run_command("cstlm", command)
