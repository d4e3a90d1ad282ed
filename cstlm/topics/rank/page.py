"""The Rank view: a page for each query on the wavelet tree, and one for the bits of a node.

The traces come from `cstlm/explanations/index/wavelet_queries.py`. The sample of the paper's
Figure 2 uses the figure's code, which is not a Huffman code. On that sample, the pages can switch
to a second wavelet tree that stores the same BWT under a Huffman code.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple, Self, TypeVar

from cstlm.draw.marks import marked
from cstlm.draw.panes import Pane, PaneTree, Row, lazy_choice_list, prose_pane
from cstlm.errors import UsageError, parse_whole_number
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
from cstlm.pages.panes.wavelet_path import WaveletPicture, bits_table, symbol_codes_pane
from cstlm.pages.session import Session
from cstlm.succinct._wavelet import WaveletTree

_ABOUT = """
    The wavelet tree stores the BWT as bits. Each symbol has a code, which is its path from the
    root: 0 goes left and 1 goes right. A node has one bit for each symbol that passes through it.
    Only the bits are stored; the symbols above them are drawn to help you.

    Any prefix code will do. Huffman's gives frequent symbols short paths, which saves both space
    and time. The code in the paper's Figure 2b is not Huffman's; on that sample, c switches.
    """

_MIN_EXAMPLE_SYMBOLS = 3  # An example of interval-symbols that finds fewer shows too little.

Query = TypeVar("Query")


class WaveletQuery(NamedTuple):
    """The subject of a link to these pages: a query, and which of the two trees answers it."""

    query: object  # typed text, the subject of any of these pages, or None for an example
    is_huffman: bool


def _example_query(session: Session, bwt: WaveletTree, query: object) -> RankQuery:
    """Return the RANK query from which a page derives its example.

    A RANK or SELECT query from another tab is carried over. Otherwise the query asks for the first
    symbol of the session's example pattern, at a row where the BWT holds that symbol.
    """
    if isinstance(query, RankQuery):
        return query
    if isinstance(query, SelectQuery):
        return RankQuery(bwt.select(query.symbol, query.occurrence - 1), query.symbol)
    fm = session.store.fm
    first_row, _ = rows_of(session.store, session.pattern)
    # The suffix that starts one position later has the pattern's first symbol in the BWT.
    row = fm.row_of((fm.locate(first_row) + 1) % len(fm))
    return RankQuery(row, bwt[row])


def _split_in_two(text: str, example: str) -> tuple[str, str]:
    """Split input such as "6 a" or "6, a" at its first space. An error message shows `example`."""
    first, _, second = text.strip().partition(" ")
    if not second.strip():
        raise UsageError(f"give two things with a space between them, such as {example}")
    return first.removesuffix(","), second.strip()


@dataclass(frozen=True, eq=False)
class WaveletPage(Page[Query]):
    """The base class of the Rank view's pages. A subclass defines `parse_query`."""

    picture: WaveletPicture = field(kw_only=True)
    has_huffman_tree: bool = field(kw_only=True)  # whether there is a second tree to switch to

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> Query:
        """Return the page's subject, made from typed text, another page's query or an example."""
        raise NotImplementedError

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        query, is_huffman = (
            link_subject if isinstance(link_subject, WaveletQuery) else (link_subject, False)
        )
        huffman_tree = wavelet_queries.huffman_alternative(session.store)
        bwt = huffman_tree if huffman_tree and is_huffman else session.store.fm.bwt
        picture = WaveletPicture(session.formatter.symbol, bwt)
        subject = cls.parse_query(session, bwt, query)
        return cls(session, subject, picture=picture, has_huffman_tree=bool(huffman_tree))

    @property
    def bwt(self) -> WaveletTree:
        """The wavelet tree that the page shows, which is the index's own or the Huffman tree."""
        return self.picture.bwt

    def _on_this_tree(self, query: object) -> WaveletQuery:
        """Wrap a query so that the page which opens it stays on the same tree as this one."""
        return WaveletQuery(query, is_huffman=self.bwt is not self.store.fm.bwt)

    def link_subject(self) -> WaveletQuery:
        return self._on_this_tree(self.subject)

    def submit(self, text: str) -> Outcome:
        return self.open(self.session, self._on_this_tree(text))


class QueryPage(WaveletPage[Query], TracePage[Query, WaveletState]):
    """The base class of the pages that step through a query on a picture of the wavelet tree."""

    def link(self) -> Link | None:
        link = self.current.link
        if link and link.page.startswith("rank"):
            return replace(link, subject=self._on_this_tree(link.subject))
        return link

    def extra_keys(self) -> list[Key]:
        if not self.has_huffman_tree:
            return []
        query, is_huffman = self.link_subject()
        label = "the figure's code" if is_huffman else "Huffman's code"
        on_other_tree = WaveletQuery(query, not is_huffman)
        return [Key("c", label, lambda: self.open(self.session, on_other_tree))]

    def figure(self, hide_answer: bool) -> PaneTree:
        bits = wavelet_queries.code_bits(self.store, self.bwt) if self.picture.is_small else 0
        note = f"{bits:,} bits" if bits else ""
        return self.picture.pane(self.current.state, not hide_answer, note)

    def extra_panes(self) -> PaneTree:
        return symbol_codes_pane(self.formatter, self.bwt, self.current.state)


