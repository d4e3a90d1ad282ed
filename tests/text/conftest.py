"""The `read` fixture, which most tests of `cstlm.text` use to index a file and read it back."""

import pytest

import cstlm
from cstlm.text.notes import redirect_notes

from support import sentences_in


@pytest.fixture
def read(tmp_path):
    """Return a function that writes `data` to a file, indexes it, and returns the sentences.

    If `data` is None, the file or folder must already exist. The notes from the last call are left
    in `read.notes`, as one string.
    """

    def call(data, name="corpus.txt", **options):
        if data is not None:
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        notes = []
        with redirect_notes(notes.append):
            sentences = sentences_in(cstlm.Index.build(tmp_path / name, **options))
        call.notes = " | ".join(note.message for note in notes)
        return sentences

    return call
