"""On any corpus, a trace ends with the result that the engine itself gives."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cstlm.draw.marks import plain
from cstlm.explanations import numbers
from cstlm.explanations.index import wavelet_queries as wavelet
from cstlm.explanations.index.backward_search import SearchTrace
from cstlm.explanations.index.cache import VALUE_NAMES, LookupTrace, PrecomputationTrace
from cstlm.explanations.index.contexts import FollowersTrace, PatternContexts
from cstlm.explanations.index.discounts import tally_trace
from cstlm.explanations.sentence.index_sentence import IndexSentence
from cstlm.explanations.sentence.quantities import level_quantities
from cstlm.explanations.sentence.reasons import index_reason
from cstlm.explanations.token_format import TokenFormatter
from cstlm.index.counts import counts_of
from cstlm.model.index_scorer import IndexScorer
from cstlm.topics.cache.sizes import cache_sizes
from cstlm.topics.corpus.construction import construction_trace
from cstlm.topics.scoring.algorithm3 import algorithm3_trace

from support import corpora, queries, sample_store, store_for, zipf_sentences

few_examples = settings(max_examples=60)


def final_working(trace):
    """Make every step of a trace, and return the last step's working as plain text."""
    return [plain(line) for line in list(trace)[-1].formulas]


def draw_pattern(data, corpus, formatter):
    """Draw a pattern of up to three tokens from Hypothesis, with or without <s> and </s>."""
    tokens = data.draw(queries(corpus))[: data.draw(st.integers(0, 3))]
    if data.draw(st.booleans()):
        tokens = ["<s>", *tokens]
    if data.draw(st.booleans()):
        tokens = [*tokens, "</s>"]
    return formatter.store.pattern(" ".join(tokens) or corpus[0][0])


@few_examples
@given(corpora(), st.sampled_from([0, 1, 10]), st.data())
def test_search_and_counts(corpus, cache_depth, data):
    formatter = TokenFormatter(store_for(corpus, cache_depth=cache_depth))
    pattern = draw_pattern(data, corpus, formatter)
    counts, contexts = counts_of(formatter.store, pattern), PatternContexts(formatter, pattern)
    found = list(SearchTrace(formatter, pattern).trace)[-1].state.new
    assert numbers.interval(counts.interval) == (numbers.rows(found) if found else "none")
    assert (len(contexts.before), len(contexts.after)) == (counts.left, counts.right)
    for is_prime, classes in ((False, counts.n123), (True, counts.n123_prime)):
        working = final_working(FollowersTrace(contexts, is_prime).trace)
        assert (
            working[1].endswith(f"= {numbers.comma_list(classes)}") if any(classes) else not working
        )

    stored = (
        counts.left,
        counts.surrounding,
        counts.right,
        *counts.n123[:2],
        *counts.n123_prime[:2],
    )
    for which, name in enumerate(VALUE_NAMES):
        working = final_working(LookupTrace(contexts, which).trace)
        is_whole_label = contexts.occurs and not (
            pattern.opens or pattern.closes or contexts.ends_on_edge
        )
        if is_whole_label and contexts.node.is_cached:
            assert working[0].startswith(name)
            assert working[0].endswith(f"= {stored[which]}")


@few_examples
@given(corpora(), st.data())
def test_wavelet_queries(corpus, data):
    formatter = TokenFormatter(store_for(corpus))
    bwt = formatter.store.fm.bwt
    column = [bwt[row] for row in range(len(bwt))]
    first, last = sorted(data.draw(st.integers(0, len(bwt) - 1)) for _ in range(2))
    symbol = column[first]
    rank = wavelet.rank_trace(formatter.symbol, bwt, wavelet.RankQuery(last, symbol))
    assert final_working(rank)[0].endswith(f"= {column[: last + 1].count(symbol)}")
    query = wavelet.SelectQuery(column[: first + 1].count(symbol), symbol)
    assert final_working(wavelet.select_trace(formatter.symbol, bwt, query))[0].endswith(
        f"= {first}"
    )
    interval = wavelet.interval_trace(formatter.symbol, bwt, wavelet.IntervalQuery(first, last))
    symbols = interval[-1].state.symbols
    assert sorted(symbols) == sorted(set(column[first : last + 1]))
    path = bwt.code(symbol)[:-1]
    rows = [row for row, each in enumerate(column) if bwt.code(each).startswith(path)]
    assert [part.tolist() for part in bwt.node_symbols(path, 0, len(bwt))] == [
        rows,
        [column[row] for row in rows],
    ]