class RankPage(QueryPage[RankQuery]):
    """Steps through RANK, which counts a symbol's occurrences in the BWT up to a row."""

    name, title, prompt = "rank", "Count a symbol (RANK)", "Row and symbol"
    about = _ABOUT

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> RankQuery:
        formatter = session.formatter
        example = _example_query(session, bwt, query)
        if not isinstance(query, str):
            return example
        row, symbol = _split_in_two(
            query, f"{example.row} {formatter.symbol_as_input(example.symbol)}"
        )
        return RankQuery(
            parse_whole_number(row, "row", 0, len(bwt) - 1), formatter.read_symbol(symbol)
        )

    @cached_property
    def trace(self) -> Trace[WaveletState]:
        return wavelet_queries.rank_trace(self.formatter.symbol, self.bwt, self.subject)

    @property
    def text(self) -> str:
        return f"{self.subject.row} {self.formatter.symbol_as_input(self.subject.symbol)}"

    @property
    def question(self) -> str:
        row, symbol = self.subject
        return f"How often is ‘{self.formatter.symbol(symbol)}’ in rows 0 to {row} of the BWT?"

    @property
    def breadcrumb(self) -> str:
        return f"RANK({self.subject.row}, {self.formatter.symbol(self.subject.symbol)})"


class SelectPage(QueryPage[SelectQuery]):
    """Steps through SELECT, which finds the row of a symbol's nth occurrence in the BWT."""

    name, title, prompt = "rank/select", "Find one (SELECT)", "Occurrence and symbol"
    about = _ABOUT

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> SelectQuery:
        row, symbol = _example_query(session, bwt, query)
        if not isinstance(query, str):
            return SelectQuery(max(bwt.rank(symbol, row + 1), 1), symbol)
        number, word = _split_in_two(query, f"1 {session.formatter.symbol_as_input(symbol)}")
        symbol = session.formatter.read_symbol(word)
        return SelectQuery(
            parse_whole_number(number, "occurrence", 1, bwt.rank(symbol, len(bwt))), symbol
        )

    @cached_property
    def trace(self) -> Trace[WaveletState]:
        return wavelet_queries.select_trace(self.formatter.symbol, self.bwt, self.subject)

    @property
    def text(self) -> str:
        return f"{self.subject.occurrence} {self.formatter.symbol_as_input(self.subject.symbol)}"

    @property
    def question(self) -> str:
        occurrence, symbol = self.subject
        return (
            f"In which row is the {numbers.ordinal(occurrence)} ‘{self.formatter.symbol(symbol)}’?"
        )


class IntervalPage(QueryPage[IntervalQuery]):
    """Steps through interval-symbols, which lists the distinct symbols in a range of the BWT."""

    name, title, prompt = "rank/interval", "List the symbols", "First and last row"
    about = (
        _ABOUT + "\n    For a pattern's rows, the symbols that are listed are its left contexts."
    )

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> IntervalQuery:
        if isinstance(query, IntervalQuery):
            return query
        start, stop = rows_of(session.store, session.pattern)
        if bwt.count_distinct(start, stop) < _MIN_EXAMPLE_SYMBOLS:
            # The pattern's last symbol alone has at least as many distinct predecessors.
            start, stop = session.store.fm.search(session.pattern.symbols[-1:])
        if not isinstance(query, str):
            return IntervalQuery(start, stop - 1)
        lower, upper = _split_in_two(query.strip(" []"), f"{start} {stop - 1}")
        first = parse_whole_number(lower, "first row", 0, len(bwt) - 1)
        return IntervalQuery(first, parse_whole_number(upper, "last row", first, len(bwt) - 1))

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
    """Lists the bits of one node of the wavelet tree. The row selects a bit."""

    name, title, prompt, row_name = "rank/bits", "Stored bits", "Node", "bit"
    about = (
        _ABOUT
        + """
    This page lists one node's bits, with the running counts that a rank reads off. To see another
    node, type its path, such as 01, or "root".
    """
    )

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> NodeBits:
        if isinstance(query, NodeBits):
            return query
        if not isinstance(query, str):
            row, symbol = _example_query(session, bwt, query)
            return NodeBits("", 0, row + 1, bwt.code(symbol)[0])
        path = "" if query.strip().lower() == "root" else query.strip()
        if any(bit not in "01" for bit in path):
            raise UsageError("a node is a path of 0s and 1s, such as 01, or the word root")
        for depth in range(len(path) + 1):
            if bwt.leaf_at(path[:depth]) is not None:
                raise UsageError(
                    f"{path[:depth]} is a leaf, which has no bits; give a shorter path"
                )
        return NodeBits(path, 0, 0)

    @classmethod
    def open(cls, session: Session, link_subject: object) -> Self:
        page = super().open(session, link_subject)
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
    def breadcrumb(self) -> str:
        return f"bits of {wavelet_queries.node_name(self.subject.path)}"

    def _bwt_row(self) -> int:
        """Return the row of the BWT that the selected bit belongs to."""
        rows, _ = self.bwt.node_symbols(self.subject.path, self.row, self.row + 1)
        return int(rows[0])

    def link(self) -> Link:
        return Link("index", self._bwt_row(), "its row")

    def panes(self) -> PaneTree:
        # The 1s of a node are the symbols that reach its right child.
        ones = self.bwt.rank_path(self.subject.path + "1", self._bwt_row() + 1)[-1]
        zeros = numbers.counted(self.row + 1 - ones, "zero")
        totals = marked("result.strong", f"{zeros} and {numbers.counted(ones, 'one')}")
        explanation = prose_pane(
            f"Up to the chosen bit there are {totals}.",
            (
                "A stored total and one instruction give that. Of this table, only the bits are "
                "stored."
            ),
        )
        table = lazy_choice_list(
            self.rows,
            lambda shown, _: bits_table(self.formatter, self.bwt, self.subject, shown),
            self.row,
            headings=1,
        )
        node = wavelet_queries.node_name(self.subject.path)
        title = f"The {numbers.counted(self.rows, 'bit')} of {node}"
        return Row(
            Pane(title, table, min_width=60, max_width=84),
            replace(explanation, min_width=52, max_width=60),
        )
