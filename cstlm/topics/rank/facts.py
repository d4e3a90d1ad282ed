"""What a lesson can say of the wavelet tree."""

from cstlm.errors import read_number
from cstlm.explain.index.wavelet_queries import code_bits, huffman_twin
from cstlm.pages.fact_context import Facts, Scene


def _rank(scene: Scene, text: str) -> int:
    row, symbol = scene.number_and_symbol(text)
    return scene.store.fm.bwt.rank(symbol, scene.row(row) + 1)


def _select(scene: Scene, text: str) -> int:
    number, symbol = scene.number_and_symbol(text)
    bwt = scene.store.fm.bwt
    return bwt.select(symbol, read_number(number, "occurrence", 1, bwt.rank(symbol, len(bwt))) - 1)


def _reaching(scene: Scene, text: str) -> int:
    """How many of the rows 0 to i go down the first bits of a symbol's code."""
    row, _, rest = text.partition(" ")
    levels, symbol = scene.number_and_symbol(rest)
    bwt = scene.store.fm.bwt
    path = bwt.code(symbol)
    return bwt.rank_path(path, scene.row(row) + 1)[read_number(levels, "level", 0, len(path))]


def _distinct(scene: Scene, text: str) -> int:
    first, _, last = text.partition(" ")
    start, end = sorted((scene.row(first), scene.row(last)))
    return scene.store.fm.bwt.count_distinct(start, end + 1)


FACTS: Facts = {
    "code-bits": lambda scene, _: code_bits(scene.store, scene.store.fm.bwt),
    "huffman-bits": lambda scene, _: code_bits(
        scene.store, huffman_twin(scene.store) or scene.store.fm.bwt
    ),
    "code": lambda scene, text: scene.store.fm.bwt.code(scene.speller.read_symbol(text)),
    "rank": _rank,
    "select": _select,
    "reaching": _reaching,
    "distinct": _distinct,
}
