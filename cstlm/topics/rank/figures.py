"""What a lesson can show of a short text's wavelet tree."""

from cstlm.draw.figures import Strip
from cstlm.draw.tree_figures import BitTree
from cstlm.errors import read_number
from cstlm.pages.fact_context import Figures, Scene, parts
from cstlm.pages.index_figures import wavelet_tree


def codes(scene: Scene) -> Strip:
    symbols = range(len(scene.store.words) if scene.short_length else 0)
    found = [*map(scene.store.fm.bwt.code, symbols)]
    return Strip("The codes", [("symbol", [*map(scene.speller.symbol, symbols)]), ("code", found)])


def _wavelet(scene: Scene, text: str) -> BitTree:
    query, levels = parts(text, 2)
    if query in ("", "shape", "symbols"):
        return wavelet_tree(scene, query or "bits")
    row, symbol = scene.number_and_symbol(query)
    shown = read_number(levels, "number of levels", 1, 99) if levels else 99
    return wavelet_tree(scene, "bits", scene.store.fm.bwt.code(symbol), scene.row(row) + 1, shown)


FIGURES: Figures = {"wavelet": _wavelet, "codes": lambda scene, _: codes(scene)}
