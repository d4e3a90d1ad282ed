"""Problems on the suffix tree of a toy text: the counts of a node, and which nodes are cached.

`kind.py` explains how a kind of problem is defined.
"""

from random import Random

from cstlm.draw.marks import marked
from cstlm.errors import parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.index.tree_nodes import depth_first, read_node
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedIntegers, integers
from cstlm.lessons.fact_questions import FREQUENCY_REPLY, ONE_SIDE_REPLY
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result
from cstlm.lessons.problems.suffix_array import pattern_picker
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext, split_arguments
from cstlm.plurals import counted
from cstlm.topics.suffix_tree.building import PaperTree
from cstlm.topics.suffix_tree.figures import suffix_tree_figure
from cstlm.topics.suffix_tree.occurrences import (
    COUNT_NAMES,
    first_rows,
    occurrences_of,
    require_count_name,
)

_CHILDREN_REPLY = "That counts the node's children. The frequency is its number of leaves."
_NOTATIONS = {"count": "c({})", "right": "N1+({}•)", "left": "N1+(•{})", "around": "N1+(•{}•)"}
_HINTS = {
    "count": "the frequency is its number of leaves",
    "right": "the followers are its children",
    "left": "the preceding symbols are in its rows of the BWT",
    "around": "the pairs are counted child by child",
}


def _listed(fact_context: FactContext, pattern: str, count_name: str) -> str:
    """List the distinct things that one count of the pattern counts."""
    things = first_rows(occurrences_of(fact_context, pattern), count_name)
    return numbers.and_list([marked("symbol", thing) for thing in things])


def _reason(fact_context: FactContext, pattern: str, count_name: str) -> str:
    """Say briefly where one count of the pattern comes from."""
    if count_name == "count":
        return f"rows {numbers.rows(fact_context.require_occurrence(pattern).rows)}"
    lead = {"right": "followed by ", "left": "preceded by ", "around": ""}[count_name]
    return lead + _listed(fact_context, pattern, count_name)


def _pose_node_counts(fact_context: FactContext, text: str) -> Question:
    """Ask for counts of a node. `text` is "PATTERN | NAMES", and no names means all four."""
    pattern, requested = split_arguments(text, 2)
    counts = fact_context.require_occurrence(pattern).counts
    keys = requested.split() or list(COUNT_NAMES)
    for key in keys:
        require_count_name(key)
    frequency, right, left = counts.frequency, counts.right, counts.left
    values = dict(zip(COUNT_NAMES, (frequency, right, left, counts.surrounding), strict=True))

    def answer_with(**wrong_values: int) -> ExpectedIntegers:
        """Return the requested counts, with some of them replaced by wrong values."""
        return ExpectedIntegers([wrong_values.get(key, values[key]) for key in keys])

    mistakes = [
        Mistake(
            answer_with(left=right, right=left),
            "The • marks the other symbol: it precedes α in •α, and follows α in α•.",
        ),
        Mistake(answer_with(count=right), _CHILDREN_REPLY),
        Mistake(answer_with(right=frequency), FREQUENCY_REPLY),
        Mistake(answer_with(left=frequency), FREQUENCY_REPLY),
        Mistake(
            answer_with(around=frequency),
            "Two rows with the same symbols on both sides are one pair.",
        ),
        Mistake(
            answer_with(around=left * right),
            "Do not multiply. Count only the pairs that occur in the text.",
        ),
        Mistake(answer_with(around=left), ONE_SIDE_REPLY),
    ]
    name = mark_pattern(fact_context, pattern)
    notations = [_NOTATIONS[key].format(name) for key in keys]
    solution = "; ".join(
        f"{notation} = {mark_result(values[key])} ({_reason(fact_context, pattern, key)})"
        for key, notation in zip(keys, notations, strict=True)
    )
    reminders = numbers.and_list([_HINTS[key] for key in keys])
    arrays = "BWT" if {"left", "around"} & {*keys} else ""
    return Question(
        text=f"What {'are' if keys[1:] else 'is'} {numbers.and_list(notations)}?",
        expected=answer_with(),
        mistakes=mistakes,
        hint=f"Find the node of {name}. Remember that {reminders}.",
        solution=[f"{solution}."],
        figures=[suffix_tree_figure(fact_context, arrays=arrays)],
        revealed_figures=[suffix_tree_figure(fact_context, pattern, arrays, count_name=keys[-1])],
        link=Link("tree/figure", pattern),
    )


