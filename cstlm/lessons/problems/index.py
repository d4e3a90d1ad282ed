"""Problems on the index of a short text."""

from collections.abc import Callable
from random import Random

from cstlm.draw.figures import Strip
from cstlm.draw.marks import faint, marked, plain
from cstlm.errors import UsageError, read_number
from cstlm.explanations import numbers
from cstlm.explanations.index.backward_search import Search
from cstlm.explanations.index.tree_nodes import depth_first, read_node
from cstlm.explanations.index.wavelet_queries import RankQuery
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedText, Interval, Wholes, whole
from cstlm.lessons.fact_questions import FREQUENCY_FOR_CONTEXTS, ONE_SIDE, interval_mistakes
from cstlm.lessons.problems.kind import ProblemKind, found, named
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext, parts
from cstlm.pages.index_figures import bwt_strip, wavelet_tree
from cstlm.text.tokens._vocabulary import FIRST_WORD
from cstlm.topics.rank.figures import codes
from cstlm.topics.suffix_array.figures import first_rows, row_table, suffix_list, text_strip
from cstlm.topics.suffix_tree.figures import suffix_tree


def _patterns(fact_context: FactContext, random: Random, length: int, least: int = 1) -> str:
    """One of that length that occurs at least so often; or else a shorter one."""
    tokens = [
        *map(
            fact_context.store.words.word, fact_context.store.sentence(0, fact_context.short_length)
        )
    ]
    every = (
        fact_context.formatter.gap.join(tokens[at : at + length])
        for at in range(len(tokens) - length + 1)
    )
    fitting = sorted({each for each in every if fact_context.count(each) >= least})
    if not fitting and length > 1:
        return _patterns(fact_context, random, length - 1, least)
    return example_finders.first(iter(random.sample(fitting, len(fitting))), "symbol that repeats")


def _sort(fact_context: FactContext, pattern: str) -> Question:
    order = fact_context.store.fm.locate_all(*fact_context.occurring(pattern).rows).tolist()
    by_length = "That goes by their lengths. Compare their symbols, from the left."
    return Question(
        "Put these suffixes in order, and give their positions. "
        f"{faint('$ comes first, then #, then the letters.')}",
        Wholes(order),
        [
            Mistake(Wholes(order[::-1]), "That is the largest first."),
            Mistake(Wholes(sorted(order)), by_length),
            Mistake(Wholes(sorted(order)[::-1]), by_length),
        ],
        f"All start with {named(fact_context, pattern)}, so the next symbol decides. "
        "Where that ties too, go on to the one after.",
        ["Each differs from the one above at some symbol, and has the larger one there."],
        [
            suffix_list(
                fact_context,
                sorted(order),
                f"The suffixes that start with {named(fact_context, pattern)}",
            )
        ],
        [suffix_list(fact_context, order, "In order")],
        Link("index", pattern),
        how="Type them, or click them in turn.",
    )


def _rows(fact_context: FactContext, pattern: str) -> Question:
    start, stop = fact_context.occurring(pattern).rows
    rows = Interval(start, stop - 1)
    return Question(
        f"Which rows start with {named(fact_context, pattern)}?",
        rows,
        interval_mistakes(fact_context, rows),
        "Read down the column of suffixes, and give the numbers in the column ‘row’.",
        [
            f"{named(fact_context, pattern)} occurs {numbers.times(stop - start)}, "
            "once for each of these rows."
        ],
        [row_table(fact_context, ["SA", "suffix"])],
        [row_table(fact_context, ["SA", "suffix"], pattern, "result")],
        Link("index", pattern),
        how="Click them, or type the first and the last.",
    )


def _bwt(fact_context: FactContext, _: str) -> Question:
    fm, rows = fact_context.store.fm, range(fact_context.short_length)
    text, starts = (
        [plain(fact_context.formatter.symbol(each)) for each in fm.extract(0, len(fm))],
        fm.locate_all(0, len(fm)).tolist(),
    )

    def column(by: int) -> ExpectedText:
        return ExpectedText(
            fact_context.formatter.gap.join(text[(start + by) % len(text)] for start in starts)
        )

    def strip(cells: list[str]) -> Strip:
        return Strip(
            "The sorted suffixes",
            [("row", [*map(faint, rows)]), ("SA", [*map(str, starts)]), ("BWT", cells)],
        )

    before = [plain(fact_context.formatter.symbol(fm.bwt[row])) for row in rows]
    mistakes = [
        Mistake(column(0), "That is each suffix's first symbol. Take the one before it."),
        Mistake(column(1), "That is the symbol one place on. Take the one before."),
    ]
    return Question(
        f"Write the BWT, all {len(rows)} symbols, from row 0 on. "
        "Before position 0 stands the last symbol, $.",
        ExpectedText(fact_context.formatter.gap.join(before)),
        mistakes,
        f"Row 0 starts at position {starts[0]}, so take the symbol at {starts[0] - 1}. "
        "Do the same for each row.",
        [
            f"Row 2 starts at {starts[2]}, so it takes {found(before[2])} from position "
            f"{(starts[2] - 1) % len(text)}; and so on."
        ],
        [text_strip(fact_context), strip([marked("symbol.box", "?")] * len(rows))],
        [text_strip(fact_context), strip([*map(found, before)])],
        Link("index"),
    )


