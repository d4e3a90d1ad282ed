"""The batched conversions between rows and positions equal the plain ones."""

import pytest

import cstlm
from cstlm.index._fm_index import POSITIONS_PER_SAMPLE
from cstlm.index._locating import locate_rows, read_stretches
from cstlm.index.textbook import build_textbook_index
from cstlm.model.index_api import store_of

from support import index_of, zipf_sentences

STORES = {
    "words": lambda: store_of(index_of(zipf_sentences(2, 1500))),
    "one word": lambda: store_of(index_of([["a"] * 62])),
    "padded leaves": lambda: store_of(cstlm.Index.build("sample:figure2")),
    "textbook": lambda: build_textbook_index("mississippi$"),
}


@pytest.mark.parametrize("kind", STORES)
def test_many_rows_and_positions_at_once(kind):
    fm = STORES[kind]().fm
    length = len(fm)
    positions = [fm.locate(row) for row in range(length)]
    assert locate_rows(fm, range(length)).tolist() == positions
    assert locate_rows(fm, []).tolist() == []
    with pytest.raises(IndexError):
        locate_rows(fm, [0, length])
    rows = sorted(range(length), key=positions.__getitem__)
    all_rows, symbols = read_stretches(fm, range(length // POSITIONS_PER_SAMPLE + 1))
    assert all_rows.ravel()[:length].tolist() == rows
    assert symbols.ravel()[:length].tolist() == fm.extract(0, length)
