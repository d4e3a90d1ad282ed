"""The user's options for reading files.

This module imports none of the readers, so a command can parse its arguments without loading them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from cstlm.errors import UsageError

SAMPLE_PREFIX = "sample:"  # starts the name of a built-in corpus
NEURAL_PREFIX = "hf:"  # starts the name of a neural model
PLAIN_TEXT = "text"
# The values of --read-as. `annotated.py` has a reader for each one after the first.
READ_AS_CHOICES = (
    PLAIN_TEXT,
    "fasta",
    "fastq",
    "conllu",
    "subtitles",
    "tagged",
    "chat",
    "utterances",
)

FieldNames: TypeAlias = str | Sequence[str] | None  # the value of the option `field`


def checked_field_names(field: object) -> str | tuple[str, ...] | None:
    """Return the option `field` as None, one name, or a tuple of several distinct names."""
    if field is None or isinstance(field, str):
        return field
    if not (isinstance(field, Sequence) and field and all(isinstance(each, str) for each in field)):
        raise UsageError(f"the field must be a name or a list of names, not {field!r:.60}")
    names = tuple(dict.fromkeys(field))
    return names if len(names) > 1 else names[0]


@dataclass(frozen=True)
class ReadOptions:
    """Options for reading files. Unlike `TextSettings`, they are not stored in an index.

    An option that is None is detected from the file.
    """

    encoding: str | None = None
    field: FieldNames = None  # the JSON fields or table columns that hold the text
    read_as: str | None = None  # the file's format
    keeps_records: bool = False  # Keep each whole record, to return it with its score.
    # A file may lack a field if this says that another of the command's inputs has it.
    is_field_elsewhere: Callable[[str], bool] = lambda _: False

    def __post_init__(self) -> None:
        if self.encoding is not None:
            from cstlm.text.files.encodings import canonical_encoding_name

            object.__setattr__(self, "encoding", canonical_encoding_name(self.encoding))
        object.__setattr__(self, "field", checked_field_names(self.field))
        if self.read_as not in (None, *READ_AS_CHOICES):
            raise UsageError(
                f"the file format must be one of {', '.join(READ_AS_CHOICES)}, not {self.read_as!r}"
            )
        if self.read_as is not None and self.field is not None:
            raise UsageError(
                f"the format ‘{self.read_as}’ has no fields; omit either --field or --read-as"
            )

    @property
    def fields(self) -> tuple[str, ...]:
        """The names in `field`, of which there may be none."""
        return (self.field,) if isinstance(self.field, str) else tuple(self.field or ())
