"""Problems on the wavelet tree of a short text."""

from random import Random

from cstlm.draw.figures import Strip
from cstlm.draw.marks import marked
from cstlm.explanations.index.wavelet_queries import RankQuery
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedText, whole
from cstlm.lessons.problems.backward_search import _pick_rank, _query
from cstlm.lessons.problems.kind import ProblemKind, found, named
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext
from cstlm.pages.index_figures import bwt_strip, wavelet_tree
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.topics.rank.figures import codes


def _branch(fact_context: FactContext, text: str) -> Question:
    symbol = fact_context.formatter.read_symbol(text)
    code, name = fact_context.store.fm.bwt.code(symbol), named(fact_context, text)
    flipped = code.translate(str.maketrans("01", "10"))
    return Question(
        f"Pick the branches: which bits lead from the root to {name}?",
        ExpectedText(code),
        [
            Mistake(ExpectedText(code[::-1]), "That reads upwards. Start at the root."),
            Mistake(ExpectedText(flipped), "0 goes left, and 1 goes right."),
        ],
        "Find its leaf, and write down the bit on each branch from the top down.",
        [f"The way goes {', '.join(('left', 'right')[int(bit)] for bit in code)}."],
        [wavelet_tree(fact_context, "shape")],
        [wavelet_tree(fact_context, "shape", code)],
        Link("rank"),
    )


def _pick_branch(fact_context: FactContext, random: Random) -> str:
    symbols, code = range(FIRST_WORD, len(fact_context.store.words)), fact_context.store.fm.bwt.code
    shuffled = random.sample(symbols, len(symbols))
    return fact_context.formatter.typed_symbol(
        max(shuffled, key=lambda each: (code(each) != code(each)[::-1], len(code(each)) > 2))
    )


def _bit_rank(fact_context: FactContext, text: str) -> Question:
    row, symbol, name = _query(fact_context, text)
    bwt = fact_context.store.fm.bwt
    code = bwt.code(symbol)
    reaching = bwt.rank_path(code, row + 1)
    mistakes = [
        Mistake(
            whole(bwt.rank(symbol, row)),
            f"Rows 0 to {row} are the first {row + 1} bits of the root.",
        ),
        *(
            Mistake(whole(each), "That many reach an inner node. Go on down to the leaf.")
            for each in reaching[1:-1]
        ),
        Mistake(
            whole(bwt.node_bits(code[:-1], 0, row + 1).count(code[-1])),
            "In each child, look only at as many bits as you have just counted.",
        ),
    ]
    steps = (
        f"the first {before} bits hold {after} × {marked('symbol', bit)}"
        for bit, before, after in zip(code, reaching, reaching[1:], strict=False)
    )
    return Question(
        f"From the bits alone, what is RANK(BWT, {row}, {name})? "
        f"The code of {name} is {marked('symbol', code)}.",
        whole(reaching[-1]),
        mistakes,
        f"Count the {code[0]}s among the root's first {row + 1} bits. "
        "Look at that many bits of the child, and count the code's next bit.",
        [f"From the root down: {'; '.join(steps)}. So {found(reaching[-1])} reach the leaf."],
        [wavelet_tree(fact_context, "bits")],
        [wavelet_tree(fact_context, "bits", code, row + 1)],
        Link("rank", RankQuery(row, symbol)),
    )


def _root_bits(fact_context: FactContext, _: str) -> Question:
    bwt, size = fact_context.store.fm.bwt, fact_context.short_length
    bits, strip = bwt.node_bits("", 0, size), bwt_strip(fact_context)
    last = "".join(bwt.code(bwt[row])[-1] for row in range(size))
    return Question(
        f"Write the root of the wavelet tree: {size} bits, one for each row.",
        ExpectedText(bits),
        [
            Mistake(
                ExpectedText(last), "That is the last bit of each code. The root takes the first."
            )
        ],
        "Go along the BWT, and for each symbol write the first bit of its code.",
        ["Each symbol leaves the first bit of its code."],
        [strip, codes(fact_context)],
        [Strip(strip.title, [*strip.arrays, ("root", [*map(found, bits)])]), codes(fact_context)],
        Link("rank"),
    )


KINDS = [
    ProblemKind(name, title, pose, pick, is_on_letters=True)
    for name, title, pose, pick in (
        ("root-bits", "The root's bits", _root_bits, lambda *_: ""),
        ("branch", "A path in the wavelet tree", _branch, _pick_branch),
        ("bit-rank", "A RANK, from the bits", _bit_rank, _pick_rank),
    )
]
