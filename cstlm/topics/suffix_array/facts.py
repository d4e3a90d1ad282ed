"""What a lesson can say of a row or a position."""

from cstlm.draw.marks import plain
from cstlm.pages.fact_context import Facts, Scene


def _spelled(scene: Scene, symbol: int) -> str:
    return plain(scene.speller.symbol(symbol))


FACTS: Facts = {
    "sa": lambda scene, row: scene.store.fm.locate(scene.row(row)),
    "lcp": lambda scene, row: scene.store.tree.lcp(scene.row(row)),
    "bwt": lambda scene, row: _spelled(scene, scene.store.fm.bwt[scene.row(row)]),
    "lf": lambda scene, row: scene.store.fm.last_to_first(scene.row(row))[1],
    "row-of": lambda scene, position: scene.store.fm.row_of(scene.row(position)),
}
