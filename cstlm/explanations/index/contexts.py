"""Lists the symbols that precede and follow a pattern, and traces Algorithm 1.

The preceding symbols are those in the pattern's rows of the BWT. The following symbols, or
followers, are the children of its node in the suffix tree. Algorithm 1 counts the followers x for
which a value is 1, 2, or 3 or more. For N that value is the frequency of αx, and for N′ it is the
continuation count of αx.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from cstlm.draw.marks import marked
from cstlm.explanations import numbers
from cstlm.explanations.index.tree_nodes import TreeNode, frequent_first, read_node
from cstlm.explanations.index.wavelet_queries import IntervalQuery
from cstlm.explanations.token_format import TokenFormatter, format_token
from cstlm.explanations.trace import Link, RowRange, Step, Trace
from cstlm.index._counts import continuation_counts_and_ranks
from cstlm.index.counts import Counts, CountSources, counts_and_sources, frequency_of, rows_of
from cstlm.succinct.storage import WordArray
from cstlm.text.tokens._vocabulary import BOUNDARY, END
from cstlm.text.tokens.patterns import Pattern
from cstlm.text.tokens.vocabulary import CLOSE_MARKER, OPEN_MARKER

FOLLOWERS_CODE = (
    " 2 N1, N2 ← 0",
    " 3 for each child u of α's node:",
    " 5   N′: f ← u's continuation count",
    " 7   N:  f ← u's frequency, size(u)",
    " 9   if f is 1 or 2: add 1 to N_f",
    "10 N3+ ← children − N1 − N2",
)
_START_LINE, _PRIME_LINE, _SIZE_LINE, _REST_LINE = 0, 2, 3, 5  # indices into FOLLOWERS_CODE
NOTHING_FOLLOWS = f"Nothing follows {CLOSE_MARKER}, because no n-gram crosses a sentence boundary."


class PatternContexts:
    """A pattern's rows, counts, and left and right contexts, computed lazily if costly."""

    def __init__(self, formatter: TokenFormatter, pattern: Pattern, use_cache: bool = True) -> None:
        self._use_cache = use_cache
        self.formatter = formatter
        self.pattern = pattern
        self.store = formatter.store
        self.rows = rows_of(self.store, pattern)
        self.occurs = self.rows[0] < self.rows[1]
        self.frequency = frequency_of(self.store, pattern)
        self.quoted = formatter.quoted(pattern.tokens)

    @cached_property
    def counted(self) -> tuple[Counts, CountSources]:
        """The pattern's counts, and where the engine got each of them."""
        return counts_and_sources(self.store, self.pattern, self._use_cache)

    @property
    def counts(self) -> Counts:
        return self.counted[0]

    @cached_property
    def node(self) -> TreeNode:
        """The node whose leaves are the pattern's rows. The pattern must occur."""
        return read_node(self.store.tree, self.store.tree.shape.node_over(*self.rows))

    @property
    def ends_on_edge(self) -> bool:
        """Whether the pattern ends partway along the edge into `node`, and so has one follower."""
        return self.node.depth > len(self.pattern.symbols)

    def absence(self) -> str:
        """Explain why a pattern that does not occur has no counts."""
        for token, symbol in zip(*self.pattern, strict=True):
            if symbol == len(self.store.words):
                return f"‘{format_token(token)}’ is not in the vocabulary, so every count is 0."
        return f"{self.quoted} does not occur in the corpus, so all its counts are 0."

    @cached_property
    def before(self) -> WordArray:
        """A table of (symbol, frequency) for each left context, the most frequent first."""
        start, stop = (0, 0) if self.pattern.opens else self.rows
        table = self.store.fm.bwt.interval_symbols(start, stop)[:, [0, 2]]
        table = table[table[:, 0] != END]
        order = np.lexsort((table[:, 0], -table[:, 1].astype(np.int64)))
        return np.asarray(table[order], np.uint64)

    @cached_property
    def children(self) -> WordArray:
        """A table of (first row, number of rows) for each follower, in the order of the symbols."""
        if not self.counts.right:
            return np.empty((0, 2), np.uint64)
        # In a textbook index, a pattern that starts with <s> has the sentinel's leaf as its node.
        if self.ends_on_edge or self.node.is_leaf:
            return np.array([[self.rows[0], self.node.size]], np.uint64)
        # The first child of # is the $ that ends the text, which is not a follower.
        skipped = 1 if self.pattern.symbols == (BOUNDARY,) else 0
        return np.ascontiguousarray(self.store.tree.shape.children(self.node.handle)[skipped:, 1:])

    @cached_property
    def after(self) -> WordArray:
        """The table `children`, sorted with the most frequent follower first."""
        return frequent_first(self.children)

    def left_token(self, symbol: int) -> str:
        """Return the token for a left context, where a boundary means <s>."""
        return OPEN_MARKER if symbol == BOUNDARY else self.store.words.word(symbol)

    def extended(self, row: int) -> Pattern:
        """Return the pattern extended by the symbol that follows it in one of its rows."""
        # In a textbook index, <s> is the final sentinel, so a match may wrap around.
        position = (self.store.fm.locate(row) + len(self.pattern.symbols)) % len(self.store.fm)
        (symbol,) = self.store.fm.extract(position, position + 1)
        token = CLOSE_MARKER if symbol == BOUNDARY else self.store.words.word(symbol)
        return Pattern((*self.pattern.tokens, token), (*self.pattern.symbols, symbol))


