"""Finds out which of the user's fields a command's inputs have, by looking at their starts.

`formats/field_choice.py` needs to know this when one file lacks a field, to tell a file with other
fields from a mistyped name.
"""

from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from cstlm.errors import Error
from cstlm.text.files.byte_sources import STANDARD_INPUT, TextSource
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.notes import redirect_notes
from cstlm.text.sentence_blocks import open_files


def _can_be_read_only_once(name: str) -> bool:
    path = Path(name)
    return name == STANDARD_INPUT or path.is_fifo() or path.is_char_device()


def fields_found_in(
    names: Iterable[str], options: ReadOptions, asking: Collection[str] = ()
) -> set[str]:
    """Return those of `options.fields` that any of the named files or folders has.

    A pipe cannot be examined in advance, so it is presumed to have them all, unless it is among the
    inputs that are `asking` because they lack one.
    """
    lenient = ReadOptions(options.encoding, options.field, is_field_elsewhere=lambda _: True)
    found: set[str] = set()
    for name in names:
        # An input may be an index or a model, or have a fault that reading it will report.
        with suppress(Error, OSError), redirect_notes(lambda _: None):
            if _can_be_read_only_once(name):
                if name in asking:
                    continue
                return set(options.fields)
            for file in open_files(TextSource.from_path(name), lenient, is_corpus=True):
                found.update(file.field_choice.found)
                if found.issuperset(options.fields):
                    return found
    return found
