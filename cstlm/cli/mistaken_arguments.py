"""Notices a file's name given in place of text, and text given in place of a file's name.

A file's name is valid text, so the first mistake gets only a note. The second is an error. `cstlm`
calls `check_file_arguments` and `note_file_names`, which suggest the user's own command with the
mistake corrected. `note_if_file_name` and `reject_text_as_file` check one argument of any command.
"""

import os
import re
from argparse import Namespace
from collections.abc import Iterable, Iterator, Sequence
from pathlib import PurePath

from cstlm.cli.output import print_note
from cstlm.errors import FileError
from cstlm.shells import is_posix_shell, quote
from cstlm.text.files.read_options import SAMPLE_PREFIX

# These map the attributes of the parsed arguments to the names that --help gives them.
_TEXT_ARGUMENTS = {
    "sentence": "SENTENCE",
    "vs_sentence": "--vs-sentence",
    "pattern": "PATTERN",
    "context": "CONTEXT",
    "prefix": "PREFIX",
}
_SOURCE_ARGUMENTS = ("source", "sources", "vs_source")
_FILE_ARGUMENTS = ("file", "on", "corpus")
# Each of these subcommands has a counterpart that reads a whole file, for the purpose given.
_COUNTERPARTS = {
    "explain": ("score", "score the text in the file"),
    "count": ("overlap", "look for the file's text in the corpus"),
    "find": ("overlap", "look for the file's text in the corpus"),
}
_OPTIONS_THAT_COUNTERPARTS_LACK = ("--vs-", "--limit", "--page", "--where")
_STANDARD_INPUT = "-"


def _is_file(name: str) -> bool:
    return os.path.isfile(name)  # noqa: PTH113  (Path.is_file raises an error for a long name.)


def _looks_like_text(name: str) -> bool:
    """Return whether a supposed file name is more probably a sentence than a mistyped path."""
    folder = str(PurePath(name).parent)
    is_in_a_folder = folder != "." and os.path.lexists(folder)
    has_extension = re.search(r"\.\w{1,8}$", name)
    has_words = re.search(r"\S\s+\S|[。！？]", name)
    return bool(has_words) and not (os.path.lexists(name) or is_in_a_folder or has_extension)


def note_if_file_name(text: str | None, argument: str, remedy: str) -> None:
    """Print a note that ends with `remedy`, if the text given as `argument` names a file."""
    if text and _is_file(text):
        print_note(
            f"{argument} takes text, so ‘{text}’ is used as text and the file of that name is not "
            f"read; {remedy}"
        )


def reject_text_as_file(name: str | None, remedy: str) -> None:
    """Raise a FileError that ends with `remedy`, if a sentence was given as a file's name."""
    if name and _looks_like_text(name):
        shown = name if len(name) <= 60 else f"{name[:59]}…"
        raise FileError(
            f"there is no file named ‘{shown}’, which looks like text and not a path; {remedy}"
        )


def _command_with(argv: Sequence[str], replacements: dict[int, str]) -> str:
    """Return the command for a shell, with the arguments at some indices replaced by shell code."""
    words = (replacements.get(index, quote(word)) for index, word in enumerate(argv))
    return " ".join(["cstlm", *words])


def _find_argument(argv: Sequence[str], value: str, option: str = "") -> tuple[int, str]:
    """Return the index of an option's value, or else of the last positional with this value.

    The second result is what precedes the value in that argument, as in --option=value.
    """
    for index in reversed(range(len(argv))):
        follows_vs_option = argv[index - 1].startswith("--vs-") and "=" not in argv[index - 1]
        if option and argv[index] == f"{option}={value}":
            return index, f"{option}="
        if argv[index] == value and (
            argv[index - 1] == option if option else not follows_vs_option
        ):
            return index, ""
    return argv.index(value), ""


def _remedy_for_file_name(argv: Sequence[str], command: str, argument: str, name: str) -> str:
    """Return the commands that use the contents of the file that was named in place of text."""
    remedy = "to use one line of the file, paste that line between double quotes"
    if is_posix_shell():
        index, prefix = _find_argument(argv, name, argument if argument.startswith("--") else "")
        with_first_line = _command_with(argv, {index: f'{prefix}"$(head -n 1 {quote(name)})"'})
        remedy = f"to use the file's first line, run `{with_first_line}`"
    has_own_options = any(word.startswith(_OPTIONS_THAT_COUNTERPARTS_LACK) for word in argv)
    if command not in _COUNTERPARTS or has_own_options:
        return remedy
    counterpart, purpose = _COUNTERPARTS[command]
    with_whole_file = _command_with(argv, {argv.index(command): counterpart})
    return f"to {purpose}, run `{with_whole_file}`; {remedy}"


def _remedy_for_text(argv: Sequence[str], key: str, text: str) -> str:
    """Return the command that pipes in the text that was given in place of a file's name."""
    # The shells of Windows change a text that they pipe: its quotation marks, or its encoding.
    if _STANDARD_INPUT in argv or not is_posix_shell():
        return "save the text in a file, and give that file's name"
    index, prefix = _find_argument(argv, text, "--on" if key == "on" else "")
    piped = _command_with(argv, {index: prefix + _STANDARD_INPUT})
    return f"to use the text itself, run `echo {quote(text)} | {piped}`"


def _given(arguments: Namespace, keys: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Yield (key, value) for each value that the command line gave to one of these arguments."""
    for key in keys:
        value = getattr(arguments, key, None) or []
        yield from ((key, each) for each in ([value] if isinstance(value, str) else value))


def _reject_swapped_arguments(argv: Sequence[str], source: str, text: str) -> None:
    """Raise FileError if SOURCE does not exist, and the text after it would do as a source."""
    is_source = _is_file(text) or text.startswith(SAMPLE_PREFIX)
    may_exist = source == _STANDARD_INPUT or ":" in source or os.path.lexists(source)
    is_mistyped_path = PurePath(source).suffix[1:].isalnum()
    if is_source and not (may_exist or is_mistyped_path):
        (source_index, _), (text_index, _) = (_find_argument(argv, each) for each in (source, text))
        swaps = {source_index: quote(text), text_index: quote(source)}
        raise FileError(
            f"there is no file named ‘{source}’; if that is the text, put SOURCE first and run "
            f"`{_command_with(argv, swaps)}`"
        )


def check_file_arguments(arguments: Namespace, argv: Sequence[str]) -> None:
    """Raise FileError if the `arguments` parsed from `argv` have text in place of a file."""
    for key, text in _given(arguments, _TEXT_ARGUMENTS):
        if key != "vs_sentence":
            _reject_swapped_arguments(argv, arguments.source, text)
    for _, name in _given(arguments, _SOURCE_ARGUMENTS):
        reject_text_as_file(name, "SOURCE must name a corpus or a model, such as sample:force")
    for _, name in _given(arguments, ("vs_added",)):
        reject_text_as_file(name, "--vs-added must name a file, or - to read standard input")
    for key, name in _given(arguments, _FILE_ARGUMENTS):
        if _looks_like_text(name):
            reject_text_as_file(name, _remedy_for_text(argv, key, name))


def note_file_names(arguments: Namespace, argv: Sequence[str]) -> None:
    """Print a note for each of the `arguments` that takes text but names a file."""
    for key, text in _given(arguments, _TEXT_ARGUMENTS):
        if _is_file(text):
            argument = _TEXT_ARGUMENTS[key]
            remedy = _remedy_for_file_name(argv, arguments.command, argument, text)
            note_if_file_name(text, argument, remedy)
