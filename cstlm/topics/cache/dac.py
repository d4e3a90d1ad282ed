"""Shows lessons how a directly addressable code (DAC) stores the cached counts of one node.

The counts are read from the index, but are split here into chunks of one width, which is easier to
follow on paper. The engine's DAC (`cstlm/succinct/_dac.pyx`) chooses a width for each array.
"""

from collections.abc import Iterator
from random import Random
from typing import NamedTuple
from weakref import WeakKeyDictionary

from cstlm.draw.figures import ArrayStrip, Table
from cstlm.draw.marks import faint, marked
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations.index.cache import (
    TWICE,
    VALUE_NAMES,
    cached_values,
    value_meanings,
)
from cstlm.index.store import Store
from cstlm.pages import example_finders
from cstlm.pages.fact_context import FactContext, split_arguments

CHUNK_BITS = 2
CHUNK_BASE = 1 << CHUNK_BITS
_MAX_CHUNK_BITS = 16
# The search for an example is slow, and one page may quote its result several times.
_example_words: WeakKeyDictionary[Store, str] = WeakKeyDictionary()


class ChunkRead(NamedTuple):
    """One step of a look-up, which reads one of the DAC's arrays."""

    position: int  # within that array
    chunk: int
    weight: int  # what the chunk is multiplied by
    has_more: bool  # the chunk's flag


def split_into_chunks(value: int, width: int = CHUNK_BITS) -> list[int]:
    """Return the chunks of a value, with the lowest bits first."""
    shifts = range(0, max(value.bit_length(), 1), width)
    return [(value >> shift) % (1 << width) for shift in shifts]


def chunk_sum(chunks: list[int], width: int = CHUNK_BITS) -> str:
    """Write the sum that joins chunks into their value, such as "3 + 2 × 4"."""
    return " + ".join(
        f"{chunk} × {1 << width * number}" if number else str(chunk)
        for number, chunk in enumerate(chunks)
    )


def dac_arrays(values: list[int]) -> list[list[tuple[int, bool]]]:
    """Return the DAC's arrays. Each lists (chunk, whether another follows), with no gaps."""
    split = [*map(split_into_chunks, values)]
    return [
        [(chunks[number], len(chunks) > number + 1) for chunks in split if len(chunks) > number]
        for number in range(max(map(len, split)))
    ]


def look_up(values: list[int], position: int) -> list[ChunkRead]:
    """Read the value at `position` from the DAC of these values, one array at a time."""
    reads = []
    for number, array in enumerate(dac_arrays(values)):
        chunk, has_more = array[position]
        reads.append(ChunkRead(position, chunk, CHUNK_BASE**number, has_more))
        if not has_more:
            break
        position = sum(flag for _, flag in array[:position])
    return reads


def counts_of_node(fact_context: FactContext, pattern: str) -> list[int]:
    """Return the cached counts of a pattern's node, or raise an error if it has none."""
    contexts = fact_context.require_occurrence(pattern)
    values = cached_values(fact_context.store.tree, contexts.node)
    if contexts.ends_on_edge or not values:
        raise UsageError(
            f"{contexts.quoted} has no node in the cache; choose a word with several followers"
        )
    return values


def counts_and_position(fact_context: FactContext, text: str) -> tuple[list[int], int]:
    """Parse "PATTERN | POSITION" into the node's counts and a position among them."""
    pattern, position = split_arguments(text, 2)
    last = len(VALUE_NAMES) - 1
    return counts_of_node(fact_context, pattern), parse_whole_number(position, "position", 0, last)


def words_with_short_counts(
    fact_context: FactContext, random: Random
) -> Iterator[tuple[str, list[int]]]:
    """Yield words with their cached counts, of which the largest takes two or three chunks."""
    for word in example_finders.random_words(fact_context, random, 8, 120):
        contexts = fact_context.require_occurrence(word)
        values = cached_values(fact_context.store.tree, contexts.node)
        if not contexts.ends_on_edge and CHUNK_BASE <= max(values, default=0) < CHUNK_BASE**3:
            yield word, values


def example_word(fact_context: FactContext, _: str) -> str:
    """Return a word whose counts take one, two and three chunks, or the nearest to that."""
    store = fact_context.store
    if store not in _example_words:
        _example_words[store] = _find_example_word(fact_context)
    return _example_words[store]


