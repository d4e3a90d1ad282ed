"""Tests the packed array and the DAC against Python lists."""

from bisect import bisect_right

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.succinct._dac import DacArray, NumberStack, build_dac
from cstlm.succinct._packed import PackedArray, pack
from cstlm.succinct.storage import size_in_bytes


def dac_of(*pieces):
    """Return a DacArray of the concatenated lists, each of which passes through its own stack."""
    stacks = [NumberStack() for _ in pieces]
    for stack, piece in zip(stacks, pieces, strict=True):
        stack.extend(reversed(piece))
    lengths = sum(stack.bit_lengths() for stack in stacks).tolist()
    return DacArray(build_dac([stack.take() for stack in stacks], lengths))


numbers = st.one_of(st.integers(0, 3), st.integers(0, 300), st.integers(0, 2**64 - 1))


@given(values=st.integers(1, 56).flatmap(lambda bits: st.lists(st.integers(0, 2**bits - 1))))
def test_packed_array_matches_a_list(values):
    array = PackedArray(pack(values))
    assert [array[position] for position in range(len(array))] == values


@given(values=st.lists(st.integers(0, 50)).map(sorted), value=st.integers(0, 51))
def test_packed_array_counts_sorted_values(values, value):
    assert PackedArray(pack(values)).count_up_to(value) == bisect_right(values, value)


@given(first=st.lists(numbers), second=st.lists(numbers, min_size=1), copies=st.integers(1, 60))
def test_dac_matches_a_list(first, second, copies):
    values = first + second * copies
    dac = dac_of(first, second * copies)
    assert [dac[position] for position in range(len(dac))] == values
    for start in range(0, len(values), 5):
        for count in (1, 7, 63):
            expected = values[start : start + count]
            assert dac.run(start, len(expected)) == expected


@given(values=st.lists(numbers, min_size=1))
def test_dac_chunks_add_up_to_the_value(values):
    dac = dac_of(values)
    for position, value in enumerate(values):
        total = shift = 0
        for _, width, chunk in dac.chunks_of(position):
            total, shift = total | chunk << shift, shift + width
        assert total == value


def test_dac_spends_few_bits_on_small_values():
    values = [1] * 10_000 + [2**40]
    assert size_in_bytes(dac_of(values).parts) * 8 < 2.5 * len(values)


def test_dac_refuses_positions_out_of_range():
    dac = dac_of([1, 2, 3])
    for call in (lambda: dac[3], lambda: dac.run(2, 2), lambda: dac.run(0, 0)):
        with pytest.raises(IndexError):
            call()
