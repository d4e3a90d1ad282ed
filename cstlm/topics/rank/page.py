"""The Rank view: queries on the wavelet tree, and the bits of its nodes."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

from cstlm.draw.marks import Block, marked
from cstlm.errors import UsageError, read_number
from cstlm.index.counts import rows_of
from cstlm.topics import numbers
from cstlm.topics.layout import (
    BORDER_HEIGHT,
    BORDER_WIDTH,
    Drawing,
    around,
    choices,
    panel,
    place_note,
    prose,
)
from cstlm.topics.page import Key, Outcome, Page, Replace, TracePage
from cstlm.topics.rank import steps as wavelet
from cstlm.topics.rank.picture import WaveletPicture, bits_table
from cstlm.topics.rank.steps import IntervalQuery, RankQuery, SelectQuery, Stretch, WaveletState
from cstlm.topics.session import Session
from cstlm.topics.steps import Link, Step

_ABOUT = """
    The wavelet tree stores the BWT as bits. Each symbol has a code, which is its path from the
    root: 0 goes left and 1 goes right. A node has one bit for each symbol that passes through it.
    Only the bits are stored; the symbols above them are drawn to help you.

    Any prefix code will do. Huffman's gives frequent symbols short paths, which saves both space
    and time. The code in the paper's Figure 2b is not Huffman's; on that sample, h switches.
    """


class Query(NamedTuple):
    """A page's subject, and which of two trees it is put to."""

    query: object
    is_huffman: bool


class WaveletPage(Page):
    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self.query, self.is_huffman = subject if isinstance(subject, Query) else (subject, False)
        self._twin = wavelet.huffman_twin(self.store)
        self.bwt = self._twin if self._twin and self.is_huffman else self.store.fm.bwt

    def place(self) -> Link:
        return replace(super().place(), subject=Query(self.query, self.is_huffman))

    def submit(self, text: str) -> Outcome:
        return Replace(Link(self.name, Query(text, self.is_huffman)))

    def on_this_tree(self, link: Link | None) -> Link | None:
        if link is None or not link.page.startswith("rank"):
            return link
        return replace(link, subject=Query(link.subject, self.is_huffman))

    def example(self) -> RankQuery:
        """The query of another page, or a RANK that the search for the example pattern needs."""
        query, fm = self.query, self.store.fm
        if isinstance(query, RankQuery):
            return query
        if isinstance(query, SelectQuery):
            return RankQuery(self.bwt.select(query.symbol, query.occurrence - 1), query.symbol)
        row = fm.row_of((fm.locate(rows_of(self.store, self.session.pattern)[0]) + 1) % len(fm))
        return RankQuery(row, self.bwt[row])


class QueryPage(WaveletPage, TracePage[WaveletState]):
    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        self._picture = WaveletPicture(self.speller, self.bwt)
        self.figure_width = self._picture.least_width

    def parts(self, text: str, example: str) -> tuple[str, str]:
        first, _, second = text.strip().partition(" ")
        if not second.strip():
            raise UsageError(f"give two things with a space between them, such as {example}")
        return first.removesuffix(","), second.strip()

    def link(self) -> Link | None:
        return self.on_this_tree(self.current.link)

    def keys(self) -> list[Key]:
        switched = Replace(Link(self.name, Query(self.query, not self.is_huffman)))
        label = "the figure's code" if self.is_huffman else "Huffman's code"
        return [Key("h", label, lambda: switched)] if self._twin else []

    def picture(self, step: Step[WaveletState], width: int, height: int) -> Block:
        return self._picture.panel(step.state, width, height, has_codes=not self.is_veiled)

    def extra(self, step: Step[WaveletState]) -> Drawing:
        return partial(self._picture.code_panel, step.state)


class RankPage(QueryPage):
    name, title, prompt = "rank", "RANK", "Row and symbol"
    about = (
        _ABOUT
        + """
    RANK(BWT, i, c) counts c in rows 0 to i. Row i is counted, as in Figure 2.
    """
    )

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        if isinstance(self.query, str):
            row, symbol = self.parts(self.query, self._typed(self.example()))
            last = len(self.bwt) - 1
            self.query = RankQuery(
                read_number(row, "row", 0, last), self.speller.read_symbol(symbol)
            )
        query = self.query = self.example()
        self.text, self.trace = (
            self._typed(query),
            wavelet.rank_trace(self.speller, self.bwt, query),
        )

    def _typed(self, query: RankQuery) -> str:
        return f"{query.row} {self.speller.typed_symbol(query.symbol)}"

    @property
    def crumb(self) -> str:
        row, symbol = self.example()
        return f"RANK({row}, {self.speller.symbol(symbol)})"


