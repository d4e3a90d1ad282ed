"""What a lesson can show of a short text's wavelet tree."""

from cstlm.draw.figures import Strip
from cstlm.draw.marks import faint, marked, plain
from cstlm.draw.tree_figures import BitNode, BitTree
from cstlm.errors import read_number
from cstlm.topics.scene import Figures, Scene, parts


def wavelet_tree(
    scene: Scene, detail: str, path: str = "", rows: int = 0, levels: int = 99
) -> BitTree:
    """`detail` is "shape", "bits" or "symbols". The first `rows` are followed down the `path`."""
    bwt, length = scene.store.fm.bwt, scene.short_length
    reaching = bwt.rank_path(path, rows) if rows else []

    def node(code: str) -> BitNode:
        is_taken = bool(path) and path.startswith(code) and len(code) < levels
        if (symbol := bwt.leaf_at(code)) is not None:
            name = scene.speller.symbol(symbol)
            return BitNode([marked("symbol.box", plain(name)) if is_taken else name], (), is_taken)
        bits, counted = (
            bwt.node_bits(code, 0, length),
            reaching[len(code)] if is_taken and rows else 0,
        )
        shown = marked("interval.box", bits[:counted]) + bits[counted:] if counted else bits
        names = "".join(map(scene.speller.symbol, bwt.node_symbols(code, 0, length)[1].tolist()))
        lines = {"shape": [faint("●")], "bits": [shown], "symbols": [names, shown]}[detail]
        return BitNode(lines, [node(code + bit) for bit in "01"], is_taken)

    return BitTree("The wavelet tree", node(""))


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
