"""The `cstlm` command. Only the subcommand that is called is imported."""

import argparse
from collections.abc import Sequence
from importlib import import_module

from cstlm.cli.parser import Parser, typed_arguments
from cstlm.cli.running import run_command

# The module that has the function `run_NAME`, and what that does.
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


def make_parser(wanted: Sequence[str] = (*COMMANDS,)) -> Parser:
    """Only the commands that are `wanted` get their arguments."""
    parser = Parser(
        "cstlm",
        "An exact infinite-order Kneser-Ney language model. To watch it work, run cstlm-explore.",
        "  cstlm build corpus.txt -o corpus.cstlm\n  cstlm score corpus.cstlm test.txt --summary",
    )
    commands = parser.add_subparsers(metavar="COMMAND", dest="command", required=True)
    for name, (_, summary) in COMMANDS.items():
        command = commands.add_parser(
            name, help=summary, description=summary, add_help=name in wanted
        )
        if name in wanted:
            import_module("cstlm.cli.command_arguments").add_arguments(name, command)
    return parser


def parse_arguments(argv: Sequence[str] | None) -> argparse.Namespace:
    argv = typed_arguments() if argv is None else argv
    parser = make_parser([each for each in argv if each in COMMANDS][:1])
    arguments, rest = parser.parse_known_args(argv)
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
        module = import_module(f"cstlm.cli.{COMMANDS[arguments.command][0]}")
        with import_module("cstlm.cli.output").noting():
            getattr(module, f"run_{arguments.command}")(arguments)

    return run_command("cstlm", command)
