"""What is the same in all views: the input line, playing, the mouse, commands and slow work."""

import asyncio
import threading
from xml.etree import ElementTree

import pytest

from cstlm.topics.search import page as search

from driving import explorer


@pytest.mark.parametrize(
    ("keys", "text", "message"),
    [
        ("4", "", "the pattern is empty; give at least one word"),
        ("6", "a </s> b", "no n-gram crosses a sentence boundary"),
        ("2", "99999", "there is no row ‘99999’; give one from 0 to 2306"),
        ("2", "-1", "there is no row ‘-1’"),
        ("2", "Force Force", "‘Force Force’ does not occur"),
        ("3", "wookiee", "‘wookiee’ does not occur"),
        ("5", "3 wookiee", "‘wookiee’ is not in the vocabulary"),
        ("5", "3", "give two things"),
        ("5 tab", "0 is", "there is no occurrence ‘0’; give one from 1 to 89"),
        ("5 tab tab", "9 3", "there is no last row ‘3’"),
        ("5 shift+tab", "0" * 60, "is a leaf"),
        ("7", "11", "there is no level ‘11’; give one from 1 to 10"),
        ("8", " ", "the sentence is empty"),
        ("8", "a " * 10_001, "10,000 can be traced"),
    ],
    ids=lambda value: value[:12],
)
async def test_bad_input_gets_a_message_and_both_it_and_the_page_stay(keys, text, message):
    async with explorer("sample:force") as user:
        await user.press(keys)
        page = user.page
        assert message in await user.enter(text)
        assert user.page is page
        assert user.app.query_one("Field").value == text


async def test_typing_completes_words_and_takes_markers():
    async with explorer("sample:force") as user:
        await user.press("6 slash less_than_sign s tab space T h tab space F o r")
        assert "Pattern: <s> The Force" in user.screen
        assert "α = ‘<s> The Force’" in await user.press("right enter")
        assert "α = ‘. </s>’" in await user.enter(". </s>")
        await user.press("slash q 4 escape")
        assert "Pattern: . </s>" in user.screen


async def test_space_plays_to_the_end_and_stops():
    async with explorer() as user:
        assert "16 steps a second" in await user.press("4 plus plus plus plus plus")
        await user.press("space")
        while "space stop" in user.screen:
            await asyncio.sleep(0.02)
        assert "step 4 of 4" in user.screen


async def test_the_mouse_chooses_and_opens():
    async with explorer("sample:force") as user:
        assert "P(strong | <s> The Force is)" in await user.click("strong  with")
        assert "Level 2 of" in await user.click("2  is strong", times=2)
        assert "[strong]" in await user.click("strong ›")
        assert "Backward search" in await user.click("Search")
        assert "About Search" in await user.click("help")
        await user.press("escape 5")
        assert "SELECT(BWT, i, c)" in await user.click("SELECT")


async def test_the_command_palette_goes_to_a_page():
    async with explorer() as user:
        await user.press("ctrl+p L O O K U P")
        while "Go to this page" not in user.screen or "Build: Settings" in user.screen:
            await asyncio.sleep(0.05)
        await user.press("enter")
        while user.page.name != "counts/lookup":
            await asyncio.sleep(0.05)
        await user.settle()
        assert "tree shape" in user.screen


async def test_a_screen_is_saved_as_svg_in_either_theme(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with explorer("--sentence", "a<b") as user:
        assert "Saved cstlm-" in await user.press("ctrl+s ctrl+t ctrl+s")
    dark, light = (path.read_text() for path in sorted(tmp_path.glob("*.svg")))
    assert "a<b" in "".join(ElementTree.fromstring(dark).itertext())
    assert "#11161d" in dark
    assert "#fbfaf7" in light


async def test_slow_work_leaves_the_screen_live_and_can_be_given_up(monkeypatch):
    release, real = threading.Event(), search.search_trace
    monkeypatch.setattr(search, "search_trace", lambda *given: release.wait() and real(*given))
    async with explorer() as user:
        await user.pilot.press("4")
        while "Working…" not in user.screen:
            await asyncio.sleep(0.02)
        assert "[8 Score]" in await user.press("escape")
        release.set()
        assert "[b]" in await user.press("right")


async def test_a_small_window_says_so_and_recovers():
    async with explorer(size=(30, 8)) as user:
        assert "too small" in user.screen
        await user.pilot.resize_terminal(80, 24)
        await user.settle()
        assert "perplexity" in user.screen
