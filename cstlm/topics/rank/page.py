"""The Rank view: queries on the wavelet tree, and the bits of its nodes."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

from cstlm.draw.marks import marked
from cstlm.draw.panes import Pane, PaneTree, Row, listing, prose
from cstlm.errors import UsageError, read_number
from cstlm.explanations import numbers
from cstlm.explanations.index import wavelet_queries
from cstlm.explanations.index.wavelet_queries import (
    IntervalQuery,
    NodeBits,
    RankQuery,
    SelectQuery,
    WaveletState,
)
from cstlm.explanations.trace import Link, Trace
from cstlm.index.counts import rows_of
from cstlm.pages.page import Key, Outcome, Page, TracePage
from cstlm.pages.panes.wavelet_path import WaveletPicture, bits_table, code_pane
from cstlm.pages.session import Session
from cstlm.succinct._wavelet import WaveletTree

_ABOUT = """
    The wavelet tree stores the BWT as bits. Each symbol has a code, which is its path from the
    root: 0 goes left and 1 goes right. A node has one bit for each symbol that passes through it.
    Only the bits are stored; the symbols above them are drawn to help you.

    Any prefix code will do. Huffman's gives frequent symbols short paths, which saves both space
    and time. The code in the paper's Figure 2b is not Huffman's; on that sample, c switches.
    """

Asked = TypeVar("Asked")


class WaveletQuery(NamedTuple):
    """What a link to these pages may hold: a query, and which of two trees it is put to."""

    query: object
    is_huffman: bool


def _example(session: Session, bwt: WaveletTree, query: object) -> RankQuery:
    """The query of another page, or a RANK that the search for the example pattern needs."""
    if isinstance(query, RankQuery):
        return query
    if isinstance(query, SelectQuery):
        return RankQuery(bwt.select(query.symbol, query.occurrence - 1), query.symbol)
    fm = session.store.fm
    row = fm.row_of((fm.locate(rows_of(session.store, session.pattern)[0]) + 1) % len(fm))
    return RankQuery(row, bwt[row])


def _two_parts(text: str, example: str) -> tuple[str, str]:
    first, _, second = text.strip().partition(" ")
    if not second.strip():
        raise UsageError(f"give two things with a space between them, such as {example}")
    return first.removesuffix(","), second.strip()


@dataclass(frozen=True, eq=False)
class WaveletPage(Page[Asked]):
    picture: WaveletPicture = field(kw_only=True)
    has_twin: bool = field(kw_only=True)  # the index's code is not Huffman's

    @classmethod
    def read(cls, session: Session, bwt: WaveletTree, query: object) -> Asked:
        raise NotImplementedError

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        query, is_huffman = given if isinstance(given, WaveletQuery) else (given, False)
        twin = wavelet_queries.huffman_twin(session.store)
        bwt = twin if twin and is_huffman else session.store.fm.bwt
        picture = WaveletPicture(session.formatter.symbol, bwt)
        return cls(session, cls.read(session, bwt, query), picture=picture, has_twin=bool(twin))

    @property
    def bwt(self) -> WaveletTree:
        return self.picture.bwt

    def _on_this_tree(self, query: object) -> WaveletQuery:
        return WaveletQuery(query, self.bwt is not self.store.fm.bwt)

    def given(self) -> WaveletQuery:
        return self._on_this_tree(self.subject)

    def submit(self, text: str) -> Outcome:
        return self.open(self.session, self._on_this_tree(text))


class QueryPage(WaveletPage[Asked], TracePage[Asked, WaveletState]):
    def link(self) -> Link | None:
        link = self.current.link
        if link and link.page.startswith("rank"):
            return replace(link, subject=self._on_this_tree(link.subject))
        return link

    def own_keys(self) -> list[Key]:
        query, is_huffman = self.given()
        label, other = (
            "the figure's code" if is_huffman else "Huffman's code",
            WaveletQuery(query, not is_huffman),
        )
        return [Key("c", label, lambda: self.open(self.session, other))] if self.has_twin else []

    def figure(self, hide_answer: bool) -> PaneTree:
        bits = wavelet_queries.code_bits(self.store, self.bwt) if self.picture.is_small else 0
        return self.picture.pane(
            self.current.state, not hide_answer, f"{bits:,} bits" if bits else ""
        )

    def extra(self) -> PaneTree:
        return code_pane(self.formatter, self.bwt, self.current.state)


class RankPage(QueryPage[RankQuery]):
    name, title, prompt = "rank", "Count a symbol (RANK)", "Row and symbol"
    about = _ABOUT

    @classmethod
    def read(cls, session: Session, bwt: WaveletTree, query: object) -> RankQuery:
        example, formatter = _example(session, bwt, query), session.formatter
        if not isinstance(query, str):
            return example
        row, symbol = _two_parts(query, f"{example.row} {formatter.typed_symbol(example.symbol)}")
        return RankQuery(read_number(row, "row", 0, len(bwt) - 1), formatter.read_symbol(symbol))

    @cached_property
    def trace(self) -> Trace[WaveletState]:
        return wavelet_queries.rank_trace(self.formatter.symbol, self.bwt, self.subject)

    @property
    def text(self) -> str:
        return f"{self.subject.row} {self.formatter.typed_symbol(self.subject.symbol)}"

    @property
    def question(self) -> str:
        row, symbol = self.subject
        return f"How often is ‘{self.formatter.symbol(symbol)}’ in rows 0 to {row} of the BWT?"

    @property
    def crumb(self) -> str:
        return f"RANK({self.subject.row}, {self.formatter.symbol(self.subject.symbol)})"


class SelectPage(QueryPage[SelectQuery]):
    name, title, prompt = "rank/select", "Find one (SELECT)", "Occurrence and symbol"
    about = _ABOUT

    @classmethod
    def read(cls, session: Session, bwt: WaveletTree, query: object) -> SelectQuery:
        row, symbol = _example(session, bwt, query)
        if not isinstance(query, str):
            return SelectQuery(max(bwt.rank(symbol, row + 1), 1), symbol)
        number, word = _two_parts(query, f"1 {session.formatter.typed_symbol(symbol)}")
        symbol = session.formatter.read_symbol(word)
        return SelectQuery(read_number(number, "occurrence", 1, bwt.rank(symbol, len(bwt))), symbol)

    @cached_property
    def trace(self) -> Trace[WaveletState]:
        return wavelet_queries.select_trace(self.formatter.symbol, self.bwt, self.subject)

    @property
    def text(self) -> str:
        return f"{self.subject.occurrence} {self.formatter.typed_symbol(self.subject.symbol)}"

    @property
    def question(self) -> str:
        occurrence, symbol = self.subject
        return (
            f"In which row is the {numbers.ordinal(occurrence)} ‘{self.formatter.symbol(symbol)}’?"
        )


class IntervalPage(QueryPage[IntervalQuery]):
    name, title, prompt = "rank/interval", "List the symbols", "First and last row"
    about = (
        _ABOUT + "\n    For a pattern's rows, the symbols that are listed are its left contexts."
    )

    @classmethod
    def read(cls, session: Session, bwt: WaveletTree, query: object) -> IntervalQuery:
        if isinstance(query, IntervalQuery):
            return query
        start, stop = rows_of(session.store, session.pattern)
        if bwt.count_distinct(start, stop) < 3:  # too few to show much
            start, stop = session.store.fm.search(session.pattern.symbols[-1:])
        if not isinstance(query, str):
            return IntervalQuery(start, stop - 1)
        lower, upper = _two_parts(query.strip(" []"), f"{start} {stop - 1}")
        first = read_number(lower, "first row", 0, len(bwt) - 1)
        return IntervalQuery(first, read_number(upper, "last row", first, len(bwt) - 1))

    @property
    def trace(self) -> Trace[WaveletState]:
        return wavelet_queries.interval_trace(self.formatter.symbol, self.bwt, self.subject)

    @property
    def text(self) -> str:
        return f"{self.subject.first} {self.subject.last}"

    @property
    def question(self) -> str:
        return f"Which different symbols are in rows {self.subject.first} to {self.subject.last}?"


class BitsPage(WaveletPage[NodeBits]):
    name, title, prompt, row_name = "rank/bits", "Stored bits", "Node", "bit"
    about = (
        _ABOUT
        + """
    This page lists one node's bits, with the running counts that a rank reads off. To see another
    node, type its path, such as 01, or "root".
    """
    )

    @classmethod
    def read(cls, session: Session, bwt: WaveletTree, query: object) -> NodeBits:
        if isinstance(query, NodeBits):
            return query
        if not isinstance(query, str):
            row, symbol = _example(session, bwt, query)
            return NodeBits("", 0, row + 1, bwt.code(symbol)[0])
        path = "" if query.strip().lower() == "root" else query.strip()
        if path.strip("01"):
            raise UsageError("a node is a path of 0s and 1s, such as 01, or the word root")
        for depth in range(len(path) + 1):
            if bwt.leaf_at(path[:depth]) is not None:
                raise UsageError(
                    f"{path[:depth]} is a leaf, which has no bits; give a shorter path"
                )
        return NodeBits(path, 0, 0)

    @classmethod
    def open(cls, session: Session, given: object) -> Self:
        page = super().open(session, given)
        return page.at_row(page.subject.stop - 1)

    @property
    def text(self) -> str:
        return self.subject.path or "root"

    @property
    def question(self) -> str:
        return f"What is really stored at {wavelet_queries.node_name(self.subject.path)}?"

    @property
    def rows(self) -> int:
        return self.bwt.rank_path(self.subject.path, len(self.bwt))[-1]

    @property
    def crumb(self) -> str:
        return f"bits of {wavelet_queries.node_name(self.subject.path)}"

    def _source_row(self) -> int:
        return int(self.bwt.node_symbols(self.subject.path, self.row, self.row + 1)[0][0])

    def link(self) -> Link:
        return Link("index", self._source_row(), "its row")

    def panes(self) -> PaneTree:
        ones = self.bwt.rank_path(self.subject.path + "1", self._source_row() + 1)[-1]
        zeros = numbers.counted(self.row + 1 - ones, "zero")
        found = marked("result.strong", f"{zeros} and {numbers.counted(ones, 'one')}")
        told = prose(
            f"Up to the chosen bit there are {found}.",
            (
                "A stored total and one instruction give that. Of this table, only the bits are "
                "stored."
            ),
        )
        table = listing(
            self.rows,
            lambda shown, _: bits_table(self.formatter, self.bwt, self.subject, shown),
            self.row,
            1,
        )
        node = wavelet_queries.node_name(self.subject.path)
        title = f"The {numbers.counted(self.rows, 'bit')} of {node}"
        return Row(
            Pane(title, table, narrowest=60, widest=84), replace(told, narrowest=52, widest=60)
        )