def _find_example_word(fact_context: FactContext) -> str:
    def merit(example: tuple[str, list[int]]) -> tuple[int, bool, int]:
        word, values = example
        lengths = [len(split_into_chunks(value)) for value in values]
        # The lesson first reads N2(α•), whose position should change from one array to the next.
        return len({*lengths}), lengths[TWICE] > 1 and 1 in lengths[:TWICE], len(word)

    ranked = sorted(words_with_short_counts(fact_context, Random(0)), key=merit, reverse=True)
    return example_finders.first_example(iter(ranked), "word with several followers")[0]


def counts_table(fact_context: FactContext, pattern: str) -> Table:
    """Tabulate the counts that the cache holds for a pattern's node."""
    values = counts_of_node(fact_context, pattern)
    meanings = value_meanings(fact_context.formatter.noun)
    rows = [
        [name, marked("cached", f"{value:,}"), meaning]
        for name, value, meaning in zip(VALUE_NAMES, values, meanings, strict=True)
    ]
    return Table(f"The cached counts of α = {fact_context.quoted(pattern)}", rows, "<><")


def chunks_table(fact_context: FactContext, text: str) -> Table:
    """Tabulate how the counts of "PATTERN | WIDTH" are split into chunks of that many bits."""
    pattern, width_text = split_arguments(text, 2)
    width = parse_whole_number(width_text or str(CHUNK_BITS), "chunk width", 1, _MAX_CHUNK_BITS)
    rows = []
    for value in counts_of_node(fact_context, pattern):
        chunks = split_into_chunks(value, width)
        bits = " ".join(f"{chunk:0{width}b}" for chunk in chunks)
        rows.append([marked("cached", value), f"{value:b}", bits, chunk_sum(chunks, width)])
    headings = ("count", "in binary", "chunks, lowest first", "as a sum")
    return Table(f"The counts of {fact_context.quoted(pattern)}, in chunks", rows, ">><<", headings)


def dac_strip(values: list[int], position: int | None, shows_values: bool = True) -> ArrayStrip:
    """Draw the DAC of these values, and mark what a look-up of `position` reads and counts."""
    reads = [] if position is None else look_up(values, position)
    rows = [("position", [*map(faint, range(len(values)))])]
    if shows_values:
        rows.append(("count", [marked("cached", value) for value in values]))
    arrays = dac_arrays(values)
    for number, array in enumerate(arrays):
        chunks = [f"{chunk:0{CHUNK_BITS}b}" for chunk, _ in array]
        flags = [str(int(has_more)) for _, has_more in array]
        if number < len(reads):
            read = reads[number]
            for cells in (chunks, flags):
                cells[read.position] = marked("symbol.box", cells[read.position])
            if read.has_more:
                flags[: read.position] = [marked("interval", f) for f in flags[: read.position]]
        rows.append((f"array {number + 1}", chunks))
        if number + 1 < len(arrays):
            rows.append(("  flags", flags))
    return ArrayStrip("The DAC", rows)


def dac_figure(fact_context: FactContext, text: str) -> ArrayStrip:
    """Draw the DAC of "PATTERN", or of "PATTERN | POSITION" with that look-up marked."""
    pattern, position = split_arguments(text, 2)
    if position:
        return dac_strip(*counts_and_position(fact_context, text))
    return dac_strip(counts_of_node(fact_context, pattern), None)


def look_up_table(values: list[int], position: int) -> Table:
    """Tabulate the steps that read the value at `position`."""
    reads = look_up(values, position)
    next_positions = [*(str(read.position) for read in reads[1:]), "stop"]
    rows = [
        [faint(number), str(read.position), f"{read.chunk:0{CHUNK_BITS}b} = {read.chunk}", onward]
        for number, (read, onward) in enumerate(zip(reads, next_positions, strict=True), 1)
    ]
    headings = ("array", "position", "chunk", "1s before")
    return Table(f"Reading position {position}", rows, ">>>>", headings)


def look_up_sum(values: list[int], position: int) -> str:
    """Write how the chunks that a look-up reads add up to the value."""
    chunks = [read.chunk for read in look_up(values, position)]
    return f"{chunk_sum(chunks)} = {values[position]}" if len(chunks) > 1 else str(chunks[0])
