"""The numbers that lessons can quote about the suffix tree.

"id" and "depth" take a pattern, and give the id and the string depth of its node.
"""

from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "nodes": lambda fact_context, _: len(fact_context.store.tree.shape),
    "id": lambda fact_context, text: fact_context.require_occurrence(text).node.id,
    "depth": lambda fact_context, text: fact_context.require_occurrence(text).node.depth,
}