class SelectPage(QueryPage):
    name, title, prompt = "rank/select", "SELECT", "Occurrence and symbol"
    about = (
        _ABOUT
        + """
    SELECT(BWT, i, c) is the row of the i-th c, where the first is number 1.
    """
    )

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        row, symbol = self.example()
        occurrence = max(self.bwt.rank(symbol, row + 1), 1)
        if isinstance(self.query, str):
            number, word = self.parts(self.query, f"1 {self.speller.typed_symbol(symbol)}")
            symbol = self.speller.read_symbol(word)
            occurrence = read_number(number, "occurrence", 1, self.bwt.rank(symbol, len(self.bwt)))
        query = self.query = SelectQuery(occurrence, symbol)
        self.text = f"{occurrence} {self.speller.typed_symbol(symbol)}"
        self.trace = wavelet.select_trace(self.speller, self.bwt, query)


class IntervalPage(QueryPage):
    name, title, prompt = "rank/interval", "interval-symbols", "First and last row"
    about = (
        _ABOUT
        + """
    interval-symbols lists the different symbols in a range of the BWT. For a pattern's rows, those
    are its left contexts, and their number is N1+(•α).
    """
    )

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        start, stop = rows_of(self.store, session.pattern)
        if self.store.fm.bwt.count_distinct(start, stop) < 3:  # too few to show much
            start, stop = self.store.fm.search(session.pattern.symbols[-1:])
        query = (
            self.query if isinstance(self.query, IntervalQuery) else IntervalQuery(start, stop - 1)
        )
        if isinstance(self.query, str):
            lower, upper = self.parts(self.query.strip(" []"), f"{start} {stop - 1}")
            first = read_number(lower, "first row", 0, len(self.bwt) - 1)
            query = IntervalQuery(first, read_number(upper, "last row", first, len(self.bwt) - 1))
        self.query, self.text = query, f"{query.first} {query.last}"
        self.trace = wavelet.interval_trace(self.speller, self.bwt, query)


class BitsPage(WaveletPage):
    name, title, prompt = "rank/bits", "Bits", "Node"
    step_name = row_name = "bit"
    about = (
        _ABOUT
        + """
    This page lists one node's bits, with the running counts that a rank reads off. To see another
    node, type its path, such as 01, or "root".
    """
    )

    def __init__(self, session: Session, subject: object) -> None:
        super().__init__(session, subject)
        stretch = self.query
        if isinstance(stretch, str):
            stretch = Stretch(self._read_path(stretch.strip()), 0, 0)
        elif not isinstance(stretch, Stretch):
            row, symbol = self.example()
            stretch = Stretch("", 0, row + 1, self.bwt.code(symbol)[0])
        self.query = self._stretch = stretch
        self.text = stretch.path or "root"
        self._size = self.bwt.rank_path(stretch.path, len(self.bwt))[-1]
        self.go_to_row(stretch.stop - 1)

    def _read_path(self, text: str) -> str:
        path = "" if text.lower() == "root" else text
        if path.strip("01"):
            raise UsageError("a node is a path of 0s and 1s, such as 01, or the word root")
        for depth in range(len(path) + 1):
            if self.bwt.leaf_at(path[:depth]) is not None:
                raise UsageError(
                    f"{path[:depth]} is a leaf, which has no bits; give a shorter path"
                )
        return path

    @property
    def rows(self) -> int:
        return self._size

    @property
    def crumb(self) -> str:
        return f"bits of {wavelet.node_name(self._stretch.path)}"

    def _source_row(self) -> int:
        return int(self.bwt.node_symbols(self._stretch.path, self.row, self.row + 1)[0][0])

    def link(self) -> Link:
        return Link("index", self._source_row(), "its row")

    def draw(self, width: int, height: int) -> Block:
        stretch, inner = self._stretch, width - BORDER_WIDTH
        ones = self.bwt.rank_path(stretch.path + "1", self._source_row() + 1)[-1]
        zeros = numbers.counted(self.row + 1 - ones, "zero")
        found = marked("result.strong", f"{zeros} and {numbers.counted(ones, 'one')}")
        told = prose(
            f"Up to the chosen bit there are {found}. "
            + "A stored total and one instruction give that. Of this table, "
            "only the bits are stored.",
            width,
        )
        shown = around(self.row, self.rows, height - len(told) - BORDER_HEIGHT - 1)
        lines = choices(bits_table(self.speller, self.bwt, stretch, shown), shown, self.row, inner)
        title = f"The {numbers.counted(self.rows, 'bit')} of {wavelet.node_name(stretch.path)}"
        return panel(title, lines, width, height - len(told), place_note(shown, self.rows)) + told
