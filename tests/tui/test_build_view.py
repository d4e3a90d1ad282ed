"""The Build view: choosing a corpus and settings, and building, cancelling and saving an index."""

import threading
from pathlib import Path

import pytest
from textual import events

import cstlm
from cstlm.index.build import suffix_array

from driving import explorer


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def held_sort(monkeypatch):
    """An event that keeps every build in its sorting stage until the event is set."""
    release, real = threading.Event(), suffix_array._rank_sample
    monkeypatch.setattr(
        suffix_array, "_rank_sample", lambda *given: release.wait() and real(*given)
    )
    yield release
    release.set()


async def test_the_first_build_shows_its_progress_and_then_the_score(held_sort):
    async with explorer("sample:force", "--sentence", "The Force", wait=False) as user:
        await user.wait_for("▶ Sort the suffixes")
        assert "✓ Read the text" in user.screen
        held_sort.set()
        await user.wait_for("Why does")


async def test_settings_are_changed_built_and_saved(folder):
    async with explorer("sample:force", "--sentence", "the boy") as user:
        screen = await user.press("1")
        for line in ("Sort the suffixes", "wavelet tree of the BWT", "text + suffix array"):
            assert line in screen
        assert "not built yet" in await user.press("down down down right down right down")
        await user.enter("0")
        assert "force is ready" in await user.press("b")
        assert "Saved force.cstlm" in await user.press("s enter")
        assert "Sentence: the boy" in await user.press("8")
        assert "0 cache hits" in await user.press("tab")
    expected = cstlm.Index.build("sample:force", lowercase=True, min_count=2, cache_depth=0)
    expected.save(folder / "expected")
    assert (folder / "force.cstlm").read_bytes() == (folder / "expected").read_bytes()


async def test_a_sample_a_file_and_a_typed_corpus(folder):
    (folder / "texts").mkdir()
    (folder / "texts" / "[b]mine.txt").write_text("one two\none three\n")
    async with explorer() as user:
        assert "hong-kong · " in await user.press("1 enter down down enter")
        assert "[b]mine.txt" in await user.press("1 enter end enter")
        assert "4 words in 2 sentences" in await user.press("down enter")
        assert "3 words in 2 sentences" in await user.press("1 t a space b enter q ctrl+s")
        assert "typed text · 3 words" in user.screen


async def test_a_failed_build_leaves_the_index_and_the_input(folder):
    (folder / "empty.txt").write_text("\n")
    async with explorer() as user:
        await user.press("1")
        await user.enter("empty.txt")
        screen = await user.press("b")
        assert "empty.txt contains no text" in screen
        assert "Corpus: empty.txt" in screen
        assert "contains no text" in await user.press("t space space ctrl+s")
        assert "log10 −2.876" in await user.press("8")


async def test_advice_is_taken_with_one_key(folder):
    (folder / "tea.txt").write_text("我喜欢在河边喝茶。\n", "utf-8")
    async with explorer("tea.txt", "--no-prose") as user:
        assert "Press a to read it by character" in user.unwrapped
        assert "9 characters in 1 sentence" in await user.press("a")
        assert "Press a" not in user.unwrapped


async def test_prose_is_noticed_and_one_key_undoes_that(folder):
    (folder / "novel.txt").write_text("We sail, they row. It rains. We sleep.\n", "utf-8")
    async with explorer("novel.txt", "--sentence", "They sail, we row.") as user:
        assert "so it was split into sentences" in user.unwrapped
        assert user.page.sentence.tokens[:3] == ["They", "sail", ","]
        await user.press("a")
        assert user.page.sentence.tokens == ["They", "sail,", "we", "row.", "</s>"]


async def test_saving_never_overwrites_a_corpus(folder):
    (folder / "notes.txt").write_text("mine")
    async with explorer() as user:
        await user.press("1 end")
        assert "not an index" in await user.enter("notes.txt")
    assert (folder / "notes.txt").read_text() == "mine"


async def test_a_build_can_be_cancelled(held_sort):
    held_sort.set()
    async with explorer() as user:
        await user.press("1 enter down")
        held_sort.clear()
        user.post(events.Key("enter", None))
        await user.wait_for("▶ Sort the suffixes")
        screen = await user.press("escape")
        assert "The build was cancelled" in screen
        assert "figure2" in screen.splitlines()[0]


async def test_the_construction_of_figure_2():
    async with explorer() as user:
        assert "n = 12 characters + 3 sentinels = 15" in await user.press("1 shift+tab")
        assert "│ 1 1 abcabcabdbbc#$" in await user.press("right")
        screen = await user.press("end")
        for row in ("0 14 # $:0 $", "3 1 # a:3 abcabcabdbbc#$", "14 9 b d:14 dbbc#$"):
            assert row in screen


async def test_the_whole_form_shows_and_a_tiny_index_is_not_set_against_its_text():
    async with explorer(size=(80, 24)) as user:
        screen = await user.press("1")
        assert all(label in screen for label in ("Corpus", "Read as", "Save as", "the whole index"))
        assert "the raw text" not in screen


async def test_the_limit_on_memory_holds_in_the_explorer():
    Path("many.txt").write_text(" ".join(map(str, range(100_000))))
    async with explorer("sample:force", "--memory", "112MB") as user:
        await user.press("1")
        await user.enter("many.txt")
        await user.press("b")
        assert "--memory allows 112MB; raise the limit to 120MB" in user.unwrapped
