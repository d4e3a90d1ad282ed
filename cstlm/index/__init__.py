"""The index: a compressed suffix tree of the corpus, with its counts, discounts and file format.

The index answers "how often, and in what contexts?" for any pattern. `cstlm.model` turns those
counts into probabilities. "The paper" is Shareghi, Petri, Haffari and Cohn (TACL 2016).

To follow the paper, read these in order:

    _fm_index.pyx          the BWT and the sampled suffix array (section 3.1)
    _backward_search.pxd   from a pattern to its rows (section 3.1)
    _suffix_tree.pyx       from rows to nodes
    _algorithm1.pyx        counting the symbols that follow a pattern (section 4.1)
    _algorithm2.pyx        the cache of precomputed counts (section 4.2)
    cache_rule.py          which nodes it holds (footnote 5)
    _counts.pyx            choosing between the cache and counting on the fly
    discounts.py           the discount formula (Figure 1)

To use an index, start with store.py, whose `Store` holds all these structures. sources.py opens or
builds one, counts.py and occurrences.py query it, and file_format.py reads and writes its file.
_longest_matches.pyx matches a whole text against it. The `build` package constructs it, and
rebuild.py makes a new index from the text that inversion.py recovers from an old one.

The indexed text is `# sentence # sentence # … # $`. The boundary symbol # means <s> at the start of
a pattern and </s> at the end of one. A *row* is an index into the suffix array, and a *position* is
an index into the text. textbook.py makes the one other kind of index, of a typed text and one $.
"""
