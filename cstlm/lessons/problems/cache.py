"""Problems on reading the cache: finding a node's slot, and reading a count from a DAC.

`kind.py` explains how a kind of problem is defined.
"""

from random import Random

from cstlm.errors import UsageError
from cstlm.explanations.trace import Link
from cstlm.lessons.answers import integers
from cstlm.lessons.problems.kind import ProblemKind, mark_pattern, mark_result, pick_one
from cstlm.lessons.questions import Mistake, Question
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext, split_arguments
from cstlm.topics.cache import dac, slots


def _pose_slot(fact_context: FactContext, text: str) -> Question:
    """Ask for the slot of the node of "DEPTH | PATTERN", given the bit vector."""
    _, pattern = slots.depth_and_rest(text)
    node, slot = slots.cached_node(fact_context, text), slots.slot_at_depth(fact_context, text)
    if node.id >= slots.MAX_DRAWN_NODES:
        raise UsageError(f"the bit of ‘{pattern}’ is too far along to draw; choose an earlier node")
    depth_only, _ = split_arguments(text, 2)
    mistakes = [
        Mistake(integers(slot + 1), "Slots are numbered from 0, so leave out the node's own bit."),
        Mistake(integers(node.id), "That is the node's id. Only the cached nodes have slots."),
        Mistake(integers(node.id - slot), "You counted the 0s, but a cached node has a 1."),
    ]
    return Question(
        text=f"The node {mark_pattern(fact_context, pattern)} has id {node.id}. "
        "Which slot of the cache holds its counts?",
        expected=integers(slot),
        mistakes=mistakes,
        hint=f"Count the 1s in bv to the left of id {node.id}.",
        solution=[
            f"The node's own bit is left out, so count the 1s at ids 0 to {node.id - 1}. "
            f"The slot is RANK(bv, {node.id - 1}, 1) = {mark_result(slot)}."
        ],
        figures=[slots.marker_strip(fact_context, depth_only, shows_labels=False)],
        revealed_figures=[
            slots.marker_strip(fact_context, text, shows_labels=False, shows_slots=True)
        ],
        link=Link("counts/precompute"),
    )


def _pick_cached_node(fact_context: FactContext, random: Random) -> str:
    """Pick a cache depth and a node that it caches, avoiding the first two slots if possible."""
    depth = random.choice((2, 3))
    tree, formatter = fact_context.store.tree, fact_context.formatter
    patterns = [
        formatter.pattern_of(tree.label(node.handle, 0, node.depth))
        for node in slots.all_nodes(fact_context)[1 : slots.MAX_DRAWN_NODES]
        if slots.would_be_cached(fact_context, node, depth)
    ]
    labels = [formatter.as_input(pattern.tokens) for pattern in patterns if pattern]
    return f"{depth} | {pick_one(labels[1:] or labels, random, 'repeated symbol')}"


def _pose_dac(fact_context: FactContext, text: str) -> Question:
    """Ask for the count that "PATTERN | POSITION" selects, given the DAC of the node's counts."""
    pattern, _ = split_arguments(text, 2)
    values, position = dac.counts_and_position(fact_context, text)
    reads = dac.look_up(values, position)
    chunks = [read.chunk for read in reads]

    def joined(lowest_first: list[int]) -> int:
        return sum(chunk * read.weight for chunk, read in zip(lowest_first, reads, strict=False))

    same_column = [array[position][0] for array in dac.dac_arrays(values) if position < len(array)]
    mistakes = [
        Mistake(
            integers(joined(chunks[::-1])),
            "You joined the chunks in the wrong order. Array 1 holds the lowest bits.",
        ),
        Mistake(integers(chunks[0]), "That is only the first chunk, and its flag is 1."),
        Mistake(
            integers(joined(same_column)),
            "The next array has no gaps. Count the 1s before the flag to find the next position.",
        ),
        Mistake(integers(sum(chunks)), "Multiply the second chunk by 4, and the third by 16."),
    ]
    return Question(
        text=f"This DAC holds the counts of {mark_pattern(fact_context, pattern)}. "
        f"What is the count at position {position}?",
        expected=integers(values[position]),
        mistakes=mistakes,
        hint="If a chunk's flag is 1, the number of 1s before that flag is the position of the "
        "next chunk. The chunks are worth 1, 4 and 16 times their value.",
        solution=[f"The count is {mark_result(dac.look_up_sum(values, position))}."],
        figures=[dac.dac_strip(values, None, shows_values=False)],
        revealed_figures=[
            dac.dac_strip(values, position, shows_values=False),
            dac.look_up_table(values, position),
        ],
        link=Link("counts/lookup", fact_context.pattern(pattern)),
    )


def _pick_split_count(fact_context: FactContext, random: Random) -> str:
    """Pick a count whose chunks differ, and are not all in one column."""

    def is_suitable(values: list[int], position: int) -> bool:
        reads = dac.look_up(values, position)
        first, last = reads[0], reads[-1]
        # The answer should not look like a position or a chunk that is on the screen.
        is_hidden = values[position] >= len(values) and bool(str(values[position]).strip("01"))
        return is_hidden and first.position != last.position and first.chunk != last.chunk

    examples = (
        f"{word} | {position}"
        for word, values in dac.words_with_short_counts(fact_context, random)
        for position in range(len(values))
        if is_suitable(values, position)
    )
    return example_finders.first_example(examples, "word with counts of several sizes")


KINDS = [
    ProblemKind("slot", "A node's slot", _pose_slot, _pick_cached_node, needs_toy_text=True),
    ProblemKind("dac", "Reading a DAC", _pose_dac, _pick_split_count),
]
