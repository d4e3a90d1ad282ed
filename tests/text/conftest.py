import pytest

import cstlm
from cstlm.text.notes import listening

from support import sentences_in


@pytest.fixture
def read(tmp_path):
    """Gives the sentences of a corpus, and keeps what was said about it in `read.notes`."""

    def call(data, name="corpus.txt", **options):
        if data is not None:
            (tmp_path / name).write_bytes(data.encode() if isinstance(data, str) else data)
        heard = []
        with listening(heard.append):
            found = sentences_in(cstlm.Index.build(tmp_path / name, **options))
        call.notes = " | ".join(note.message for note in heard)
        return found

    return call
