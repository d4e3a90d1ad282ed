"""Problems on the wavelet tree that stores the BWT of a toy text.

A symbol's code is its path from the root, where 0 goes left and 1 goes right. `kind.py` explains
how a kind of problem is defined.
"""

import re
from dataclasses import dataclass
from random import Random

from cstlm.draw.figures import ArrayStrip
from cstlm.draw.marks import marked, plain
from cstlm.explanations import numbers
from cstlm.explanations.index.wavelet_queries import IntervalQuery, RankQuery
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedAnswer, ExpectedText, integers
from cstlm.lessons.problems.backward_search import parse_rank_query, pick_rank_query
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext
from cstlm.pages.index_figures import bwt_strip, wavelet_tree
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.topics.rank.figures import codes_strip, rank_steps
from cstlm.topics.rank.ranges import node_range, parse_rows, range_tree, visited_nodes

_SIDES = {"0": "left", "1": "right"}
_RANGE_SIZES = (3, 4)  # the numbers of rows in the ranges that are picked


@dataclass(frozen=True)
class _ExpectedSymbols(ExpectedAnswer):
    """A set of symbols. A response lists them in any order, with or without separators."""

    names: frozenset[str]

    @property
    def shown(self) -> str:
        return numbers.and_list(sorted(self.names))

    def matches(self, response: str) -> bool:
        pieces = {
            piece if piece in self.names else piece.strip(",;.{}[]'\"‘’`")
            for piece in re.split(r"\s+|(?<=\S),", response)
        }
        is_list = pieces - ({"", "and"} - self.names) == self.names
        return is_list or set(response.strip()) == self.names


def _pose_branch(fact_context: FactContext, text: str) -> Question:
    """Ask for the code of a symbol, which the student reads off the tree."""
    symbol = fact_context.formatter.read_symbol(text)
    code, name = fact_context.store.fm.bwt.code(symbol), mark_pattern(fact_context, text)
    flipped = code.translate(str.maketrans("01", "10"))
    return Question(
        text=f"What is the code of {name}? Give the bits on the path from the root to its leaf.",
        expected=ExpectedText(code),
        mistakes=[
            Mistake(
                ExpectedText(code[::-1]),
                "That is the path from the leaf upwards. Start at the root.",
            ),
            Mistake(ExpectedText(flipped), "Your bits are flipped. Left is 0, and right is 1."),
        ],
        hint=f"Find the leaf of {name}. Starting at the root, write 0 for each left branch and 1 "
        "for each right branch.",
        solution=[f"From the root, the path goes {', then '.join(_SIDES[bit] for bit in code)}."],
        figures=[wavelet_tree(fact_context, "shape")],
        revealed_figures=[wavelet_tree(fact_context, "shape", code)],
        link=Link("rank"),
    )


def _pick_branch(fact_context: FactContext, random: Random) -> str:
    """Pick a symbol, preferring a code that differs when read backwards, and then a long one."""

    def suitability(symbol: int) -> tuple[bool, bool]:
        code = fact_context.store.fm.bwt.code(symbol)
        return code != code[::-1], len(code) > 2

    symbols = range(FIRST_WORD, len(fact_context.store.words))
    shuffled = random.sample(symbols, len(symbols))
    return fact_context.formatter.symbol_as_input(max(shuffled, key=suitability))


def _pose_bit_rank(fact_context: FactContext, text: str) -> Question:
    """Ask for a RANK, which the student computes from the bit vectors on the symbol's path."""
    row, symbol, name = parse_rank_query(fact_context, text)
    bwt = fact_context.store.fm.bwt
    code = bwt.code(symbol)
    path_counts = bwt.rank_path(code, row + 1)  # how many of rows 0 to `row` reach each node
    rank = path_counts[-1]
    mistakes = [
        Mistake(
            integers(bwt.rank(symbol, row)),
            f"That leaves out row {row}. Rows 0 to {row} are the first {row + 1} bits of the root.",
        ),
        *(
            Mistake(integers(count), "That is the count at an inner node. Continue to the leaf.")
            for count in path_counts[1:-1]
        ),
        Mistake(
            integers(bwt.node_bits(code[:-1], 0, row + 1).count(code[-1])),
            "In each child, look only at as many bits as you have just counted.",
        ),
    ]
    return Question(
        text=f"Using only the bits, what is RANK(BWT, {row}, {name})? "
        f"The code of {name} is {marked('symbol', code)}.",
        expected=integers(rank),
        mistakes=mistakes,
        hint=f"Count the {code[0]}s among the root's first {row + 1} bits. "
        f"Take that many bits from the start of its {_SIDES[code[0]]} child, and count the "
        "code's next bit among them.",
        solution=[
            f"Start with the first {numbers.counted(row + 1, 'bit')} of the root. In the table, "
            "each count says how many bits to read in the next node. The last count, "
            f"{mark_result(rank)}, is the answer."
        ],
        figures=[wavelet_tree(fact_context, "bits")],
        revealed_figures=[
            wavelet_tree(fact_context, "bits", code, row + 1),
            rank_steps(fact_context, row, symbol),
        ],
        link=Link("rank", RankQuery(row, symbol)),
    )