@few_examples
@given(corpora(), st.sampled_from([1, 3, 10]))
def test_the_papers_walks_agree_with_the_builds_sweep(corpus, depth):
    formatter = TokenFormatter(store_for(corpus, cache_depth=depth, discount_depth=depth))
    store, walk = formatter.store, PrecomputationTrace(formatter)
    nodes = [walk.node(step.state) for step in list(walk.trace)[:-1]]
    values = [value for node in nodes if node.is_cached for value in walk.values(node)]
    assert values == [store.tree.cached[each] for each in range(len(store.tree.cached))]
    (chosen,) = (each for each in cache_sizes(store).depths if each.depth == depth)
    assert chosen.nodes == sum(node.is_cached for node in nodes)
    assert chosen.by_bit_length[:2] == [values.count(0), values.count(1)]

    tallies = list(tally_trace(formatter))[-1].state.tallies
    stored = [each.counts for each in store.discounts.all_sets(3)]
    assert tallies.reshape(-1, 4).tolist() == np.array(stored).tolist()
    steps = list(construction_trace(formatter))
    assert steps[0].state.rows == [store.fm.row_of(each) for each in range(len(store.fm))]
    assert steps[-1].state.rows == list(range(len(store.fm)))


def test_a_sample_of_a_large_tree_estimates_its_cache():
    store = store_for(zipf_sentences(1, 12_000))
    sizes = cache_sizes(store)
    (chosen,) = (each for each in sizes.depths if each.depth == 10)
    assert sizes.sampled_nodes
    assert chosen.nodes == pytest.approx(len(store.tree.cached) / 7, rel=0.05)


@few_examples
@given(corpora(), st.sampled_from([1, 2, 4, None]), st.booleans(), st.data())
def test_algorithm_3(corpus, order, reuse, data):
    store = store_for(corpus, cache_depth=2)
    text = " ".join(data.draw(queries(corpus)))
    sentence = IndexSentence(TokenFormatter(store), IndexScorer(store, order, reuse=reuse), text)
    scores = IndexScorer(store, order).score_sentence(text).log10
    for word in map(sentence.word, range(len(sentence))):
        steps = list(algorithm3_trace(word))
        assert word.levels[-1].log10 == pytest.approx(scores[word.number], abs=1e-12)
        assert plain(steps[-1].formulas[0]).endswith(numbers.signed(word.levels[-1].log10))
        assert steps[-1].state.work == steps[-2].state.work
        assert math.fsum(band.share for band in word.level_groups) == pytest.approx(1)
        assert plain(index_reason(word)).endswith(".")
        for level in word.levels:  # Each number equals the one on the page that it links to.
            counts = counts_of(store, level_quantities(word, level.k).adjusted.link.subject)
            assert level.adjusted == (counts.frequency if level.by_frequency else counts.left)
            if level.k > 1:
                counts = counts_of(store, word.context(level.k))
                by_frequency, by_continuation = (
                    (counts.frequency, *counts.n123),
                    (counts.surrounding, *counts.n123_prime),
                )
                assert level.followers == (by_frequency if level.by_frequency else by_continuation)


def test_a_mismatch_after_a_long_match_is_folded_and_explained():
    text = "".join(np.random.default_rng(1).choice(list("acgt"), 3000))
    store = store_for([[text]], unit="char")
    word = IndexSentence(TokenFormatter(store), IndexScorer(store), text[:2500] + "z").word(2500)
    assert len(word.levels) == 2502
    assert len(word.level_groups) < 20
    assert len(list(algorithm3_trace(word))) < 200
    assert numbers.probability(word.levels[-1].log10).endswith(
        f"e−{-math.floor(word.levels[-1].log10)}"
    )


def test_the_reason_names_the_context_that_missed():
    store = sample_store("figure2")
    sentence = IndexSentence(TokenFormatter(store), IndexScorer(store, 3), "abdz")
    assert [plain(index_reason(sentence.word(number))) for number in (2, 3)] == [
        "The context ‘ab’ occurs 3 times, and is followed by ‘d’ once. 62% of the probability "
        "comes from level 3.",
        "‘z’ is not in the vocabulary, so it is scored as <unk>. 100% of the probability comes "
        "from the uniform level.",
    ]
