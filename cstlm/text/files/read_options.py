"""The user's options for reading files.

This module imports none of the readers, so a command can parse its arguments without loading them.
"""

from dataclasses import dataclass

from cstlm.errors import UsageError

SAMPLE_PREFIX = "sample:"  # starts the name of a built-in corpus
NEURAL_PREFIX = "hf:"  # starts the name of a neural model
PLAIN_TEXT = "text"
# The values of --read-as. `annotated.py` has a reader for each one after the first.
READ_AS_CHOICES = (PLAIN_TEXT, "fasta", "fastq", "conllu", "subtitles", "utterances")


@dataclass(frozen=True)
class ReadOptions:
    """Options for reading files. Unlike `TextSettings`, they are not stored in an index.

    An option that is None is detected from the file.
    """

    encoding: str | None = None
    field: str | None = None  # the JSON field or table column that holds the text
    read_as: str | None = None  # the file's format
    keeps_records: bool = False  # Keep each whole record, to return it with its score.

    def __post_init__(self) -> None:
        if self.encoding is not None:
            from cstlm.text.files.encodings import canonical_encoding_name

            object.__setattr__(self, "encoding", canonical_encoding_name(self.encoding))
        if not isinstance(self.field, (str, type(None))):
            raise UsageError(f"the field must be a name, not {self.field!r}")
        if self.read_as not in (None, *READ_AS_CHOICES):
            raise UsageError(
                f"a file is read as {', '.join(READ_AS_CHOICES)}, not as {self.read_as!r}"
            )
        if self.read_as is not None and self.field is not None:
            raise UsageError(f"{self.read_as} has no fields; leave out --field or --read-as")
