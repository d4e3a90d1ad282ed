"""How files are to be read. This imports none of the readers."""

from dataclasses import dataclass

from cstlm.errors import UsageError

SAMPLE_PREFIX, NEURAL_PREFIX = "sample:", "hf:"
PLAIN = "text"
READ_AS = (PLAIN, "fasta", "fastq", "conllu", "subtitles", "utterances")  # see layouts.py


@dataclass(frozen=True)
class ReadOptions:
    """How files are read. Unlike TextSettings, an index does not store these."""

    encoding: str | None = None
    field: str | None = None
    read_as: str | None = None
    keeps_records: bool = False  # whole, to be given back beside their scores

    def __post_init__(self) -> None:
        if self.encoding is not None:
            from cstlm.text.files.encodings import checked_encoding

            object.__setattr__(self, "encoding", checked_encoding(self.encoding))
        if not isinstance(self.field, (str, type(None))):
            raise UsageError(f"the field must be a name, not {self.field!r}")
        if self.read_as not in (None, *READ_AS):
            raise UsageError(f"a file is read as {', '.join(READ_AS)}, not as {self.read_as!r}")
        if self.read_as is not None and self.field is not None:
            raise UsageError(f"{self.read_as} has no fields; leave out --field or --read-as")
