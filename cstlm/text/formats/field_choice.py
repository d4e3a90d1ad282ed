"""Decides which fields of a file of records hold its text, and tells the user.

The fields that a user names apply to all of a command's inputs, which may differ in their fields.
So a file may lack a field that another input has. A field that no input has is a mistake.
"""

from collections.abc import Iterator, Sequence

from cstlm.errors import FileError
from cstlm.text.files.read_options import ReadOptions
from cstlm.text.formats.line_map import TextRecord
from cstlm.text.formats.records import NoteAbout, RecordFile, extract_text, format_field_names
from cstlm.text.formats.tables import find_column

_USUAL_FIELDS = ("text", "sentence", "content")  # the default fields, in order of preference


def _quoted(fields: Sequence[str], conjunction: str) -> str:
    return f" {conjunction} ".join(f"'{field}'" for field in fields)


def _listed_spelling(file: RecordFile, field: str) -> str | None:
    """Return `field` as the file spells it, which may differ in case, or None."""
    column = find_column(field, file.fields)
    return None if column is None else file.fields[column]


class FieldChoice:
    """The choice of fields for one file."""

    def __init__(self, name: str, options: ReadOptions, note: NoteAbout) -> None:
        self.found: list[str] = []  # those of the user's fields that the file has
        self._name = name
        self._options = options
        self._note = note

    def read(self, file: RecordFile | None, is_text: bool = True) -> Iterator[TextRecord] | None:
        """Return the file's records with their text, or None if it is to be read as plain text.

        `file` is None if no records were detected. A file that is not text, such as Parquet, must
        have a field to read.
        """
        wanted = self._options.fields
        if file is None:
            if wanted:
                self._note(
                    f"is neither JSON nor a table with a field {_quoted(wanted, 'or')}, so --field "
                    "does not apply to it"
                )
            return None
        fields = self._named_fields(file) if wanted else self._default_fields(file, is_text)
        if not fields:
            return None
        if file.caveat:
            self._note(file.caveat)
        records = file.read(fields, self._options.keeps_records)
        return extract_text(self._name, file.unit, records, fields, self._note)

    def _usual_field(self, file: RecordFile) -> list[str]:
        """Return the first field with a usual name for text, in a list that is empty if none."""
        return [*filter(None, (_listed_spelling(file, name) for name in _USUAL_FIELDS))][:1]

    def _default_fields(self, file: RecordFile, is_text: bool) -> list[str]:
        """Return the field to read if the user names none. An empty list means plain text."""
        choice = f"use --field to choose from: {format_field_names(file.fields)}"
        if fields := self._usual_field(file):
            whole = "; or use --read-as text to read the whole file" if is_text else ""
            self._note(
                f"is {file.title}, so its text is read from the field '{fields[0]}'; "
                f"{choice}{whole}"
            )
        elif is_text:
            remedy = choice if file.fields else "it does not start with a record"
            self._note(f"looks like {file.title}, but is read as plain text; {remedy}")
        else:
            raise FileError(f"{self._name} is {file.title}; {choice}")
        return fields

    def _named_fields(self, file: RecordFile) -> list[str]:
        """Return the user's fields that the file has, or its usual field if it has none of them."""
        if not file.fields:
            # Reading will raise an error that says what is wrong with the first record.
            return [*self._options.fields]
        fields, absent = [], []
        for field in self._options.fields:
            spelling = _listed_spelling(file, field)
            if spelling is None and not file.has_unlisted_field(field):
                absent.append(field)
            else:
                self.found.append(field)
                fields.append(field if spelling is None else spelling)
        fields = [*dict.fromkeys(fields)] or self._usual_field(file)
        mistakes = [field for field in absent if not self._options.is_field_elsewhere(field)]
        if mistakes or not fields:
            remedy = "choose from" if mistakes else "add a --field for this file, and choose from"
            raise FileError(
                f"{self._name} has no field {_quoted(mistakes or absent, 'or')}; {remedy}: "
                f"{format_field_names(file.fields)}"
            )
        if absent:
            self._note(
                f"has no field {_quoted(absent, 'or')}, so its text is read from "
                f"{_quoted(fields, 'and')}"
            )
        return fields
