"""Tests the balanced-parentheses tree against an ordinary tree of objects."""

import random
from dataclasses import dataclass, field

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.succinct._parentheses import Parentheses, build_parentheses

from support import words_of_bits


@dataclass
class ExpectedNode:
    """The answers that the operations should give for one node."""

    position: int
    parent: int | None
    leaves: tuple[int, int]
    children: list = field(default_factory=list)  # [position, first leaf, leaves] for each


def random_tree(seed, leaves, lopsided):
    """Return the bits of a tree in which no node has just one child, and its nodes depth first.

    If `lopsided` is "left" or "right", the tree is one long chain that descends on that side.
    """
    generator = random.Random(seed)
    bits, nodes = [], []
    # A task is (parent, start, stop) to open a node over those leaves, or None to close a node.
    pending = [(None, 0, leaves)]
    while pending:
        task = pending.pop()
        bits.append(int(task is not None))
        if task is None:
            continue
        parent, start, stop = task
        node = ExpectedNode(len(bits) - 1, parent and parent.position, (start, stop))
        nodes.append(node)
        if parent:
            parent.children.append([node.position, start, stop - start])
        pending.append(None)
        if stop - start > 1:
            count = min(stop - start - 1, generator.choice([1, 1, 2, 70]))
            inner_cuts = generator.sample(range(start + 1, stop), count)
            if lopsided:
                inner_cuts = [start + 1 if lopsided == "right" else stop - 1]
            cuts = [start, *sorted(inner_cuts), stop]
            pending += [(node, *cuts[i - 1 : i + 1]) for i in range(len(cuts) - 1, 0, -1)]
    return bits, nodes


def check_operations(bits, nodes):
    """Build the tree, check every operation on every node, and return the tree."""
    tree = Parentheses(build_parentheses(words_of_bits(bits), len(bits), nodes[0].leaves[1]))
    assert len(tree) == len(nodes)
    for number, node in enumerate(nodes):
        assert tree.id(node.position) == number
        assert tree.parent(node.position) == node.parent
        assert tree.is_leaf(node.position) == (not node.children)
        assert tree.leaf_range(node.position) == node.leaves
        assert tree.node_over(*node.leaves) == node.position
        assert tree.children(node.position).tolist() == node.children
        for _, first_leaf, _ in node.children[1:]:
            assert tree.lca_with_previous_leaf(first_leaf) == node.position
    return tree


@given(
    seed=st.integers(),
    leaves=st.integers(1, 1500),
    lopsided=st.sampled_from([None] * 3 + ["left", "right"]),
)
def test_every_operation_matches_a_pointer_tree(seed, leaves, lopsided):
    check_operations(*random_tree(seed, leaves, lopsided))


def test_every_size_across_the_first_spans():
    for leaves in range(1, 330):
        check_operations(*random_tree(leaves, leaves, None))


@pytest.mark.parametrize("lopsided", ["left", "right"])
def test_a_tree_as_deep_as_that_of_one_repeated_word(lopsided):
    """In such a tree, neighbouring valleys can lie many spans apart."""
    check_operations(*random_tree(0, 20_000, lopsided))


def test_a_position_where_no_node_opens_is_refused():
    tree = check_operations(*random_tree(0, 2, None))
    for position in (2, 6, 10**9):
        with pytest.raises(IndexError):
            tree.parent(position)