class FollowersState(NamedTuple):
    """How far Algorithm 1 has come through the children of a node."""

    visited: int  # the number of children visited so far
    current: int | None = None  # the child that this step visits


class FollowersTrace:
    """The trace of Algorithm 1, with a step for each child. It counts N′ if `is_prime`, or else N.

    The compiled code visits all the children in one call, and the steps are read from its results.
    """

    def __init__(self, contexts: PatternContexts, is_prime: bool) -> None:
        self.contexts = contexts
        self.is_prime = is_prime
        self.name = "N′" if is_prime else "N"
        self.obstacle = self._obstacle()
        self.children = contexts.children[:0] if self.obstacle else contexts.children
        # `values` holds the pseudocode's f for each child, and `_ranks` the ranks that f cost.
        if is_prime:
            self.values, self._ranks = continuation_counts_and_ranks(
                contexts.store.tree, self.children
            )
        else:
            self.values = self.children[:, 1]
            self._ranks = np.zeros(len(self.children), np.uint64)
        self._once = np.cumsum(self.values == 1)
        self._twice = np.cumsum(self.values == 2)
        length = 1 if self.obstacle else len(self.children) + 2
        self.trace = Trace("Algorithm 1", FOLLOWERS_CODE, length, self._step)

    def _obstacle(self) -> str:
        """Explain why the algorithm does not apply to this pattern, or return "" if it does."""
        contexts = self.contexts
        if not contexts.occurs:
            return contexts.absence()
        if contexts.pattern.closes:
            return NOTHING_FOLLOWS
        if contexts.pattern.opens and self.is_prime:
            return (
                f"Nothing can precede {OPEN_MARKER}, so there are no continuation counts. For a "
                f"context that starts with {OPEN_MARKER}, Kneser-Ney uses N instead of N′."
            )
        return ""

    def rows_of_child(self, child: int) -> RowRange:
        start, size = self.children[child].tolist()
        return start, start + size

    def _step(self, number: int) -> Step[FollowersState]:
        if self.obstacle:
            return Step(_START_LINE, FollowersState(0), self.obstacle)
        if number == 0:
            return self._opening()
        return self._visit(number - 1) if number <= len(self.children) else self._conclusion()

    def _opening(self) -> Step[FollowersState]:
        contexts = self.contexts
        noun = contexts.formatter.noun
        children = numbers.counted(len(self.children), "child", "children")
        place = f"The node of {contexts.quoted} has {children}, one for each {noun} that follows"
        if contexts.ends_on_edge:
            place = (
                f"{contexts.quoted} ends inside an edge, so the same {noun} always follows it, "
                "as if it had one child"
            )
        measure = "continuation count" if self.is_prime else "frequency"
        return Step(
            _START_LINE,
            FollowersState(0),
            f"{place}. Algorithm 1 counts the children whose {measure} is 1, 2, or 3 or more.",
            [f"{self.name}1 = 0, {self.name}2 = 0"],
            Link("tree/figure", contexts.pattern, "the suffix tree"),
        )

    def _visit(self, child: int) -> Step[FollowersState]:
        rows = self.rows_of_child(child)
        value = int(self.values[child])
        name = self.name
        longer = self.contexts.extended(rows[0])
        quoted = self.contexts.formatter.quoted(longer.tokens)
        if self.is_prime:
            preceding = numbers.counted(value, f"distinct {self.contexts.formatter.noun}")
            finding = f"{quoted} is preceded by {preceding}"
            formula = f"distinct symbols in BWT{numbers.rows(rows)}"
            link = Link("rank/interval", IntervalQuery(rows[0], rows[1] - 1), "these BWT symbols")
        else:
            finding = f"{quoted} occurs {numbers.times(value)}"
            formula = f"{rows[1] - 1} − {rows[0]} + 1"
            link = Link("counts", longer, "this child's counts")
        outcome = f"adds 1 to {name}{value}"
        if value > 2:
            outcome = f"belongs to {name}3+, which is computed at the end"
        return Step(
            _PRIME_LINE if self.is_prime else _SIZE_LINE,
            FollowersState(child + 1, child),
            f"{finding}, so this child {outcome}.",
            [
                f"f = {formula} = {marked('result.strong', value)}",
                f"{name}1 = {self._once[child]}, {name}2 = {self._twice[child]}",
            ],
            link,
        )

    def _conclusion(self) -> Step[FollowersState]:
        degree = len(self.children)
        once, twice = int(self._once[-1]), int(self._twice[-1])
        more = degree - once - twice
        total = int(self.values.sum())
        ranks = int(self._ranks.sum())
        cost = numbers.counted(ranks, "rank query", "rank queries") if ranks else "no rank queries"
        return Step(
            _REST_LINE,
            FollowersState(degree),
            f"{self.name}3+ counts all the remaining children. The values of f sum to this "
            f"context's total (denominator). Finding them took {cost} on the BWT.",
            [
                f"{self.name}3+ = {degree} − {once} − {twice} = {more}",
                f"{self.name}{{1,2,3+}}(α•) = "
                + marked("result.strong", numbers.comma_list((once, twice, more))),
                f"{'N1+(•α•)' if self.is_prime else 'c(α)'} = Σ f = {total}",
            ],
            Link("counts/lookup", self.contexts.pattern, "the cache entry"),
        )
