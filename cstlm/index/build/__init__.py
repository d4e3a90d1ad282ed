"""Builds an index from a corpus. Start with builder.py, which runs the stages in order.

    packed_text.py    holds the text as bytes
    suffix_array.py   sorts the suffixes
    suffix_merge.py   takes its place when a little text is added to an index
    bwt_and_lcp.py    turns the suffix array into the BWT and the LCP array
    lcp_sweep.py      turns those into the tree's shape, the cache and the discount tallies

Each of these has a compiled module with its inner loops. stages.py has what the stages share, and
memory_plan.py decides whether their large arrays stay in memory or go to disk.
"""
