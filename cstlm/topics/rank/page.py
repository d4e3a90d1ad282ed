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
from cstlm.explanations.index.tree_nodes import format_label, node_with_rows, read_node
from cstlm.explanations.index.wavelet_queries import (
    IntervalQuery,
    NodeBits,
    RankQuery,
    SelectQuery,
    WaveletState,
    row_span,
)
from cstlm.explanations.trace import Link, Trace
from cstlm.index.counts import rows_of
from cstlm.pages.narration import step_panes, steps_to_measure
from cstlm.pages.page import Key, Outcome, Page, TracePage
from cstlm.pages.panes.wavelet_path import WaveletPicture, bits_table, symbol_codes_pane
from cstlm.pages.session import Session
from cstlm.pages.tree_page import has_example_pattern
from cstlm.succinct._wavelet import WaveletTree

_ABOUT = """
    The wavelet tree stores the BWT as bits. Each symbol has a code, which is its path from the
    root: 0 goes left and 1 goes right. A node has one bit for each symbol that passes through it.
    Only the bits are stored. The symbols are drawn to make the tree easier to read.

    Any prefix code works. A Huffman code gives frequent symbols short paths, which saves both space
    and time. The paper's Figure 2b uses a different code; on that sample, press c to switch between
    the two.
    """

_MIN_EXAMPLE_SYMBOLS = 3  # An example of interval-symbols that finds fewer shows too little.

Query = TypeVar("Query")


class WaveletQuery(NamedTuple):
    """The subject of a link to these pages: a query, and which of the two trees answers it."""

    query: object  # typed text, the subject of any of these pages, or None for an example
    is_huffman: bool


def _example_query(session: Session, bwt: WaveletTree, query: object) -> RankQuery:
    """Return the RANK query from which a page derives its example.

    A RANK or SELECT query from a link is carried over. Otherwise the query asks for the first
    symbol of the session's pattern, at a row where that symbol precedes the rest of the pattern.
    """
    if isinstance(query, RankQuery):
        return query
    if isinstance(query, SelectQuery):
        return RankQuery(bwt.select(query.symbol, query.occurrence - 1), query.symbol)
    fm = session.store.fm
    first_row, _ = rows_of(session.store, session.occurring_pattern)
    # The suffix that starts one position later has the pattern's first symbol in the BWT.
    row = fm.row_of((fm.locate(first_row) + 1) % len(fm))
    return RankQuery(row, bwt[row])


def _split_in_two(text: str, parts: str, example: str) -> tuple[str, str]:
    """Split input such as "6 a" or "6, a" at its first space. An error names the two `parts`."""
    first, _, second = text.strip().partition(" ")
    if not second.strip():
        raise UsageError(f"the query needs {parts}; separate them with a space, as in {example}")
    return first.removesuffix(","), second.strip()


@dataclass(frozen=True, eq=False)
class WaveletPage(Page[Query]):
    """The base class of the Rank view's pages. A subclass defines `parse_query`."""

    picture: WaveletPicture = field(kw_only=True)
    has_huffman_tree: bool = field(kw_only=True)  # whether there is a second tree to switch to

    follows = "pattern"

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
        picture = WaveletPicture(session.formatter, bwt)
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

    @property
    def address_settings(self) -> dict[str, str]:
        return {"code": "huffman"} if self.link_subject().is_huffman else {}

    def with_address_setting(self, name: str, value: str) -> Self:
        if name != "code":
            return super().with_address_setting(name, value)
        if value != "huffman":
            raise UsageError(f"there is no code ‘{value:.20}’; write code=huffman, or leave it out")
        return self.open(self.session, WaveletQuery(self.subject, is_huffman=True))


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
        label = "paper's code" if is_huffman else "Huffman code"
        on_other_tree = WaveletQuery(query, not is_huffman)
        return [Key("c", label, lambda: self.open(self.session, on_other_tree))]

    def figure(self, hide_answer: bool) -> PaneTree:
        bits = wavelet_queries.code_bits(self.store, self.bwt) if self.picture.is_small else 0
        note = f"{bits:,} bits in all" if bits else ""
        states = (step.state for step in self.trace)
        state = self.current.state
        if not hide_answer:
            state = state._replace(route=self._route_ahead())
        return self.picture.pane(state, states, not hide_answer, note)

    def _route_ahead(self) -> str:
        """Return the path to draw, which includes the nodes that the query is about to visit."""
        return self.current.state.route

    def panes(self) -> PaneTree:
        trace, figure = self.trace, self.figure(hide_answer=False)
        codes = symbol_codes_pane(self.formatter, self.bwt, self.current.state)
        return step_panes(trace, self.current, figure, codes, steps_to_measure(trace))


