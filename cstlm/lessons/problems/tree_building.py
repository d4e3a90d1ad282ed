"""Problems in which the student builds the suffix tree of a toy text, one stage at a time.

`topics/suffix_tree/building.py` has the stages, and `kind.py` explains how a kind of problem is
defined.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from random import Random

from cstlm.draw.marks import marked
from cstlm.errors import UsageError
from cstlm.explanations import numbers
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import ExpectedAnswer, ExpectedIntegers, ExpectedText
from cstlm.lessons.problems.kind import ProblemKind, mark_result, pick_one
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages.fact_context import FactContext
from cstlm.topics.suffix_array.figures import suffix_list
from cstlm.topics.suffix_tree.building import PaperTree


@dataclass(frozen=True)
class _ExpectedLabels(ExpectedAnswer):
    """Several labels in any order. Commas separate them, and so do spaces if no label has one."""

    labels: Sequence[str]

    @property
    def shown(self) -> str:
        return numbers.and_list(self.labels)

    def matches(self, response: str) -> bool:
        has_spaces = any(" " in label for label in self.labels)
        parts = re.split("[,;]| and " if has_spaces else r"[\s,;]", response)
        given = {" ".join(part.strip(" .()[]{}'\"‘’`").split()) for part in parts}
        return response == self.shown or given - ({"", "and", "root"} - {*self.labels}) == {
            *self.labels
        }


def _mark(tree: PaperTree, symbols: list[str]) -> str:
    """Format a label for use inside a sentence."""
    return marked("symbol", tree.spell(symbols))


def _pose_branch_off(fact_context: FactContext, text: str) -> Question:
    """Ask where the suffix at the position `text` leaves the trie of the earlier suffixes."""
    tree = PaperTree(fact_context)
    position = tree.position(text)
    suffix, length = tree.text[position:], tree.shared_length(position)
    if not length:
        raise UsageError(f"suffix {position} branches off at the root; choose another position")
    shared, new = suffix[:length], suffix[length:]
    mistakes = [
        (suffix[: length + 1], f"No edge there has {_mark(tree, new[:1])}, so that symbol is new."),
        (new, "Those symbols need new edges. Give the ones that come before them."),
        *(
            (suffix[:shorter], "Keep going: the next symbol also has an edge already.")
            for shorter in range(1, length)
        ),
    ]
    return Question(
        text=f"Insert suffix {position}, {_mark(tree, suffix)}. Which symbols does it follow from "
        "the root before it branches off?",
        expected=ExpectedText(tree.spell(shared)),
        mistakes=[Mistake(ExpectedText(tree.spell(wrong)), reply) for wrong, reply in mistakes],
        hint=f"Take the edge {_mark(tree, suffix[:1])} from the root. Go on for as long as the "
        "suffix's next symbol has an edge.",
        solution=[
            f"The trie already has the path {mark_result(tree.spell(shared))}, but no edge "
            f"{_mark(tree, new[:1])} leaves its last node. So {_mark(tree, new)} becomes a new "
            "branch there."
        ],
        figures=[tree.trie_figure(position - 1)],
        revealed_figures=[tree.trie_figure(position, shows_insertion=True)],
        link=Link("tree"),
    )


def _pick_branching_suffix(fact_context: FactContext, random: Random) -> str:
    """Pick one of the suffixes that follow the most existing edges."""
    tree = PaperTree(fact_context)
    lengths = [tree.shared_length(position) for position in range(len(tree.text))]
    best = [str(position) for position, length in enumerate(lengths) if 0 < length == max(lengths)]
    return pick_one(best, random, "symbol that repeats")


def _pose_merge(fact_context: FactContext, pattern: str) -> Question:
    """Ask for the label of the merged edge on which the pattern's path ends."""
    tree = PaperTree(fact_context)
    node = tree.node_of(pattern)
    mistakes = [
        (node.path, "That is the whole path from the root. Start at the boxed edge."),
        (node.edge[:-1], "The chain has one more edge before it reaches a fork or a leaf."),
        (node.edge[1:], "The boxed edge is part of the chain too."),
        *(
            (below.path[node.parent_depth :], "That passes a fork ●. A chain stops at a fork.")
            for below in node.descendants()
        ),
    ]
    end = "a node that has several children" if node.children else "a leaf"
    return Question(
        text="Merge the chain that starts with the boxed edge. What is the new edge's label?",
        expected=ExpectedText(tree.spell(node.edge)),
        mistakes=[
            Mistake(ExpectedText(tree.spell(wrong)), reply)
            for wrong, reply in mistakes
            if wrong and wrong != node.edge
        ],
        hint="Read to the right from the boxed symbol. Pass every small dot, and stop at the "
        "first ● or ○.",
        solution=[
            f"The chain ends at {end}. Its symbols spell {mark_result(tree.spell(node.edge))}."
        ],
        figures=[tree.trie_figure(boxed=node)],
        revealed_figures=[tree.tree_figure(is_sorted=False, boxed=node)],
        link=Link("tree"),
    )


