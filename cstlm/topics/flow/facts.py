"""The values that a lesson can quote about the levels above the selected word's longest match."""

from cstlm.pages.fact_context import Facts
from cstlm.topics.flow.figures import back_off, failing_level

FACTS: Facts = {
    "failing-level": lambda fact_context, _: failing_level(fact_context.word),
    "back-off": lambda fact_context, _: back_off(fact_context.word).calculation,
}
