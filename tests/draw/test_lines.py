"""Tests that measuring, wrapping and tabulating marked text respect marks and wide characters."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.draw.grid import grid
from cstlm.draw.lines import fit, protect_formulas, restore_spaces, width_of, wrap
from cstlm.draw.marks import marked, plain, runs
from cstlm.text.visible import undo_visible, visible

styled_pieces = st.lists(
    st.tuples(st.sampled_from(["", "faint", "bold"]), st.text("ab 中🙂", max_size=12))
)
marked_lines = styled_pieces.map(lambda pieces: "".join(marked(*piece) for piece in pieces))


@given(marked_lines, st.integers(0, 30), st.sampled_from("<>^"))
def test_fit_gives_exactly_the_width(line, width, align):
    assert width_of(fit(line, width, align)) == width


@given(marked_lines, st.integers(4, 30))
def test_wrapping_keeps_every_character_and_its_style(line, width):
    def characters(text):
        return [(char, styles) for piece, styles in runs(text) for char in piece if char != " "]

    wrapped = wrap(line, width)
    assert characters("".join(wrapped)) == characters(line)
    assert all(width_of(plain(row).rstrip()) <= width for row in wrapped)


def test_wide_characters_keep_columns_aligned():
    assert grid([["中文", "1"], ["a", "22"]], "<>") == ["中文   1", "a     22"]


def test_a_narrow_grid_drops_its_optional_columns_first():
    row = ["a long name that can be cut", "optional", "7"]
    assert grid([row], "<<<", width=18, optional=[1]) == ["a long name th…  7"]


@given(st.text("a\x00\x1b\x7f\x85\u202e中"))
def test_escaped_control_characters_can_be_restored(text):
    assert visible(text).isprintable()
    assert undo_visible(visible(text)) == text


def wrapped_with_formulas(text, width):
    return [restore_spaces(line) for line in wrap(protect_formulas(text, 16), width)]


@pytest.mark.parametrize("formula", ["[6, 10]", "(BWT, 8, a)", "0.75 × 3", "i + 1", "2 * n - 1"])
def test_a_short_formula_stays_on_one_line(formula):
    for padding in range(1, 20):
        lines = wrapped_with_formulas(f"{'x' * padding} {formula} end", 20)
        assert any(formula in line for line in lines)


def test_a_long_sum_breaks_between_its_terms():
    lines = wrapped_with_formulas("0.75 × 3 + 0.25 × 4 + 0.5 × 6", 16)
    assert lines == ["0.75 × 3 +", "0.25 × 4 +", "0.5 × 6"]