def _pick_chain(fact_context: FactContext, random: Random) -> str:
    """Pick the path into a chain of several edges. A chain that ends at a fork is preferred."""
    tree = PaperTree(fact_context)
    chains = [node for node in tree.root.descendants() if len(node.edge) > 1]
    chains = [node for node in chains if node.children] or chains
    # A path that has a sentinel cannot be typed as a pattern.
    paths = (node.path[: node.parent_depth + 1] for node in chains)
    patterns = [tree.spell(path) for path in paths if not {"#", "$"} & {*path}]
    return pick_one(patterns, random, "chain of several edges")


def _pose_leaf_order(fact_context: FactContext, _: str) -> Question:
    """Ask for the order of the leaves once the children of every node are sorted."""
    tree = PaperTree(fact_context)
    root = tree.root
    root_sorted = [each for child in root.children for each in child.leaves_as_inserted()]
    first_symbols = numbers.and_list([_mark(tree, child.edge[:1]) for child in root.children])
    return Question(
        text=f"Sort the children of every node. List the {len(tree.text)} leaves from top to "
        "bottom, by their numbers.",
        expected=ExpectedIntegers(root.positions),
        mistakes=[
            Mistake(
                ExpectedIntegers(root_sorted),
                "You sorted the root's children. Now sort the children of the other nodes.",
            ),
            Mistake(
                ExpectedIntegers(root.leaves_as_inserted()),
                "That is the order in the picture, where the children are not yet sorted.",
            ),
            Mistake(
                ExpectedIntegers([*root.positions[1:], root.positions[0]]),
                f"{marked('symbol', '$')} sorts before every letter.",
            ),
        ],
        hint=f"Take the root's edges in the order {first_symbols}. List all the leaves of one "
        "edge before you go on to the next.",
        solution=[
            f"The root's edges go in the order {first_symbols}, and the other nodes are sorted in "
            "the same way. The leaves then form the suffix array."
        ],
        figures=[tree.tree_figure(is_sorted=False)],
        revealed_figures=[tree.tree_figure(is_sorted=True)],
        link=Link("tree"),
    )


def _pose_internal_nodes(fact_context: FactContext, _: str) -> Question:
    """Ask the student to draw the whole tree, and to give the paths of its internal nodes."""
    tree = PaperTree(fact_context)
    if not (nodes := tree.internal_nodes):
        raise UsageError("this tree has no internal node; choose a text in which a symbol repeats")
    paths = [tree.spell(node.path) for node in nodes]
    repeats = [
        tree.spell(node.path[: length + 1])
        for node in nodes
        for length in range(node.parent_depth, len(node.path))
    ]
    mistakes = [
        (repeats, "You kept a node that has only one child. Merge its two edges."),
        ([tree.spell(node.edge) for node in nodes], "Spell each whole path from the root."),
        *(
            ([path for path in paths if path != missing], "Those are right, but one is missing.")
            for missing in paths
        ),
    ]
    forks = (
        f"{mark_result(path)} has edges that start with "
        + numbers.and_list([_mark(tree, child.edge[:1]) for child in node.children])
        for path, node in zip(paths, nodes, strict=True)
    )
    return Question(
        text=f"Draw the suffix tree of {_mark(tree, tree.text)} on paper. For each internal "
        "node except the root, what does the path to that node spell?",
        expected=_ExpectedLabels(paths),
        mistakes=[Mistake(_ExpectedLabels(wrong), reply) for wrong, reply in mistakes if wrong],
        hint="Group the suffixes by their first symbol. A node lies wherever two suffixes start "
        "alike and then differ.",
        solution=[f"The node {'; '.join(forks)}."],
        figures=[suffix_list(fact_context, range(len(tree.text)))],
        revealed_figures=[tree.tree_figure(is_sorted=True)],
        link=Link("tree"),
        input_help="Separate them with commas.",
    )


KINDS = [
    kind._replace(needs_toy_text=True, prefers_textbook=True)
    for kind in (
        ProblemKind("branch-off", "Inserting a suffix", _pose_branch_off, _pick_branching_suffix),
        ProblemKind("merge", "A merged edge", _pose_merge, _pick_chain),
        ProblemKind("leaf-order", "The order of the leaves", _pose_leaf_order, lambda *_: ""),
        ProblemKind("internal-nodes", "A whole suffix tree", _pose_internal_nodes, lambda *_: ""),
    )
]
