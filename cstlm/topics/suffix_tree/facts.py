"""What a lesson can say of the suffix tree."""

from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "nodes": lambda fact_context, _: len(fact_context.store.tree.shape),
    "id": lambda fact_context, text: fact_context.occurring(text).node.id,
    "depth": lambda fact_context, text: fact_context.occurring(text).node.depth,
}
