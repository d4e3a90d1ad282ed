"""Runs the example in the module docstring of each succinct structure."""

import doctest
from importlib import import_module

import pytest


@pytest.mark.parametrize(
    "name", ["_bitvector", "_rrr", "_packed", "_dac", "elias_fano", "_wavelet", "_parentheses"]
)
def test_the_docstring_example_is_right(name):
    results = doctest.testmod(import_module(f"cstlm.succinct.{name}"), verbose=False)
    assert results.attempted > 0
    assert results.failed == 0
