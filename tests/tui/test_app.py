"""What all views share: the input line, playback, the mouse, commands and slow work."""

import asyncio
import threading
from xml.etree import ElementTree

import pytest
from textual import events

from cstlm.topics.search import page as search

from driving import explorer


@pytest.mark.parametrize(
    ("keys", "text", "message"),
    [
        ("4", "", "the pattern is empty; type at least one word"),
        ("6", "a </s> b", "a pattern cannot cross a sentence boundary"),
        ("2", "99999", "there is no row ‘99999’; choose a number from 0 to 2306"),
        ("2", "-1", "there is no row ‘-1’"),
        ("2", "Force Force", "‘Force Force’ does not occur"),
        ("3", "wookiee", "‘wookiee’ does not occur"),
        ("5", "3 wookiee", "‘wookiee’ is not in the vocabulary"),
        ("5", "3", "needs a row and a symbol"),
        ("5 s", "0 is", "there is no occurrence ‘0’; choose a number from 1 to 89"),
        ("5 tab", "9 3", "there is no last row ‘3’"),
        ("5 enter", "0" * 60, "is a leaf"),
        ("h", "a " * 10_001, "the limit is 10,000"),
        ("1 down down down down", "many", "there is no min count ‘many’"),
        ("8 shift+tab down", "0", "is not a valid order"),
        ("7 shift+tab shift+tab", "11", "there is no level ‘11’; choose a number from 1 to 10"),
        ("7", "is </s>", "nothing can follow </s>"),
        ("8", " ", "the sentence is empty"),
        ("8", "a " * 10_001, "the limit is 10,000"),
    ],
    ids=lambda value: value[:12],
)
async def test_bad_input_gets_a_message_and_both_it_and_the_page_stay(keys, text, message):
    async with explorer("sample:force") as user:
        await user.press(keys)
        page = user.page
        assert message in await user.enter(text)
        assert user.page is page
        field = user.app.query_one("Field")
        assert user.lines[field.region.y + 1].startswith(" ✗ ")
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
        assert "16× speed" in await user.press("4 plus plus plus plus plus")
        await user.press("space")
        while "space stop" in user.screen:
            await asyncio.sleep(0.02)
        assert "step 4 of 4" in user.screen


async def test_the_mouse_chooses_and_opens():
    async with explorer("sample:force") as user:
        assert "Why does" in await user.click("Explain a sentence's score")
        assert "Why does ‘strong’" in await user.click("strong 59%")
        assert "Level 2 of" in await user.click("after is ", times=2)
        assert "[strong 59%]" in await user.click("strong ›")
        assert "Backward search" in await user.click("Search")
        await user.click("help")
        await user.wait_for("About this page")
        await user.press("escape 5")
        assert "interval-symbols(lb, rb)" in await user.click("Symbols in a range")


async def test_the_command_palette_goes_to_a_page():
    async with explorer() as user:
        await user.press("ctrl+p C o u n t s colon space C a c h e")
        palette = user.app.screen
        while any(worker.node is palette for worker in user.app.workers):  # It is still searching.
            await asyncio.sleep(0.02)
        while "Go to this page" not in user.screen or "Build: Corpus" in user.screen:
            await asyncio.sleep(0.05)
        await user.press("enter")
        while user.page.name != "counts/lookup":
            await asyncio.sleep(0.05)
        await user.settle()
        assert "Tree shape" in user.screen


