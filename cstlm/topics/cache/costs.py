"""Shows lessons what a count costs on the fly, and what a cache of a given depth saves.

Nothing is rebuilt for another depth. A sentence is scored without the cache, and the work is then
subtracted for each node that such a cache would hold.
"""

from dataclasses import replace

from cstlm.draw.charts import Bar
from cstlm.draw.figures import BarChart, Table
from cstlm.draw.marks import faint, marked
from cstlm.errors import UsageError, parse_whole_number
from cstlm.explanations import numbers
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.explanations.index.tree_nodes import read_node
from cstlm.explanations.token_format import format_token
from cstlm.explanations.trace import RowRange
from cstlm.index._counts import node_values
from cstlm.index.counts import CountSource, counts_of
from cstlm.pages.fact_context import FactContext, split_arguments
from cstlm.text.tokens.patterns import Pattern
from cstlm.topics.cache.sizes import cache_sizes
from cstlm.topics.cache.slots import depth_and_rest, would_be_cached

_SHOWN_CHILDREN = 5
_SHOWN_CONTEXTS = 6


def child_visits(fact_context: FactContext, text: str) -> Table:
    """Tabulate what each child of a pattern's node adds to N1+(•α•)."""
    contexts = fact_context.require_occurrence(text)
    children = [contexts.extended(row) for row in contexts.after[:_SHOWN_CHILDREN, 0].tolist()]
    counts = [counts_of(fact_context.store, child).left for child in children]
    if contexts.pattern.opens or not children:
        raise UsageError("a context needs a token on each side; leave out <s> and </s>")
    rows = [
        [fact_context.formatter.tokens(child.tokens), f"{count:,}"]
        for child, count in zip(children, counts, strict=True)
    ]
    total = contexts.counts.surrounding
    if others := contexts.counts.right - len(children):
        label = numbers.counted(others, "other child", "other children")
        rows.append([faint(label), f"{total - sum(counts):,}"])
    rows.append(["sum", marked("result.strong", f"{total:,}")])
    headings = ("child", f"distinct preceding {fact_context.formatter.noun}s")
    return Table(f"The children of {contexts.quoted}", rows, "<>", headings, elastic=0)


def context_costs(fact_context: FactContext, text: str) -> BarChart:
    """Chart the RANK queries that N1+(•α•) takes on the fly, for each suffix α of a pattern."""
    tokens, symbols = fact_context.pattern(text)
    bars = []
    for length in range(1, min(len(tokens), _SHOWN_CONTEXTS) + 1):
        suffix = Pattern(tokens[-length:], symbols[-length:])
        contexts = PatternContexts(fact_context.formatter, suffix)
        ranks = 0
        if contexts.occurs and not contexts.node.is_leaf:
            _, (left_ranks, child_ranks) = node_values(contexts.store.tree, contexts.node.handle)
            ranks = left_ranks if contexts.ends_on_edge else child_ranks
        cells = [f"{each:,}" for each in (contexts.frequency, contexts.counts.right, ranks)]
        bars.append(Bar([fact_context.formatter.tokens(suffix.tokens), *cells], ranks, "fly"))
    if not bars:
        raise UsageError("there is no context to measure; give one or more words")
    headings = ("context α", "frequency", "followers", "RANK queries")
    return BarChart("The work of computing N1+(•α•)", bars, ">>>>", headings)


def ranks_at_depth(fact_context: FactContext, text: str) -> list[tuple[str, int]]:
    """Return each token of "DEPTH | SENTENCE" with its RANK queries at that cache depth."""
    depth, words = depth_and_rest(text)
    tree = fact_context.store.tree
    uncached = fact_context.index_scorer.with_settings(cache=False)
    sentence = replace(fact_context, index_scorer=uncached).sentence(words)

    def saved(rows: RowRange, length: int | None) -> int:
        """Return the saving for a context of this length, or for an n-gram if it is None."""
        node = read_node(tree, tree.shape.node_over(*rows))
        if not would_be_cached(fact_context, node, depth):
            return 0
        _, (left_ranks, child_ranks) = node_values(tree, node.handle)
        return child_ranks if node.depth == length else left_ranks

    work = []
    for number, token in enumerate(sentence.tokens):
        ranks = sentence.work_before(number + 1).ranks - sentence.work_before(number).ranks
        for level in sentence.word(number).levels:
            # Frequencies are read off the tree's shape, which takes no RANK in the wavelet tree.
            if not level.by_frequency and level.count_source == CountSource.ON_THE_FLY:
                ranks -= saved(level.ngram_rows, None)
            if not level.by_frequency and level.followers_source == CountSource.ON_THE_FLY:
                ranks -= saved(level.context, level.k - 1)
        work.append((token, ranks))
    return work


def work_at_depth(fact_context: FactContext, text: str) -> BarChart:
    """Chart each token's RANK queries for "DEPTH | SENTENCE"."""
    work = ranks_at_depth(fact_context, text)
    bars = [Bar([format_token(token), f"{ranks:,}"], ranks, "fly") for token, ranks in work]
    return BarChart(f"RANK queries at cache depth {split_arguments(text, 2)[0]}", bars, "<>")


def value_bytes_at_depth(fact_context: FactContext, text: str) -> float:
    """Return the size of the cached counts at the cache depth that `text` gives."""
    sizes = {0: 0} | {
        cache.depth: cache.value_bits for cache in cache_sizes(fact_context.store).depths
    }
    depth = parse_whole_number(text, "cache depth", 0, max(sizes))
    if depth not in sizes:
        raise UsageError(
            f"the size is not measured at depth {depth}; choose one of {numbers.comma_list(sizes)}"
        )
    return sizes[depth] / 8


def space_at_depth(fact_context: FactContext, text: str) -> BarChart:
    """Chart the size of the cached counts at a cache depth, beside the index without a cache."""
    store = fact_context.store
    rest = store.index_bytes - store.part_sizes["cached counts"]
    size = value_bytes_at_depth(fact_context, text)
    bars = [
        Bar(["index", numbers.byte_size(rest)], rest, "faint"),
        Bar(["cache", numbers.byte_size(size)], size, "cached"),
    ]
    return BarChart("Space", bars, "<>")
