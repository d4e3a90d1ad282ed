"""The numbers and labels that lessons can quote about the suffix tree.

"id" and "depth" take a pattern, and give the id and the string depth of its node. The facts about
the trie (see `building.py`) need a short text.
"""

from cstlm.pages.fact_context import FactContext, Facts
from cstlm.topics.suffix_tree.building import PaperTree


def _suffix_at(fact_context: FactContext, text: str) -> str:
    """Return the suffix that starts at the position `text`."""
    tree = PaperTree(fact_context)
    return tree.spell(tree.text[tree.position(text) :])


def _reused_edges(fact_context: FactContext, text: str) -> int:
    """Return how many edges of the trie the suffix at the position `text` finds already there."""
    tree = PaperTree(fact_context)
    return tree.shared_length(tree.position(text))


def _new_edges(fact_context: FactContext, text: str) -> int:
    """Return how many edges the suffix at the position `text` adds to the trie."""
    tree = PaperTree(fact_context)
    position = tree.position(text)
    return len(tree.text) - position - tree.shared_length(position)


FACTS: Facts = {
    "nodes": lambda fact_context, _: len(fact_context.store.tree.shape),
    "id": lambda fact_context, text: fact_context.require_occurrence(text).node.id,
    "depth": lambda fact_context, text: fact_context.require_occurrence(text).node.depth,
    "suffix-at": _suffix_at,
    "reused-edges": _reused_edges,
    "new-edges": _new_edges,
    "trie-nodes": lambda fact_context, _: PaperTree(fact_context).trie_size,
}
