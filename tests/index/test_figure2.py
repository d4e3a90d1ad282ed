"""An ordinary build reproduces the arrays, counts and scores of the paper's Figure 2."""

import pytest

import cstlm
from cstlm.model.index_api import store_of

SYMBOLS = "$#abcd"


def as_text(symbols):
    return "".join(SYMBOLS[symbol] for symbol in symbols)


def test_the_arrays(figure2):
    store = store_of(figure2)
    rows = range(15)
    assert as_text(store.fm.extract(0, 15)) == "#abcabcabdbbc#$"
    suffix_array = [store.fm.locate(row) for row in rows]
    assert suffix_array == [14, 13, 0, 1, 4, 7, 10, 11, 2, 5, 8, 12, 3, 6, 9]
    assert [store.tree.lcp(row) for row in rows] == [0, 0, 1, 0, 5, 2, 0, 1, 2, 4, 1, 0, 1, 3, 0]
    assert as_text(store.fm.bwt[row] for row in rows) == "#c$#ccdbaaabbbb"
    assert [store.fm.first_row(symbol) for symbol in range(6)] == [0, 1, 3, 6, 11, 14]


def test_the_wavelet_tree(figure2):
    bwt = store_of(figure2).fm.bwt
    assert [bwt.code(symbol) for symbol in range(6)] == ["000", "001", "01", "100", "101", "11"]
    assert {path: bwt.node_bits(path, 0, 15) for path in ("", "0", "1", "00", "10")} == {
        "": "010011110001111",
        "0": "000111",
        "1": "000100000",
        "00": "101",
        "10": "11100000",
    }
    assert bwt.rank_path("01", 9) == [9, 4, 1]
    assert bwt.rank(SYMBOLS.index("a"), 9) == 1


def test_the_figures_code_takes_41_bits_and_huffmans_36(figure2):
    def code_bits(index):
        bwt = store_of(index).fm.bwt
        return sum(len(bwt.code(bwt[row])) for row in range(15))

    assert code_bits(figure2) == 41
    assert code_bits(cstlm.Index.from_sentences(["abcabcabdbbc"], unit="char")) == 36


def test_the_counts(figure2):
    counts = figure2.counts("b")
    assert (counts.frequency, counts.right, counts.left, counts.surrounding) == (5, 3, 3, 4)
    assert (counts.n123, counts.n123_prime) == ((2, 0, 1), (2, 1, 0))
    assert (counts.interval, figure2.counts("ab").interval) == ((6, 10), (3, 5))


@pytest.mark.parametrize("reuse", [True, False])
@pytest.mark.parametrize(
    ("order", "log10", "matched"),
    [
        (1, [-0.730727, -0.468849, -0.962676, -0.962676], [1, 1, 1, 1]),
        (2, [-0.177451, -0.257995, -0.751822, -1.113040], [2, 2, 2, 1]),
        (3, [-0.177451, -0.110115, -0.572338, -1.414070], [2, 3, 3, 1]),
        (None, [-0.177451, -0.110115, -0.873368, -1.715100], [2, 3, 3, 1]),
    ],
)
def test_the_scores_of_abd(figure2, order, log10, matched, reuse):
    scores = list(cstlm.Model(figure2, order, reuse=reuse).full_scores("abd"))
    assert [score[0] for score in scores] == pytest.approx(log10, abs=1e-6)
    assert [score[1] for score in scores] == matched
