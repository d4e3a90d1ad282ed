"""Tests the plain bit vector and the RRR vector against Python lists."""

from itertools import accumulate

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.succinct._bitvector import BitVector, build_bit_vector
from cstlm.succinct._rrr import RrrVector, build_rrr
from cstlm.succinct.storage import join_bits, size_in_bytes, words_for_bits

from support import words_of_bits


def plain_vector(bits):
    return BitVector(build_bit_vector(words_of_bits(bits), len(bits)))


def rrr_vector(bits):
    return RrrVector(build_rrr(words_of_bits(bits), len(bits)))


for_both_vectors = pytest.mark.parametrize("make", [plain_vector, rrr_vector])


@st.composite
def bit_lists(draw):
    """Draw bits in segments of varied density, long enough to cross words, groups and lines."""
    generator = np.random.default_rng(draw(st.integers(0, 2**32)))
    segments = st.tuples(st.integers(0, 1300), st.sampled_from([0, 0.02, 0.5, 0.98, 1]))
    return [
        int(bit)
        for length, density in draw(st.lists(segments, max_size=4))
        for bit in generator.random(length) < density
    ]


@for_both_vectors
@given(bits=bit_lists())
def test_access_and_rank_match_a_list(make, bits):
    vector = make(bits)
    assert [vector[position] for position in range(len(vector))] == bits
    assert [vector.rank(position) for position in range(len(bits) + 1)] == [0, *accumulate(bits)]


@for_both_vectors
@pytest.mark.parametrize("bit", [0, 1])
def test_rank_at_the_end_of_every_length(make, bit):
    assert all(make([bit] * length).rank(length) == bit * length for length in range(2500))


@given(bits=bit_lists(), wanted=st.integers(0, 1))
def test_select_matches_a_list(bits, wanted):
    vector = plain_vector(bits)
    positions = [position for position, bit in enumerate(bits) if bit == wanted]
    assert [vector.select(wanted, rank) for rank in range(len(positions))] == positions
    with pytest.raises(IndexError):
        vector.select(wanted, len(positions))


@for_both_vectors
def test_positions_out_of_range_are_refused(make):
    vector = make([1, 0, 1])
    for call in (lambda: vector[3], lambda: vector.rank(4), lambda: vector.rank(-1)):
        with pytest.raises((IndexError, OverflowError)):
            call()


def test_rrr_shrinks_sparse_bits():
    bits = [int(position % 200 == 0) for position in range(100_000)]
    assert size_in_bytes(rrr_vector(bits).parts) < 0.5 * len(bits) / 8


def test_rrr_describes_the_block_that_a_rank_reads():
    bits = [1] * 15 + [0, 1, 0, 0, 1]
    start, ones_before, ones, _, width, block = rrr_vector(bits).block_of(17)
    assert (start, ones_before, ones, width, block) == (15, 15, 2, 7, "01001")


@given(pieces=st.lists(st.lists(st.integers(0, 1), max_size=20)))
def test_pieces_of_bits_are_joined(pieces):
    bits = [bit for piece in pieces for bit in piece]
    joined = join_bits((np.array(piece, np.uint8) for piece in pieces), len(bits))
    unpacked = np.unpackbits(joined.view(np.uint8), bitorder="little").tolist()
    assert unpacked == bits + [0] * (len(unpacked) - len(bits))
    assert len(joined) == len(words_for_bits(len(bits)))


def test_rank_and_select_past_two_to_the_32():
    length = 2**32 + 2**27
    words = words_for_bits(length)
    words[: length // 64] = 2**64 - 2  # Only every 64th bit is 0, so the ones exceed 2³² too.
    vector, rrr = (
        BitVector(build_bit_vector(words, length)),
        RrrVector(build_rrr(words, length)),
    )
    for position in (2**32 - 63, 2**32 + 1, 2**32 + 12_345, length - 1):
        ones = position - position // 64 - 1
        assert vector.rank(position) == rrr.rank(position) == ones
        assert vector.select(1, ones) == position
    assert ones > 2**32
    assert vector.select(0, 2**26 + 5) == 2**32 + 5 * 64
