"""Applies a smoothing method to counts that the caller supplies, and not to those of the index.

`cstlm check` gathers a text's counts once, adjusts them as another program would, and then scores
them many times with different methods and values of σ. The arithmetic is that of Algorithm 3.
"""

import numpy as np

from cstlm.index._counts cimport Followers
from cstlm.model.smoothing._methods cimport Split
from cstlm.model.smoothing._smoother cimport (
    Probability, Smoother, Smoothing, apply_missing_levels, interpolate, log10_of, split_at
)
from cstlm.succinct._words cimport check_position, u64


cdef struct GivenLevel:  # a row of the `levels` table
    u64 count
    u64 total
    u64 once
    u64 twice
    u64 more
    u64 occurrences


cdef inline Followers followers_in(const GivenLevel* level) noexcept nogil:
    return Followers(level.total, level.once, level.twice, level.more, level.occurrences)


cdef double score_token(
    const Smoothing* model, const GivenLevel* levels, u64 top, u64 missing, bint smooths_unigrams
) noexcept nogil:
    """Return the log10 probability of a token, from its levels 1 to `top`."""
    cdef Probability p = Probability(model.uniform, 0)
    cdef Followers followers
    cdef u64 k
    for k in range(1, top + 1):
        followers = followers_in(&levels[k - 1])
        if k == 1 and not smooths_unigrams:
            p.value = <double>levels[0].count / followers.total
        else:
            interpolate(model, &p, k, levels[k - 1].count, &followers)
    apply_missing_levels(model, &p, missing if model.needs_full_context else 0)
    return log10_of(p)


def score_given_counts(
    Smoother smoother not None, const u64[:, ::1] levels, const u64[:, ::1] tokens,
    const double[::1] vocabulary_sizes, bint smooths_unigrams,
):
    """Return the log10 probability of each token, in one row for each σ in `vocabulary_sizes`.

    A row of `levels` is (count, total, N1, N2, N3+, occurrences of the context). A row of `tokens`
    is (the row of the token's level 1, its number of levels, its number of missing levels).
    """
    cdef u64 size, token
    check_position(sizeof(GivenLevel) // sizeof(u64) - 1, levels.shape[1])
    check_position(2, tokens.shape[1])
    for token in range(<u64>tokens.shape[0]):
        check_position(tokens[token, 0], levels.shape[0])
        check_position(tokens[token, 1], levels.shape[0] - tokens[token, 0] + 1)
    result = np.empty((vocabulary_sizes.shape[0], tokens.shape[0]))
    cdef double[:, ::1] scores = result
    cdef Smoothing model = smoother.model
    with nogil:
        for size in range(<u64>vocabulary_sizes.shape[0]):
            model.outcomes, model.uniform = vocabulary_sizes[size], 1 / vocabulary_sizes[size]
            for token in range(<u64>tokens.shape[0]):
                scores[size, token] = score_token(
                    &model, <const GivenLevel*>&levels[tokens[token, 0], 0], tokens[token, 1],
                    tokens[token, 2], smooths_unigrams,
                )
    return result


def split_given_counts(Smoother smoother not None, u64 k, level):
    """Return the discount and the discounted mass of level k, for one row of `levels`."""
    count, total, once, twice, more, occurrences = level
    cdef Followers followers = Followers(total, once, twice, more, occurrences)
    cdef Split split = split_at(&smoother.model, max(k, <u64>1), count, &followers)
    return split.discount, split.discounted_mass
