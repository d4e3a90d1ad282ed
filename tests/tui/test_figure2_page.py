"""The page that draws the paper's Figure 2 on one screen, and other texts in the same way."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.index.textbook import build_textbook_index

from driving import explorer


async def test_with_no_source_it_opens_on_the_whole_figure():
    async with explorer(size=(80, 24)) as user:
        for line in (
            "row 0 1 2 3 4 5 6 7 8 9 10 11 12 13 14",
            "SA 14 13 0 1 4 7 10 11 2 5 8 12 3 6 9",
            "BWT # c $ # c c d b a a a b b b b",
            *("010011110001111", "000111 000100000", "101", "11100000", "Press →"),
        ):
            assert line in user.screen
        assert not any(
            each.placed.overflows for each in user.app.page_view.children if each.display
        )
        assert re.search(
            r"v is the node of ‘b’. Its 5 leaves .* 3 children .* the 3 .*: ‘a’, ‘b’, ‘d’",
            user.unwrapped,
        )
        row = next(line for line in user.lines if "│ row" in line)
        bar = next(line for line in user.lines if "━" in line)
        assert (bar.index("━"), bar.rindex("━")) == (row.index("6"), row.index("10") + 1)
        assert "lb = C[a] + RANK(BWT, 5, a) = 3 + 0 = 3" in await user.press("right")
        assert "RANK(BWT, 10, a) − 1 = 3 + 3 − 1 = 5" in await user.press("right")
        assert "interval of ‘ab’ is [3, 5]" in await user.press("right")
        assert "first 9 bits of the root contain 4 zeros" in await user.press("right right")
        assert "RANK(BWT, 8, a) = 1" in await user.press("end")


async def test_a_node_is_chosen_by_key_or_by_click_and_opens():
    async with explorer() as user:
        assert "This leaf is the suffix ‘bbc#$’" in await user.press("down")
        assert "v is the node of ‘abcab’" in await user.click("cab", below="Suffix tree")
        assert "α = ‘abcab’" in await user.press("enter")


async def test_banana_is_the_textbooks():
    async with explorer("sample:force", size=(80, 24)) as user:
        await user.press("3 d t b a n a n a enter")
        assert "SA 6 5 3 1 0 4 2" in user.screen
        assert "BWT a n n b $ a a" in user.screen
        assert "#" not in user.screen
        assert "interval of ‘ana’ is [2, 3]" in await user.press("right right right")
        assert "node of ‘a’. Its 3 leaves" in await user.press("f a enter")
        assert "✗ ‘x’ does not occur" in await user.press("f x enter")
        await user.press("t")
        user.app.focused.value = "to be or not to be"
        assert "BWT be to to or be not $" in await user.press("enter")


@given(st.text("ab#$é长", min_size=1, max_size=30).filter(lambda text: text[-1] != "$"))
def test_a_typed_text_has_the_sorted_suffixes(text):
    store = build_textbook_index(text)
    order = sorted(range(len(text) + 1), key=lambda start: text[start:])
    fm, tokens = store.fm, ["", "", *map(store.words.word, store.alphabet[1:])]
    assert [fm.locate(row) for row in range(len(fm))] == order
    assert [tokens[fm.bwt[row]] for row in range(len(fm))] == [text[:at][-1:] for at in order]


@pytest.mark.parametrize("size", [(80, 24), (140, 45)], ids=str)
async def test_a_large_index_shows_the_part_round_the_cursor(force, size):
    first, last = force.counts("is strong").interval
    async with explorer("sample:force", size=size) as user:
        await user.press("3 d")
        assert "node of ‘is strong’" in await user.enter("is strong")
        rows = next(line for line in user.screen.splitlines() if line.startswith("│ row"))
        shown = [*map(int, re.findall(r"\d+", rows.split("│")[1]))]
        assert shown == [*range(shown[0], shown[-1] + 1)]
        assert shown[0] == first and len(shown) > 4 and shown[1] <= last
