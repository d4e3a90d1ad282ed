"""The numbers that a lesson can name, as {name} or {name: arguments}. All come from the engine."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from cstlm.draw.marks import plain
from cstlm.errors import UsageError, read_number
from cstlm.index.counts import Counts, counts_of
from cstlm.index.discounts import DiscountSet
from cstlm.index.store import Store
from cstlm.model.engine import Engine, read_order
from cstlm.topics import numbers
from cstlm.topics.counts.steps import Contexts
from cstlm.topics.rank.steps import code_bits, huffman_twin
from cstlm.topics.scoring.expectations import expectation
from cstlm.topics.scoring.sentence import Level, Sentence, Word
from cstlm.topics.spelling import Speller, spell_token


@dataclass(frozen=True)
class Scene:
    """What a page is about. Its methods read a fact's arguments."""

    speller: Speller
    engine: Engine
    shown_word: Word | None = None  # if the page shows a sentence

    @property
    def store(self) -> Store:
        return self.speller.store

    @cached_property
    def word(self) -> Word:
        if self.shown_word is None:
            raise UsageError(
                "this is about a word of a sentence; use it on a page of the Score view"
            )
        return self.shown_word

    def row(self, text: str) -> int:
        return read_number(text, "row", 0, len(self.store.fm) - 1)

    def counts(self, text: str) -> Counts:
        return counts_of(self.store, self.speller.read_pattern(text))

    def occurring(self, text: str) -> Contexts:
        contexts = Contexts(self.speller, self.speller.read_pattern(text))
        if not contexts.occurs:
            raise UsageError(f"‘{text}’ does not occur, so it has no rows; choose another pattern")
        return contexts

    def number_and_symbol(self, text: str) -> tuple[str, int]:
        number, _, symbol = text.partition(" ")
        return number, self.speller.read_symbol(symbol.strip())

    def level(self, text: str) -> Level:
        return self.word.level(read_number(text, "level", 1, len(self.word.levels)))

    def discounts(self, text: str) -> DiscountSet:
        """A level, and "top" after it for the set of k = m."""
        level = read_number(text.removesuffix("top"), "level", 1, self.store.discounts.depth)
        return self.store.discounts.at(level, text.endswith("top"), self.engine.smoothing)

    def sentence(self, text: str) -> Sentence:
        """The page's own unless one is given; and after an @, another order."""
        words, at, order = text.rpartition("@") if "@" in text else (text, "", "")
        engine = Engine(self.store, read_order(order), self.engine.smoothing) if at else self.engine
        return Sentence(self.speller, engine, words.strip() or self.word.sentence.text)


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


def _spelled(scene: Scene, symbol: int) -> str:
    return plain(scene.speller.symbol(symbol))


def _sentence_work(scene: Scene) -> tuple[int, ...]:
    return scene.word.sentence.work_before(len(scene.word.sentence))


def _tally(column: int) -> Callable[[Scene, str], int]:
    return lambda scene, text: scene.discounts(text).counts[column]


FACTS: dict[str, Callable[[Scene, str], object]] = {
    # Of the index
    "rows": lambda scene, _: len(scene.store.fm),
    "tokens": lambda scene, _: f"{scene.store.tokens:,}",
    "sentences": lambda scene, _: f"{scene.store.sentences:,}",
    "sigma": lambda scene, _: scene.store.outcomes,
    "nodes": lambda scene, _: len(scene.store.tree.shape),
    "cached-nodes": lambda scene, _: scene.store.tree.is_cached.rank(len(scene.store.tree.shape)),
    "cache-size": lambda scene, _: numbers.byte_size(scene.store.part_sizes["cached counts"]),
    "index-size": lambda scene, _: numbers.byte_size(sum(scene.store.part_sizes.values())),
    "code-bits": lambda scene, _: code_bits(scene.store, scene.store.fm.bwt),
    "huffman-bits": lambda scene, _: code_bits(
        scene.store, huffman_twin(scene.store) or scene.store.fm.bwt
    ),
    # Of a row, a position or a symbol
    "sa": lambda scene, row: scene.store.fm.locate(scene.row(row)),
    "lcp": lambda scene, row: scene.store.tree.lcp(scene.row(row)),
    "bwt": lambda scene, row: _spelled(scene, scene.store.fm.bwt[scene.row(row)]),
    "lf": lambda scene, row: scene.store.fm.last_to_first(scene.row(row))[1],
    "row-of": lambda scene, position: scene.store.fm.row_of(scene.row(position)),
    "first-row": lambda scene, text: scene.store.fm.first_row(scene.speller.read_symbol(text)),
    "code": lambda scene, text: scene.store.fm.bwt.code(scene.speller.read_symbol(text)),
    "rank": _rank,
    "select": _select,
    "reaching": _reaching,
    "distinct": _distinct,
    # Of a pattern
    "interval": lambda scene, text: numbers.interval(scene.counts(text).interval),
    "lb": lambda scene, text: scene.occurring(text).rows[0],
    "rb": lambda scene, text: scene.occurring(text).rows[1] - 1,
    "count": lambda scene, text: scene.counts(text).frequency,
    "left": lambda scene, text: scene.counts(text).left,
    "right": lambda scene, text: scene.counts(text).right,
    "surrounding": lambda scene, text: scene.counts(text).surrounding,
    "n123": lambda scene, text: numbers.triple(scene.counts(text).n123),
    "n123-prime": lambda scene, text: numbers.triple(scene.counts(text).n123_prime),
    "id": lambda scene, text: scene.occurring(text).node.id,
    "depth": lambda scene, text: scene.occurring(text).node.depth,
    "slot": lambda scene, text: scene.store.tree.is_cached.rank(scene.occurring(text).node.id),
    # Of a level's discounts
    **{f"n{column + 1}": _tally(column) for column in range(4)},
    "discounts": lambda scene, text: ", ".join(map(numbers.short, scene.discounts(text).values)),
    "fallback": lambda scene, text: scene.discounts(text).fallback_reason or "none",
    # Of the page's sentence, or of another
    "log10": lambda scene, text: numbers.signed(scene.sentence(text).log10, 2),
    "perplexity": lambda scene, text: numbers.perplexity(scene.sentence(text).perplexity),
    "scored-tokens": lambda scene, text: len(scene.sentence(text)),
    "steps": lambda scene, _: _sentence_work(scene)[0],
    "ranks": lambda scene, _: f"{_sentence_work(scene)[1]:,}",
    # Of the page's word, and of one of its levels
    "p": lambda scene, k: numbers.probability(
        scene.level(k).log10 if k else scene.word.levels[-1].log10
    ),
    "matched": lambda scene, _: scene.word.sentence.matched[scene.word.number],
    "levels": lambda scene, _: len(scene.word.levels),
    "expected": lambda scene, _: plain(spell_token(expectation(scene.word, 1).likeliest[0][0])),
    "word-rank": lambda scene, _: numbers.ordinal(expectation(scene.word, 0).rank),
    "c": lambda scene, k: scene.level(k).adjusted,
    "d": lambda scene, k: scene.level(k).total,
    "discount": lambda scene, k: numbers.short(scene.level(k).discount),
    "gamma": lambda scene, k: numbers.short(scene.level(k).gamma),
    "share": lambda scene, k: numbers.percent(
        scene.word.shares[read_number(k, "level", 0, len(scene.word.levels))]
    ),
}