def _pose_leaves_and_children(fact_context: FactContext, pattern: str) -> Question:
    """Ask for a pattern's frequency and its number of followers, in words and without notation."""
    tree = PaperTree(fact_context)
    node, counts = tree.node_of(pattern), fact_context.counts(pattern)
    name = mark_pattern(fact_context, pattern)
    frequency, right = counts.frequency, counts.right
    return Question(
        text=f"How often does {name} occur, and how many distinct symbols follow it?",
        expected=integers(frequency, right),
        mistakes=[
            Mistake(integers(frequency, frequency), FREQUENCY_REPLY),
            Mistake(integers(right, right), _CHILDREN_REPLY),
            Mistake(integers(right, frequency), "Give the frequency first."),
            Mistake(
                integers(frequency, len(node.children)),
                f"{name} ends inside an edge, so only the next symbol on that edge can follow it.",
            ),
        ],
        hint=f"Follow {name} from the root. Count the leaves beyond that point, and then the "
        "symbols that can come next.",
        solution=[
            f"The path {name} leads to {mark_result(counted(frequency, 'leaf', 'leaves'))}. It is "
            f"followed by {mark_result(counted(right, 'distinct symbol'))}: "
            f"{_listed(fact_context, pattern, 'right')}."
        ],
        figures=[tree.tree_figure(is_sorted=True)],
        revealed_figures=[tree.tree_figure(is_sorted=True, pattern=pattern)],
        link=Link("tree", pattern),
    )


def _pose_cached_nodes(fact_context: FactContext, text: str) -> Question:
    """Ask how many nodes have their counts stored, for the cache depth that `text` gives."""
    depth = parse_whole_number(text, "depth", 1, 99)
    tree = fact_context.store.tree
    _ = fact_context.drawable_rows  # This refuses a long text before its whole tree is walked.
    nodes = [read_node(tree, handle) for handle in depth_first(tree)]
    inner = [node for node in nodes if not node.is_leaf]
    cached = [node for node in inner if node.depth <= depth]
    names = [
        marked("symbol", fact_context.formatter.symbols(tree.label(node.handle, 0, node.depth)))
        for node in cached[1:]
    ]
    mistakes = [
        Mistake(
            integers(len(cached) - 1), "The root is also an internal node. Its string depth is 0."
        ),
        Mistake(
            integers(len(inner)),
            "That counts every internal node. Leave out those that are too deep.",
        ),
        Mistake(
            integers(sum(node.parent_depth < depth for node in inner)),
            "String depth counts the symbols on a node's path, not the edges.",
        ),
    ]
    return Question(
        text=f"With a cache depth of {depth}, how many nodes are cached?",
        expected=integers(len(cached)),
        mistakes=mistakes,
        hint=f"Count each ● whose path from the root has at most {counted(depth, 'symbol')}. "
        "Include the root.",
        solution=[
            f"We cache {numbers.and_list(['the root', *names])}, which makes "
            f"{mark_result(counted(len(cached), 'node'))}."
        ],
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
        "node-after",
        "Leaves and children",
        lambda fact_context, pattern: _pose_node_counts(fact_context, f"{pattern} | count right"),
        pattern_picker(length=1, min_count=3),
        needs_toy_text=True,
    ),
    ProblemKind(
        "leaves",
        "Reading a suffix tree",
        _pose_leaves_and_children,
        pattern_picker(length=1, min_count=3),
        needs_toy_text=True,
        prefers_textbook=True,
    ),
    ProblemKind(
        "stored",
        "The nodes that are cached",
        _pose_cached_nodes,
        _pick_cache_depth,
        needs_toy_text=True,
    ),
]