async def test_a_screen_is_saved_as_svg_in_either_theme(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with explorer("--sentence", "a<b") as user:
        assert "Saved cstlm-" in await user.press("ctrl+s ctrl+t ctrl+s")
    dark, light = (path.read_text("utf-8") for path in sorted(tmp_path.glob("*.svg")))
    assert "a<b" in "".join(ElementTree.fromstring(dark).itertext())
    assert "#11161d" in dark
    assert "#fbfaf7" in light


async def test_slow_work_leaves_the_screen_live_and_can_be_given_up(monkeypatch):
    release, real = threading.Event(), search.SearchTrace
    monkeypatch.setattr(search, "SearchTrace", lambda *given: release.wait() and real(*given))
    async with explorer() as user:
        user.post(events.Key("4", "4"))
        while "Working…" not in user.screen:
            await asyncio.sleep(0.02)
        assert "3▸Tree" in await user.press("escape")
        release.set()
        assert "step 2 of 8" in await user.press("right")


async def test_a_small_window_says_so_and_recovers():
    async with explorer(size=(30, 8)) as user:
        assert "too small" in user.screen
        await user.resize(80, 24)
        assert "Wavelet tree" in user.screen


async def test_no_key_is_lost_however_fast_it_comes():
    async with explorer("--lesson", "figure2") as user:
        keys = [*["right"] * 6, "6", "space", "1", "2", "backspace", "1", "enter"]
        assert "✗ 6 11:" in await user.press_at_once(*keys)
        assert "Pattern: cab" in await user.press_at_once(
            "right", "e", "4", "slash", "a", "b", "home", "c", "enter"
        )
        assert "step 6 of 6" in await user.press_at_once("right", "end")


async def test_keys_that_come_during_a_build_wait_for_it():
    async with explorer("sample:force", wait=False) as user:
        assert "Pattern: is" in await user.press_at_once("4", "slash", "i", "s", "enter")


async def test_a_paste_keeps_all_its_lines_and_needs_no_slash():
    async with explorer("sample:force", "--sentence", "tea") as user:
        await user.press_at_once(events.Paste("The Force\r\nis\tstrong\n"), "enter")
        assert user.page.sentence.tokens == ["The", "Force", "is", "strong", "</s>"]


@pytest.mark.parametrize("keys", ["4 slash t e a", "2 slash t e a space t e a enter"])
async def test_a_resize_leaves_what_was_typed(keys):
    async with explorer("sample:force") as user:
        await user.press(keys)
        typed = user.app.query_one("Field").value
        await user.resize(90, 30)
        assert user.app.query_one("Field").value == typed == "tea tea"[: len(typed)]


async def test_shift_alone_does_not_stop_playing_and_the_keypad_sets_the_speed():
    async with explorer() as user:
        assert "0.5× speed" in await user.press_at_once("subtract", "subtract", "add")
        await user.press_at_once("minus", "space", "left_shift")
        await user.wait_for("space stop")
        await user.press("left")
        await user.wait_for("f find")
        assert "space stop" not in user.screen


async def test_what_does_not_fit_scrolls():
    async with explorer("sample:force", size=(80, 24)) as user:
        await user.press("6 enter end")
        (pane,) = (each for each in user.app.page_view.children if each.display)
        assert pane.show_vertical_scrollbar and pane.scroll_y == pane.max_scroll_y > 0
        pane.scroll_home(animate=False)
        await user.settle()
        assert "▶" not in user.screen
        assert "▶" in await user.press("up")
        before = await user.press("h")
        assert "▶ strong" in await user.press("f6 f6 down down")
        assert user.screen != before
        assert "Ctrl+P" not in await user.press("f1")
        assert "Ctrl+P" in await user.press("pagedown " * 6)


async def test_a_term_is_explained_on_hover_and_on_f1():
    async with explorer() as user:
        row = next(row for row, line in enumerate(user.lines) if "│ BWT" in line)
        await user.pilot.hover(offset=(user.lines[row].index("BWT") + 1, row))
        assert "Burrows-Wheeler" in str(user.app.mouse_over.tooltip)
        assert "Burrows-Wheeler" in await user.press("f1")
        assert "perplexity" not in user.screen
        assert "Glossary" in await user.press("g")
        assert "vocabulary" in user.screen


async def test_the_footer_is_one_line_that_fits():
    async with explorer("sample:force", size=(80, 24)) as user:
        for key in "h123456789":
            await user.press(key)
            assert user.lines[-1].endswith("? help  q quit"), key