def _query(fact_context: FactContext, text: str) -> tuple[int, int, str]:
    row, symbol = fact_context.number_and_symbol(text)
    return (
        fact_context.row(row),
        symbol,
        marked("symbol", plain(fact_context.formatter.symbol(symbol))),
    )


def _rank_mistakes(fact_context: FactContext, row: int, symbol: int) -> list[Mistake]:
    bwt = fact_context.store.fm.bwt
    return [
        Mistake(whole(bwt.rank(symbol, row)), f"That leaves out row {row}, which is counted too."),
        Mistake(
            whole(bwt.rank(symbol, len(bwt))), f"That counts all the rows. Stop after row {row}."
        ),
    ]


def _rank(fact_context: FactContext, text: str) -> Question:
    row, symbol, name = _query(fact_context, text)
    count = fact_context.store.fm.bwt.rank(symbol, row + 1)
    return Question(
        f"What is RANK(BWT, {row}, {name})?",
        whole(count),
        _rank_mistakes(fact_context, row, symbol),
        f"Count the {name} from row 0 to row {row}, with both ends.",
        [f"Rows 0 to {row} hold {name} {found(numbers.times(count))}."],
        [bwt_strip(fact_context)],
        [bwt_strip(fact_context, range(row + 1), symbol)],
        Link("rank", RankQuery(row, symbol)),
    )


def _pick_rank(fact_context: FactContext, random: Random) -> str:
    """At a row that holds the symbol, for neither the first time nor the last where that can be."""
    bwt, rows = (
        fact_context.store.fm.bwt,
        random.sample(range(fact_context.short_length), fact_context.short_length),
    )

    def appeal(row: int) -> tuple[bool, bool, bool]:
        count = bwt.rank(bwt[row], row + 1)
        return bwt[row] >= FIRST_WORD, count > 1, count < bwt.rank(bwt[row], len(bwt))

    row = max(rows, key=appeal)
    return f"{row} {fact_context.formatter.typed_symbol(bwt[row])}"


def _searched(fact_context: FactContext, text: str, is_one_step: bool) -> Question:
    fm, pattern = fact_context.store.fm, fact_context.occurring(text).pattern
    if len(pattern.symbols) < 2:
        raise UsageError("a search needs a pattern of two symbols or more; give a longer one")
    search, symbol = Search(fact_context.formatter, pattern), pattern.symbols[0]
    (low, high), (start, stop), first = *search.intervals[-2:], fm.first_row(symbol)
    shorter, letter = (
        marked("symbol", fact_context.formatter.tokens(each))
        for each in (pattern.tokens[1:], pattern.tokens[:1])
    )
    mistakes = [
        Mistake(Interval(start, stop), "The last row is C + RANK − 1: take 1 off."),
        Mistake(
            Interval(first + fm.bwt.rank(symbol, low + 1), stop - 1),
            "The first RANK stops one row above the interval, at lb − 1.",
        ),
        Mistake(
            Interval(start - first, stop - first - 1),
            f"Those count within the rows of {letter}. Add C[{letter}].",
        ),
        Mistake(
            Interval(first, first + stop - start - 1),
            f"The {letter} above the interval take the first rows. Skip them.",
        ),
        Mistake(
            Interval(low, high - 1),
            f"Those are the rows of {shorter}. One more step puts {letter} in front.",
        ),
    ]
    shown = range(search.length - 2 if is_one_step else 0, search.length - 1)
    steps = [search.step(number) for number in shown if number % 2 == 0]
    solution = [
        f"{marked('symbol', fact_context.formatter.tokens(pattern.tokens[-step.state.length :]))}: "
        f"{'; '.join(step.working)}"
        for step in steps
    ]
    given = f"{shorter} has the rows {numbers.rows((low, high))}. " if is_one_step else ""
    start_hint = "" if is_one_step else "Start with the rows of the last symbol, from C. "
    return Question(
        f"{given}What is the interval of {named(fact_context, text)}?",
        Interval(start, stop - 1),
        mistakes,
        f"{start_hint}To put c in front: lb = C[c] + RANK(BWT, lb − 1, c), "
        "and rb = C[c] + RANK(BWT, rb, c) − 1.",
        solution,
        [bwt_strip(fact_context), first_rows(fact_context)],
        [bwt_strip(fact_context, range(low, high), symbol), first_rows(fact_context)],
        Link("search", pattern),
    )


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