class RankPage(QueryPage[RankQuery]):
    """Steps through RANK, which counts a symbol's occurrences in the BWT up to a row."""

    name, title, prompt = "rank", "RANK", "Row and symbol"
    about = f"""
    RANK(BWT, i, c) is the number of times that the symbol c occurs in rows 0 to i of the BWT. As in
    the paper, row i itself is included. Some libraries, such as sdsl, stop just before position i,
    so their rank(i + 1, c) equals this RANK(BWT, i, c).

    Type a row and a symbol to trace another query. Press s to see SELECT, the inverse of RANK, or
    Enter to see the bits that a node stores.
    {_ABOUT}"""

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> RankQuery:
        formatter = session.formatter
        example = _example_query(session, bwt, query)
        if not isinstance(query, str):
            return example
        row, symbol = _split_in_two(
            query,
            "a row and a symbol",
            f"{example.row} {formatter.symbol_as_input(example.symbol)}",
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
        name = self.formatter.symbol(symbol)
        return f"How often does ‘{name}’ occur in {row_span(0, row)} of the BWT?"

    def extra_keys(self) -> list[Key]:
        select = Link(SelectPage.name, self.link_subject())
        return [Key("s", "SELECT", lambda: select), *super().extra_keys()]

    @property
    def breadcrumb(self) -> str:
        return f"RANK({self.subject.row}, {self.formatter.symbol(self.subject.symbol)})"


class SelectPage(QueryPage[SelectQuery]):
    """Steps through SELECT, which finds the row of a symbol's nth occurrence in the BWT."""

    name, title, prompt = "rank/select", "SELECT", "Occurrence and symbol"
    about = f"""
    SELECT(BWT, i, c) is the row of the BWT that holds the i-th occurrence of the symbol c.
    Occurrences are numbered from 1, and rows from 0. Type a number and a symbol to trace another
    query.
    {_ABOUT}"""

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> SelectQuery:
        row, symbol = _example_query(session, bwt, query)
        if not isinstance(query, str):
            return SelectQuery(max(bwt.rank(symbol, row + 1), 1), symbol)
        example = f"1 {session.formatter.symbol_as_input(symbol)}"
        number, word = _split_in_two(query, "a number and a symbol", example)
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
        name = self.formatter.symbol(symbol)
        return f"Which row of the BWT holds the {numbers.ordinal(occurrence)} ‘{name}’?"


class IntervalPage(QueryPage[IntervalQuery]):
    """Steps through interval-symbols, which lists the distinct symbols in a range of the BWT."""

    name, title, prompt = "rank/interval", "Symbols in a range", "First and last row"
    about = f"""
    The interval-symbols query lists the distinct symbols in a range of rows of the BWT. If the
    range is the interval of a pattern α, these are the symbols that precede α, and their number is
    the continuation count N1+(•α). Type the first and the last row to trace another range.
    {_ABOUT}"""

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> IntervalQuery:
        if isinstance(query, IntervalQuery):
            return query
        start, stop = rows_of(session.store, session.occurring_pattern)
        if bwt.count_distinct(start, stop) < _MIN_EXAMPLE_SYMBOLS and has_example_pattern(session):
            # The pattern's last symbol alone has at least as many distinct predecessors.
            start, stop = session.store.fm.search(session.pattern.symbols[-1:])
        if not isinstance(query, str):
            return IntervalQuery(start, stop - 1)
        lower, upper = _split_in_two(query.strip(" []"), "two rows", f"{start} {stop - 1}")
        first = parse_whole_number(lower, "first row", 0, len(bwt) - 1)
        return IntervalQuery(first, parse_whole_number(upper, "last row", first, len(bwt) - 1))

    @property
    def trace(self) -> Trace[WaveletState]:
        return wavelet_queries.interval_trace(self.formatter.symbol, self.bwt, self.subject)

    def _route_ahead(self) -> str:
        """Return the path to the next leaf that the query reaches."""
        routes = (self.trace[step].state.route for step in range(self.step, self.steps))
        leaves = (route for route in routes if self.bwt.leaf_at(route) is not None)
        return next(leaves, self.current.state.route)

    @property
    def text(self) -> str:
        return f"{self.subject.first} {self.subject.last}"

    @property
    def question(self) -> str:
        first, last = self.subject
        tree, rows = self.store.tree, row_span(first, last)
        if first < last and (handle := node_with_rows(tree, (first, last + 1))):
            label = format_label(self.formatter, read_node(tree, handle))
            return f"Which symbols precede {label} (BWT {rows})?"
        return f"Which distinct symbols occur in {rows} of the BWT?"


class BitsPage(WaveletPage[NodeBits]):
    """Lists the bits of one node of the wavelet tree. The row selects a bit."""

    name, title, prompt, row_name = "rank/bits", "Stored bits", "Node", "bit"
    about = f"""
    This page lists the bits of one node of the wavelet tree, with the number of zeros and ones up
    to each bit. A RANK query needs one of these numbers at each node on its path. To see another
    node, type its path from the root, such as 01, or the word "root".
    {_ABOUT}"""

    @classmethod
    def parse_query(cls, session: Session, bwt: WaveletTree, query: object) -> NodeBits:
        if isinstance(query, NodeBits):
            return query
        if not isinstance(query, str):
            row, symbol = _example_query(session, bwt, query)
            return NodeBits("", 0, row + 1, bwt.code(symbol)[0])
        path = "" if query.strip().lower() == "root" else query.strip()
        if any(bit not in "01" for bit in path):
            raise UsageError("that is not a node; type a path of 0s and 1s, such as 01, or root")
        for depth in range(len(path) + 1):
            if bwt.leaf_at(path[:depth]) is not None:
                raise UsageError(
                    f"node {path[:depth]} is a leaf, so it has no bits; type a shorter path"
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
    def address_input(self) -> str:
        # The input is read before `code` is, and a path may exist in only one of the two trees.
        return "root" if self.link_subject().is_huffman else self.text

    @property
    def address_settings(self) -> dict[str, str]:
        """The code, the node of a Huffman tree, and the bits that the linking query examined."""
        _, start, stop, bit, _ = self.subject
        settings = super().address_settings
        if self.address_input != self.text:
            settings["node"] = self.text
        if start < stop:
            settings["bits"] = f"{start + 1}-{stop}"
        return settings | ({"value": bit} if bit else {})

    def with_address_setting(self, name: str, value: str) -> Self:
        if name == "node":
            return self.open(self.session, self._on_this_tree(value))
        if name == "bits":
            lower, _, upper = value.partition("-")
            first = parse_whole_number(lower, "first bit", 1, self.rows)
            last = parse_whole_number(upper, "last bit", first, self.rows)
            return self.open(
                self.session, self._on_this_tree(self.subject._replace(start=first - 1, stop=last))
            )
        if name == "value":
            bit = str(parse_whole_number(value, "value of the bit", 0, 1))
            return self.open(self.session, self._on_this_tree(self.subject._replace(bit=bit)))
        return super().with_address_setting(name, value)

    @property
    def question(self) -> str:
        return (
            f"What does {wavelet_queries.node_name(self.subject.path)} of the wavelet tree store?"
        )

    @property
    def rows(self) -> int:
        return self.bwt.rank_path(self.subject.path, len(self.bwt))[-1]

    @property
    def breadcrumb(self) -> str:
        return f"Bits of {wavelet_queries.node_name(self.subject.path)}"

    def _bwt_row(self) -> int:
        """Return the row of the BWT that the selected bit belongs to."""
        rows, _ = self.bwt.node_symbols(self.subject.path, self.row, self.row + 1)
        return int(rows[0])

    def link(self) -> Link:
        return Link("index", self._bwt_row(), "this row of the suffix array")

    def panes(self) -> PaneTree:
        # The 1s of a node are the symbols that reach its right child.
        ones = self.bwt.rank_path(self.subject.path + "1", self._bwt_row() + 1)[-1]
        zeros = wavelet_queries.count_of_bits(self.row + 1 - ones, "0")
        totals = marked("result.strong", f"{zeros} and {wavelet_queries.count_of_bits(ones, '1')}")
        finding = f"contain {totals}" if self.row else f"is a {marked('result.strong', ones)}"
        explanation = prose_pane(
            f"The {wavelet_queries.first_bits(self.row + 1)} {finding}.",
            "The index stores only the bits, and a running count at regular intervals. A rank "
            "query starts from the last stored count, and counts the remaining ones with the "
            "processor's popcount instruction.",
        )
        table = lazy_choice_list(
            self.rows,
            lambda shown, _: (
                bits_table(self.formatter, self.bwt, self.subject, shown) if shown else []
            ),
            self.row,
            headings=1,
        )
        node = wavelet_queries.node_name(self.subject.path)
        title = f"The {numbers.counted(self.rows, 'bit')} of {node}"
        return Row(
            Pane(title, table, min_width=60, max_width=84),
            replace(explanation, min_width=52, max_width=60),
        )
