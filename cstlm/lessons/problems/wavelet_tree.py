"""Problems on the wavelet tree that stores the BWT of a toy text.

A symbol's code is its path from the root, where 0 goes left and 1 goes right. `kind.py` explains
how a kind of problem is defined.
"""

from random import Random

from cstlm.draw.figures import ArrayStrip
from cstlm.draw.marks import marked
from cstlm.explanations.index.wavelet_queries import RankQuery
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedText, integers
from cstlm.lessons.problems.backward_search import parse_rank_query, pick_rank_query
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext
from cstlm.pages.index_figures import bwt_strip, wavelet_tree
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.topics.rank.figures import codes_strip


def _pose_branch(fact_context: FactContext, text: str) -> Question:
    """Ask for the code of a symbol, which the student reads off the tree."""
    symbol = fact_context.formatter.read_symbol(text)
    code, name = fact_context.store.fm.bwt.code(symbol), mark_pattern(fact_context, text)
    flipped = code.translate(str.maketrans("01", "10"))
    return Question(
        text=f"Pick the branches: which bits lead from the root to {name}?",
        expected=ExpectedText(code),
        mistakes=[
            Mistake(ExpectedText(code[::-1]), "That reads upwards. Start at the root."),
            Mistake(ExpectedText(flipped), "0 goes left, and 1 goes right."),
        ],
        hint="Find its leaf, and write down the bit on each branch from the top down.",
        solution=[f"The way goes {', '.join(('left', 'right')[int(bit)] for bit in code)}."],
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
            f"Rows 0 to {row} are the first {row + 1} bits of the root.",
        ),
        *(
            Mistake(integers(count), "That many reach an inner node. Go on down to the leaf.")
            for count in path_counts[1:-1]
        ),
        Mistake(
            integers(bwt.node_bits(code[:-1], 0, row + 1).count(code[-1])),
            "In each child, look only at as many bits as you have just counted.",
        ),
    ]
    steps = (
        f"the first {before} bits hold {after} × {marked('symbol', bit)}"
        for bit, before, after in zip(code, path_counts, path_counts[1:], strict=False)
    )
    return Question(
        text=f"From the bits alone, what is RANK(BWT, {row}, {name})? "
        f"The code of {name} is {marked('symbol', code)}.",
        expected=integers(rank),
        mistakes=mistakes,
        hint=f"Count the {code[0]}s among the root's first {row + 1} bits. "
        "Look at that many bits of the child, and count the code's next bit.",
        solution=[
            f"From the root down: {'; '.join(steps)}. So {mark_result(rank)} reach the leaf."
        ],
        figures=[wavelet_tree(fact_context, "bits")],
        revealed_figures=[wavelet_tree(fact_context, "bits", code, row + 1)],
        link=Link("rank", RankQuery(row, symbol)),
    )


def _pose_root_bits(fact_context: FactContext, _: str) -> Question:
    """Ask for the bit vector of the root, given the BWT and the codes."""
    bwt, size = fact_context.store.fm.bwt, fact_context.drawable_rows
    bits, strip = bwt.node_bits("", 0, size), bwt_strip(fact_context)
    last_bits = "".join(bwt.code(bwt[row])[-1] for row in range(size))
    return Question(
        text=f"Write the root of the wavelet tree: {size} bits, one for each row.",
        expected=ExpectedText(bits),
        mistakes=[
            Mistake(
                ExpectedText(last_bits),
                "That is the last bit of each code. The root takes the first.",
            )
        ],
        hint="Go along the BWT, and for each symbol write the first bit of its code.",
        solution=["Each symbol leaves the first bit of its code."],
        figures=[strip, codes_strip(fact_context)],
        revealed_figures=[
            ArrayStrip(strip.title, [*strip.arrays, ("root", [*map(mark_result, bits)])]),
            codes_strip(fact_context),
        ],
        link=Link("rank"),
    )


KINDS = [
    ProblemKind(
        "root-bits", "The root's bits", _pose_root_bits, lambda *_: "", needs_toy_text=True
    ),
    ProblemKind(
        "branch", "A path in the wavelet tree", _pose_branch, _pick_branch, needs_toy_text=True
    ),
    ProblemKind(
        "bit-rank", "A RANK, from the bits", _pose_bit_rank, pick_rank_query, needs_toy_text=True
    ),
]
