"""Faster versions of Algorithm 3, each of which must equal `smoothing/_algorithm3.pyx`.

Read that file first. Then read `_dispatch.pxd`, which says which version runs when, and why.

The versions:

    _level_batch.pyx       a text, one level at a time for many words; the usual way to score a file
    _long_match_batch.pyx  the long matches of a text, one edge of the suffix tree at a time
    _top_down.pyx          one word after a long match, from the top level down
    _states.pyx            one word after a `State`, through the n-gram table
    _next_words.pyx        every possible next word at once; `next_words.py` wraps it

The entry points, which ask `_dispatch.pxd` and run the version that it names:

    _batch.pyx          a whole text
    _word_scorer.pyx    a text word by word, for the explorer and for `reuse` or `cache` off
    _saved_context.pyx  one word after a context that does not use the n-gram table
    _states.pyx         one word after a `State`

Their parts:

    _ngram_table.pxd    the n-gram table, a hash table of rows and counts that were found before
    _ngram_counts.pxd   how the counts of an entry of that table are found
    _batch_lookup.pyx   many backward steps or count lookups at once, with prefetching
    _small_nodes.pxd    how those lookups count the nodes that are too small to cache
    _follower_list.pyx  the followers of one context, with running sums for sampling
    _match.pyx          the longest match of a text with the corpus, followed word by word
    _level_summary.pyx  a short explanation of a word that has too many levels to list
"""
