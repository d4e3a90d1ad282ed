"""The numbers that lessons can quote about the size of the corpus and of its index."""

from cstlm.explanations import numbers
from cstlm.pages.fact_context import Facts

FACTS: Facts = {
    "rows": lambda fact_context, _: len(fact_context.store.fm),
    "tokens": lambda fact_context, _: f"{fact_context.store.tokens:,}",
    "sentences": lambda fact_context, _: f"{fact_context.store.sentences:,}",
    "sigma": lambda fact_context, _: fact_context.store.outcomes,
    "index-size": lambda fact_context, _: numbers.byte_size(fact_context.store.index_bytes),
}