def _node(fact_context: FactContext, text: str) -> Question:
    pattern, which = parts(text, 2)
    contexts, name = fact_context.occurring(pattern), named(fact_context, pattern)
    counts, fm = contexts.counts, fact_context.store.fm
    spell, length = fact_context.formatter.symbol, len(contexts.pattern.symbols)
    rows = range(*contexts.rows)
    around = [
        (spell(fm.bwt[row]), spell(fm.extract(fm.locate(row) + length, len(fm))[0])) for row in rows
    ]
    before, after = (", ".join(dict.fromkeys(side)) for side in zip(*around, strict=True))
    pairs = ", ".join(f"{left}…{right}" for left, right in dict.fromkeys(around))
    asked = {
        "count": (f"c({name})", counts.frequency, f"it has {len(rows)} leaves"),
        "right": (f"N1+({name}•)", counts.right, f"after it stand {after}"),
        "left": (f"N1+(•{name})", counts.left, f"before it stand {before}"),
        "around": (f"N1+(•{name}•)", counts.surrounding, f"round it stand {pairs}"),
    }
    for unknown in sorted(set(which.split()) - set(asked))[:1]:
        raise UsageError(f"there is no count '{unknown}'; use {', '.join(asked)}")
    chosen = [asked[each] for each in which.split() or asked]
    names, right = [each[0] for each in chosen], [each[1] for each in chosen]

    def instead(key: str, value: int, reply: str) -> Mistake:
        return Mistake(
            Wholes([value if each == key else asked[each][1] for each in which.split() or asked]),
            reply,
        )

    mistakes = [
        Mistake(
            Wholes(
                [
                    asked[{"left": "right", "right": "left"}.get(each, each)][1]
                    for each in which.split() or asked
                ]
            ),
            "The • stands where the other symbol goes: •α is before, and α• is after.",
        ),
        instead(
            "count",
            counts.right,
            "That counts its children. Its frequency is the number of leaves below it.",
        ),
        instead("right", counts.frequency, FREQUENCY_FOR_CONTEXTS),
        instead("left", counts.frequency, FREQUENCY_FOR_CONTEXTS),
        instead(
            "around", counts.frequency, "Two rows with the same symbols on both sides are one pair."
        ),
        instead("around", counts.left * counts.right, "Count only the pairs that do occur."),
        instead("around", counts.left, ONE_SIDE),
    ]
    return Question(
        f"Give these {len(names)} counts: {', '.join(names)}."
        if names[1:]
        else f"What is {names[0]}?",
        Wholes(right),
        mistakes,
        f"Follow {name} down from the root. Leaves are occurrences, children are what follows, "
        "and the BWT is what stands before.",
        ["; ".join(f"{notation} = {found(value)}: {why}" for notation, value, why in chosen) + "."],
        [suffix_tree(fact_context)],
        [suffix_tree(fact_context, pattern)],
        Link("tree/figure", pattern),
    )


def _stored(fact_context: FactContext, text: str) -> Question:
    depth, tree = read_number(text, "depth", 1, 99), fact_context.store.tree
    nodes = [read_node(tree, each) for each in depth_first(tree) if fact_context.short_length]
    inner = [node for node in nodes if not node.is_leaf]
    stored = [node for node in inner if node.depth <= depth]
    names = ", ".join(
        fact_context.formatter.symbols(tree.label(node.handle, 0, node.depth))
        for node in stored[1:]
    )
    mistakes = [
        Mistake(whole(len(stored) - 1), "The root is an inner node too, of depth 0."),
        Mistake(
            whole(len(inner)),
            "That is every inner node. Leave out those whose whole path is longer.",
        ),
        Mistake(
            whole(sum(node.parent_depth < depth for node in inner)),
            "Depth is the number of symbols from the root, not of edges.",
        ),
    ]
    return Question(
        f"With a cache depth of {depth}, how many nodes are stored?",
        whole(len(stored)),
        mistakes,
        "Count the ● whose path from the root spells no more symbols than that. The root is one.",
        [f"The root, and {names}. That makes {found(len(stored))}."],
        [suffix_tree(fact_context, arrays="")],
        [suffix_tree(fact_context, arrays="", stored_to=depth)],
        Link("counts/precompute"),
    )


def _of_length(length: int, least: int = 1) -> Callable[[FactContext, Random], str]:
    return lambda fact_context, random: _patterns(fact_context, random, length, least)


KINDS = [
    ProblemKind(name, title, pose, pick, is_on_letters=True)
    for name, title, pose, pick in (
        ("sort", "Suffixes in order", _sort, _of_length(1, 3)),
        ("rows", "A pattern's rows", _rows, _of_length(2, 2)),
        ("bwt", "A BWT", _bwt, lambda *_: ""),
        ("rank", "A RANK", _rank, _pick_rank),
        (
            "step",
            "One backward step",
            lambda fact_context, text: _searched(fact_context, text, True),
            _of_length(3),
        ),
        (
            "search",
            "A backward search",
            lambda fact_context, text: _searched(fact_context, text, False),
            _of_length(3),
        ),
        ("root-bits", "The root's bits", _root_bits, lambda *_: ""),
        ("branch", "A path in the wavelet tree", _branch, _pick_branch),
        ("bit-rank", "A RANK, from the bits", _bit_rank, _pick_rank),
        ("node", "The counts of a node", _node, _of_length(1, 3)),
        ("stored", "The nodes that are stored", _stored, lambda _, random: random.choice("12")),
    )
]