def _pose_root_bits(fact_context: FactContext, _: str) -> Question:
    """Ask for the bit vector of the root, given the BWT and the codes."""
    bwt, size = fact_context.store.fm.bwt, fact_context.drawable_rows
    bits, strip = bwt.node_bits("", 0, size), bwt_strip(fact_context)
    last_bits = "".join(bwt.code(bwt[row])[-1] for row in range(size))
    return Question(
        text=f"Write the {size} bits of the wavelet tree's root, one for each row of the BWT.",
        expected=ExpectedText(bits),
        mistakes=[
            Mistake(
                ExpectedText(last_bits),
                "Those are the last bits of the codes. The root stores the first bits.",
            )
        ],
        hint="Read the BWT from left to right, and write the first bit of each symbol's code.",
        solution=[
            "For each symbol of the BWT, the root stores the first bit of that symbol's code."
        ],
        figures=[strip, codes_strip(fact_context)],
        revealed_figures=[
            ArrayStrip(strip.title, [*strip.arrays, ("root", [*map(mark_result, bits)])]),
            codes_strip(fact_context),
        ],
        link=Link("rank"),
    )


def _pose_range_step(fact_context: FactContext, text: str) -> Question:
    """Ask which bits a range of rows occupies in the root's left child."""
    rows = parse_rows(fact_context, text)
    root, left, right = (node_range(fact_context, rows, path) for path in ("", "0", "1"))
    return Question(
        text=f"Rows {rows[0]} to {rows[-1]} are in brackets in the root. In its left child, how "
        "many bits do you skip, and how many do you take?",
        expected=integers(left.skip, left.take),
        mistakes=[
            Mistake(
                integers(right.skip, right.take),
                "That counts the 1s, which go right. The left child receives the 0s.",
            ),
            Mistake(
                integers(root.skip, left.take),
                "That skips all of the earlier rows, but only those with a 0 go left.",
            ),
            Mistake(integers(left.take, left.skip), "Give the number to skip first."),
            Mistake(
                integers(left.skip, left.skip + left.take),
                "Take only as many bits as there are 0s inside the brackets.",
            ),
        ],
        hint="Count the 0s before the brackets, and then the 0s inside the brackets.",
        solution=[
            f"The root has {numbers.counted(left.skip, 'zero')} before the brackets, so skip "
            f"{mark_result(left.skip)}. It has {numbers.counted(left.take, 'zero')} inside the "
            f"brackets, so take {mark_result(left.take)}."
        ],
        figures=[range_tree(fact_context, rows, levels=1)],
        revealed_figures=[range_tree(fact_context, rows, levels=2)],
        link=Link("rank/interval", IntervalQuery(rows[0], rows[-1])),
    )


def _symbols_in(fact_context: FactContext, rows: range) -> _ExpectedSymbols:
    """Return the symbols whose leaves these rows reach."""
    nodes = visited_nodes(fact_context, rows)
    return _ExpectedSymbols(
        frozenset(plain(node.leaf) for node in nodes if node.leaf and node.take)
    )


def _pose_range(fact_context: FactContext, text: str) -> Question:
    """Ask for the distinct symbols in a range of rows, which the student finds from the bits."""
    rows = parse_rows(fact_context, text)
    steps = [
        f"In node {node.path}, skip {node.skip} and take {node.take}, which gives "
        f"{marked('interval', node.bits_taken)}."
        for node in visited_nodes(fact_context, rows)[1:]
        if node.bits_taken
    ]
    return Question(
        text=f"Rows {rows[0]} to {rows[-1]} are in brackets in the root. Using only the bits, "
        "which symbols occur in those rows of the BWT?",
        expected=_symbols_in(fact_context, rows),
        mistakes=[
            Mistake(
                _symbols_in(fact_context, range(rows.stop)),
                "That includes symbols from earlier rows. In each child, skip the bits that come "
                "from before the brackets.",
            )
        ],
        hint="For a left child, skip as many bits as there are 0s before the brackets, and take "
        "as many as there are 0s inside. For a right child, count the 1s. Repeat down to the "
        "leaves.",
        solution=[" ".join([*steps, "The leaves that these bits reach are marked."])],
        figures=[range_tree(fact_context, rows, levels=1)],
        revealed_figures=[range_tree(fact_context, rows)],
        link=Link("rank/interval", IntervalQuery(rows[0], rows[-1])),
        input_help="Type them in any order.",
    )


def _pick_range(fact_context: FactContext, random: Random) -> str:
    """Pick a few rows, preferably ones that split at the root and skip bits in both children."""
    size = fact_context.drawable_rows
    length = min(random.choice(_RANGE_SIZES), size)
    ranges = [range(start, start + length) for start in range(size - length + 1)]

    def suitability(rows: range) -> tuple[bool, bool, bool]:
        left, right = (node_range(fact_context, rows, bit) for bit in "01")
        return (
            left.take > 0 and right.take > 0,
            left.skip > 0 and right.skip > 0,
            _symbols_in(fact_context, rows) != _symbols_in(fact_context, range(rows.stop)),
        )

    rows = max(random.sample(ranges, len(ranges)), key=suitability)
    return f"{rows[0]} {rows[-1]}"


KINDS = [
    ProblemKind(
        "root-bits", "The root's bits", _pose_root_bits, lambda *_: "", needs_toy_text=True
    ),
    ProblemKind(
        "branch", "A path in the wavelet tree", _pose_branch, _pick_branch, needs_toy_text=True
    ),
    ProblemKind(
        "bit-rank", "RANK from the bits", _pose_bit_rank, pick_rank_query, needs_toy_text=True
    ),
    ProblemKind(
        "range-step", "A range in a child", _pose_range_step, _pick_range, needs_toy_text=True
    ),
    ProblemKind("range", "The symbols in a range", _pose_range, _pick_range, needs_toy_text=True),
]
