"""The Compare page's "added text", which trains side B on the corpus plus that text."""

import threading
from dataclasses import replace
from unittest import mock

import pytest
from textual import events

import cstlm
from cstlm.draw.marks import plain
from cstlm.pages import added_text
from cstlm.topics.comparison import settings
from cstlm.topics.comparison.page import ComparePage
from cstlm.topics.comparison.settings import ADDED_TEXT, SETTINGS, with_setting_of_b
from cstlm.tui.frame import screen_lines
from cstlm.tui.navigation import Position

from addresses import check_round_trip, settled_screen, start
from driving import explorer
from support import sample_sentences

SENTENCE = "The Force is tea ."
TYPED = "The Force is tea . </s> Tea , 100% = good"
ROW = SETTINGS.index(ADDED_TEXT)


def session_of(*arguments):
    return start(*arguments, "--sentence", SENTENCE)[1].page.session


def page_with(session, text, setting=ADDED_TEXT):
    return ComparePage.open(with_setting_of_b(session, setting, str(text)), None)


def words_on(page):
    return " ".join(settled_screen(page).split())


def log10_of_b(page):
    settled_screen(page)
    return page.comparison.second.log10


@pytest.fixture
def builds(monkeypatch):
    """A mock that counts the builds. Each waits while its `may_finish` event is clear."""
    build, may_finish = added_text.scorer_with_added_text, threading.Event()

    def slow_build(scorer, added, opening, corpus):
        may_finish.wait()
        return build(scorer, added, opening, corpus)

    spy = mock.Mock(side_effect=slow_build, may_finish=may_finish)
    monkeypatch.setattr(added_text, "scorer_with_added_text", spy)
    yield spy
    may_finish.set()


@pytest.mark.parametrize("min_count", [1, 3])
def test_b_is_the_model_of_both_texts_with_the_settings_of_a(min_count, tmp_path):
    lines = [line.strip() for line in TYPED.split("</s>")]
    (tmp_path / "more text.txt").write_text("\n".join(lines))
    both = [*map(" ".join, sample_sentences("force")), *lines]
    expected = cstlm.Model(cstlm.Index.from_sentences(both, min_count=min_count), 3, "kn")
    session = session_of(
        "sample:force", "--order", 3, "--smoothing", "kn", "--min-count", min_count
    )
    for text in (TYPED, tmp_path / "more text.txt"):
        page = page_with(session, text)
        assert log10_of_b(page) == pytest.approx(expected.score(SENTENCE))
        assert "B is trained on A's corpus plus 2 added sentences (10 words)." in words_on(page)


def test_the_text_follows_the_corpus_of_b():
    page = page_with(session_of("sample:force"), "ab </s> cd")
    page = page_with(page.session, "sample:force", "corpus")
    assert "B is trained on its corpus plus 2 added sentences (2 words)." in words_on(page)
    assert "trained" not in words_on(page_with(page.session, " </s> "))


def test_lines_are_separated_in_a_model_of_characters():
    _, position = start("--text", "banana")
    page = page_with(position.page.session, "band </s> nab")
    assert "plus 2 added sentences (7 characters)" in words_on(page)


async def test_a_paste_is_built_once_with_progress_and_outlives_the_page(builds):
    arguments = "sample:force", "--view", f"score/compare,row={ROW + 1}", "--input", SENTENCE
    async with explorer(*arguments, size=(80, 24)) as user:
        await user.press("slash")
        for event in (
            events.Paste("The Force is tea .\r\nTea is good\n"),
            events.Key("enter", None),
        ):
            user.post(event)
        await user.wait_for("Indexing the corpus with the added text")
        assert "perplexity" not in user.screen
        builds.may_finish.set()
        await user.wait_for("plus 2 added sentences")
        assert user.page.text == "The Force is tea . </s> Tea is good"
        await user.press("right o s 1")
        await user.go_to("score/compare")
        await user.press("up " * ROW)
        assert "plus 2 added sentences" in await user.enter("Tea is good")
        assert builds.call_count == 1


def test_a_replaced_text_is_abandoned_but_can_be_returned_to(builds):
    first = page_with(session_of("sample:force"), "one")
    task = first.session.comparison_settings.added.task
    second = page_with(first.session, "two words")
    assert task.is_abandoned
    assert "0%" in plain("".join(screen_lines(Position(second), 80, 24)))
    builds.may_finish.set()
    assert "1 added sentence (2 words)" in words_on(second)
    assert "1 added sentence (1 word)" in words_on(first)


@pytest.mark.parametrize("text", [TYPED, "sample:force"])
def test_the_address_restores_the_text(text):
    launch, position = start("sample:force")
    page = page_with(position.page.session, text).at_row(ROW).at_step(1)
    assert page.address_settings == {"b-added-text": text}
    check_round_trip(launch, page)


def test_problems_with_a_file_are_reported(tmp_path):
    session = session_of("sample:force")
    with pytest.raises(cstlm.Error, match=r"no file missing\.txt; to add this as text, end it"):
        page_with(session, "missing.txt")
    assert "1 added sentence (1 word)" in words_on(page_with(session, "missing.txt </s>"))
    (tmp_path / "empty.txt").write_text("\n")
    assert "! the added text is empty" in words_on(page_with(session, tmp_path / "empty.txt"))


def test_a_model_without_a_corpus_takes_no_text(tmp_path):
    cstlm.Model("sample:force", 2).write_arpa(tmp_path / "model.arpa")
    with pytest.raises(cstlm.Error, match="adding text needs a corpus"):
        page_with(session_of(tmp_path / "model.arpa"), TYPED)


def test_a_visitor_cannot_read_files_or_exceed_the_limits(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "private").write_text("a a private file\n")
    visitor = replace(session_of("sample:force"), may_use_files=False)
    assert "1 added sentence (1 word)" in words_on(page_with(visitor, "private"))
    for path in (tmp_path / "private", "./private", "./missing"):
        with pytest.raises(cstlm.Error, match="cannot use files"):
            ComparePage.open(visitor, None).with_address_setting("b-added-text", str(path))
    # The index has lost the rare words, and only the file could bring them back.
    with pytest.raises(cstlm.Error, match="cannot use files"):
        page_with(replace(session_of("private", "--min-count", 2), may_use_files=False), "file")
    with pytest.raises(cstlm.Error, match="up to 50,000 characters"):
        page_with(visitor, "a " * 30_000)
    monkeypatch.setattr(settings, "_MAX_VISITOR_TOKENS", 100)
    with pytest.raises(cstlm.Error, match="corpus of up to 100 tokens"):
        page_with(visitor, TYPED)
