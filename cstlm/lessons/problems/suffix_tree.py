"""Problems on the suffix tree of a toy text: the counts of a node, and which nodes are cached.

`kind.py` explains how a kind of problem is defined.
"""

from random import Random
from typing import NamedTuple

from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.index.tree_nodes import depth_first, read_node
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedIntegers, integers
from cstlm.lessons.fact_questions import FREQUENCY_REPLY, ONE_SIDE_REPLY
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.problems.suffix_array import pattern_picker
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext, split_arguments
from cstlm.topics.suffix_tree.figures import suffix_tree_figure


class _NodeCount(NamedTuple):
    """One of the four counts of a node, with the words that the solution uses for it."""

    notation: str
    value: int
    reason: str


def _node_counts(fact_context: FactContext, pattern: str) -> dict[str, _NodeCount]:
    """Return the counts of the pattern's node, under the names that lesson files use."""
    contexts = fact_context.require_occurrence(pattern)
    name = mark_pattern(fact_context, pattern)
    fm, format_symbol = fact_context.store.fm, fact_context.formatter.symbol
    rows = range(*contexts.rows)
    length = len(contexts.pattern.symbols)
    preceding = [format_symbol(fm.bwt[row]) for row in rows]
    following = [format_symbol(fm.extract(fm.locate(row) + length, len(fm))[0]) for row in rows]
    # dict.fromkeys removes duplicates and keeps the order.
    before = ", ".join(dict.fromkeys(preceding))
    after = ", ".join(dict.fromkeys(following))
    distinct_pairs = dict.fromkeys(zip(preceding, following, strict=True))
    pairs = ", ".join(f"{left}…{right}" for left, right in distinct_pairs)
    counts = contexts.counts
    return {
        "count": _NodeCount(f"c({name})", counts.frequency, f"it has {len(rows)} leaves"),
        "right": _NodeCount(f"N1+({name}•)", counts.right, f"after it stand {after}"),
        "left": _NodeCount(f"N1+(•{name})", counts.left, f"before it stand {before}"),
        "around": _NodeCount(f"N1+(•{name}•)", counts.surrounding, f"round it stand {pairs}"),
    }


def _pose_node_counts(fact_context: FactContext, text: str) -> Question:
    """Ask for counts of a node. `text` is "PATTERN | NAMES", and no names means all four."""
    pattern, requested = split_arguments(text, 2)
    counts = _node_counts(fact_context, pattern)
    keys = requested.split() or list(counts)
    if unknown := set(keys) - set(counts):
        raise UsageError(f"there is no count '{min(unknown)}'; use {', '.join(counts)}")
    values = {key: count.value for key, count in counts.items()}
    frequency, left, right = values["count"], values["left"], values["right"]

    def answer_with(**wrong_values: int) -> ExpectedIntegers:
        """Return the requested counts, with some of them replaced by wrong values."""
        return ExpectedIntegers([wrong_values.get(key, values[key]) for key in keys])

    mistakes = [
        Mistake(
            answer_with(left=right, right=left),
            "The • stands where the other symbol goes: •α is before, and α• is after.",
        ),
        Mistake(
            answer_with(count=right),
            "That counts its children. Its frequency is the number of leaves below it.",
        ),
        Mistake(answer_with(right=frequency), FREQUENCY_REPLY),
        Mistake(answer_with(left=frequency), FREQUENCY_REPLY),
        Mistake(
            answer_with(around=frequency),
            "Two rows with the same symbols on both sides are one pair.",
        ),
        Mistake(answer_with(around=left * right), "Count only the pairs that do occur."),
        Mistake(answer_with(around=left), ONE_SIDE_REPLY),
    ]
    chosen = [counts[key] for key in keys]
    notations = ", ".join(count.notation for count in chosen)
    solution = "; ".join(
        f"{count.notation} = {mark_result(count.value)}: {count.reason}" for count in chosen
    )
    if len(keys) > 1:
        prompt = f"Give these {len(keys)} counts: {notations}."
    else:
        prompt = f"What is {notations}?"
    return Question(
        text=prompt,
        expected=ExpectedIntegers([count.value for count in chosen]),
        mistakes=mistakes,
        hint=f"Follow {mark_pattern(fact_context, pattern)} down from the root. "
        "Leaves are occurrences, children are what follows, and the BWT is what stands before.",
        solution=[f"{solution}."],
        figures=[suffix_tree_figure(fact_context)],
        revealed_figures=[suffix_tree_figure(fact_context, pattern)],
        link=Link("tree/figure", pattern),
    )


def _pose_cached_nodes(fact_context: FactContext, text: str) -> Question:
    """Ask how many nodes have their counts stored, for the cache depth that `text` gives."""
    depth = parse_whole_number(text, "depth", 1, 99)
    tree = fact_context.store.tree
    _ = fact_context.drawable_rows  # This refuses a long text before its whole tree is walked.
    nodes = [read_node(tree, handle) for handle in depth_first(tree)]
    inner = [node for node in nodes if not node.is_leaf]
    cached = [node for node in inner if node.depth <= depth]
    names = ", ".join(
        fact_context.formatter.symbols(tree.label(node.handle, 0, node.depth))
        for node in cached[1:]
    )
    mistakes = [
        Mistake(integers(len(cached) - 1), "The root is an inner node too, of depth 0."),
        Mistake(
            integers(len(inner)),
            "That is every inner node. Leave out those whose whole path is longer.",
        ),
        Mistake(
            integers(sum(node.parent_depth < depth for node in inner)),
            "Depth is the number of symbols from the root, not of edges.",
        ),
    ]
    return Question(
        text=f"With a cache depth of {depth}, how many nodes are stored?",
        expected=integers(len(cached)),
        mistakes=mistakes,
        hint="Count the ● whose path from the root spells no more symbols than that. "
        "The root is one.",
        solution=[f"The root, and {names}. That makes {mark_result(len(cached))}."],
        figures=[suffix_tree_figure(fact_context, arrays="")],
        revealed_figures=[suffix_tree_figure(fact_context, arrays="", cache_depth=depth)],
        link=Link("counts/precompute"),
    )


def _pick_cache_depth(_: FactContext, random: Random) -> str:
    return random.choice(("1", "2"))


KINDS = [
    ProblemKind(
        "node",
        "The counts of a node",
        _pose_node_counts,
        pattern_picker(length=1, min_count=3),
        needs_toy_text=True,
    ),
    ProblemKind(
        "stored",
        "The nodes that are stored",
        _pose_cached_nodes,
        _pick_cache_depth,
        needs_toy_text=True,
    ),
]
