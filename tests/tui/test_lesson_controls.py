"""What a student can do on a lesson page: change a value, ask for a hint, and wait safely."""

import asyncio
import threading
from pathlib import Path

import pytest
from textual import events

from cstlm.draw.layout import place
from cstlm.draw.marks import plain
from cstlm.lessons import reader_page, staging
from cstlm.lessons.controls import Control
from cstlm.lessons.lesson_file import course_lessons, parse_lesson
from cstlm.lessons.reader_page import LessonReaderPage
from cstlm.lessons.staging import stage_lesson
from cstlm.pages.build_job import BuildJob

from driving import explorer

LESSON = """# Play
format: 3
aim: Play.
corpus: sample:hong-kong

## Both controls
vary: lam = λ | 0.1 0.4 0.7 7 | 0.7
try: word = Word | Kong
smoothing: interpolated:{lam}
show: probabilities sell | {word}

P is {probability: sell {word}}, and `{word}` is followed by {commonest: {word}}.

## Growing figure
vary: text = Text | ab banana mississippi | ab
text: {text}
show: tree

Look at the tree.

## Typed text
try: text = Text | banana
text: {text}

It has {tokens} tokens.

## Question
optional: on
ask: How often does `Kong` occur?
hint: Count the lines.
answer: {count: Kong}
"""
ODD_VALUES = (
    "a",
    "zzz",
    "the",
    "the zzz",
    "0",
    "-1",
    "#",
    "$",
    "</s>",
    "<s>",
    "|",
    "a | b",
    "@",
    "語",
)
SIZES = [(80, 24), (150, 42)]


@pytest.fixture
def lesson(tmp_path):
    (tmp_path / "play.lesson").write_text(LESSON, "utf-8")
    return tmp_path / "play.lesson"


def opened(lesson, may_use_files=True):
    staged = stage_lesson(lesson, may_use_files)
    return LessonReaderPage.open(staged.pages[0].first.session, staged)


@pytest.mark.parametrize("size", SIZES)
async def test_a_value_is_changed_by_key_by_click_and_by_typing(lesson, size):
    async with explorer("--lesson", lesson, size=size) as user:
        assert "λ: 0.1 0.4 [0.7] 7" in user.screen
        assert "↑ larger ↓ smaller" in user.screen
        assert "↑↓ change value" in user.lines[-1]
        assert "P is 0.0163" in user.screen
        assert "[0.4]" in await user.press("down")
        assert "[0.1]" in await user.click("0.1")
        assert "Word (type, then Enter): tea" in await user.press("t e a enter")
        assert "and tea is followed" in user.unwrapped
        assert "[0.1]" in await user.press("down")
        assert "page 2 of 4" in await user.press("enter")


@pytest.mark.parametrize(
    ("values", "legend"),
    [
        ("0.5 2 10", "↑ larger  ↓ smaller"),
        ("10 2 0.5", "↑ next  ↓ previous"),
        ("a na ana", "↑ next  ↓ previous"),
    ],
)
def test_a_row_of_values_says_what_its_keys_do_at_any_width(values, legend):
    choices = tuple(values.split())
    control = Control("value", "Value", choices[0], choices)
    for width in range(20, 80):
        lines = [plain(line) for line in control.lines(control.start, width)]
        assert lines[-1].endswith(legend)
        assert max(map(len, lines)) <= width


async def test_a_value_that_cannot_be_shown_is_explained(lesson):
    async with explorer("--lesson", lesson, size=(80, 24)) as user:
        first = user.screen
        assert "This page cannot show ‘7’" in await user.press("up")
        assert await user.press("down") == first
        await user.press("q q enter")
        assert "because ‘qq’ does not occur in the corpus. Try another value" in user.unwrapped
        assert "play.lesson" not in user.screen
        assert "the value is empty" in await user.press("space enter")


@pytest.mark.parametrize("length", [30, 70, 200])
def test_a_word_that_is_too_long_to_draw_is_explained_to_the_student(length):
    source = LESSON.replace(
        "text: {text}\n\nIt has", "text: {text}$\nview: tree\nshow: trie\n\nIt has"
    )
    page = opened(parse_lesson("play", source)).at_step(2).submit("a" * length)
    assert plain(page.display.paragraphs[0]).endswith("because the text is too long to draw.")


@pytest.mark.parametrize("size", SIZES)
def test_no_pane_moves_when_a_value_changes(size):
    first = opened(parse_lesson("play", LESSON)).at_step(1)
    pages = [first.click("value", number) for number in range(3)]
    assert len({page.display.figures[0].width for page in pages}) == 3
    layouts = {tuple(pane[2:] for pane in place(page.panes(), *size)) for page in pages}
    assert len(layouts) == 1


def test_only_the_current_page_is_staged_again(monkeypatch):
    page, staged, content = opened(parse_lesson("play", LESSON)), [], staging._Stager._page_content
    monkeypatch.setattr(
        staging._Stager,
        "_page_content",
        lambda self, page: staged.append(page.title.text) or content(self, page),
    )
    assert plain(page.submit("tea").display.paragraphs[0]) == "Aim. Play."
    assert staged == ["Both controls"]


def test_a_typed_value_is_text_and_never_a_file_or_a_fact(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("notes").write_text("many more than five characters\n")
    page = opened(parse_lesson("play", LESSON, tmp_path), may_use_files=False).at_step(2)
    for typed in ("notes", "sample:force", "{rows}"):
        played = page.submit(typed)
        assert plain(played.display.paragraphs[0]) == f"It has {len(typed)} tokens."
        assert not played.session.may_use_files


@pytest.mark.parametrize("lesson", course_lessons(), ids=lambda lesson: lesson.key)
def test_the_courses_controls_show_every_listed_value_and_survive_any_typed_one(lesson):
    first = opened(lesson)
    for page in map(first.at_step, range(first.steps)):
        for control in page.lesson_page.controls:
            for number in range(len(control.choices)):
                varied = page.click("value", number)
                assert "cannot show" not in " ".join(varied.display.paragraphs), page.question
                for size in ((80, 20 if page.prompt else 21), (150, 38)):
                    panes = place(varied.panes(), *size)
                    assert not any(each.overflows for each in panes), (page.question, number)
            for typed in () if control.choices else ODD_VALUES:
                assert place(page.submit(typed).panes(), 80, 20)


async def test_tab_gives_a_hint_and_keeps_what_was_typed(lesson):
    async with explorer("--lesson", lesson, "--step", "4", size=(80, 24)) as user:
        assert "You may skip this optional page." in user.screen
        assert "→ show answer" in user.lines[-1]
        assert "tab hint" in user.lines[-1]
        answer = user.page.open_question.answer
        await user.press(" ".join(answer))
        assert "tab hint" in user.lines[-1]
        assert "Hint: Count the lines." in await user.press("tab")
        assert f"? How often does Kong occur?\n\n✓ Correct: {answer}." in await user.press("enter")
        assert user.page.attempt.first_try is True


async def until_queued(user):
    """Wait until the app has queued every event that was posted to it."""
    queued = asyncio.Event()
    user.app.call_later(queued.set)
    await queued.wait()


def held_back(function, release):
    """Return a version of `function` that first waits for the event `release`."""
    return lambda *arguments: release.wait() and function(*arguments)


async def test_a_key_pressed_while_waiting_does_not_skip_the_next_lessons_start(monkeypatch):
    release = threading.Event()
    async with explorer("--lesson", "counting", "--step", "last") as user:
        assert "→ next lesson" in await user.press("right")
        monkeypatch.setattr(reader_page, "stage_lesson", held_back(stage_lesson, release))
        for key in ("enter", "right"):
            user.post(events.Key(key, None))
        await user.wait_for("Working…")
        user.post(events.Key("enter", None))
        await until_queued(user)
        release.set()
        await user.settle()
        assert (user.page.subject.lesson.key, user.page.step) == ("zeros", 0)


async def test_a_key_pressed_during_the_first_build_does_not_skip_a_page(lesson, monkeypatch):
    release = threading.Event()

    def hold(launch):
        monkeypatch.setattr(BuildJob, "run", held_back(BuildJob.run, release))
        return launch

    async with explorer("--lesson", lesson, wait=False, change=hold) as user:
        user.post(events.Key("right", None))
        await until_queued(user)
        release.set()
        await user.settle()
        assert "page 1 of 4" in user.screen


@pytest.mark.parametrize("size", SIZES)
async def test_the_summary_gives_the_command_for_a_lab(size):
    command = "cstlm-explore --lesson backward-search --export backward-search.py --as lab"
    async with explorer("--lesson", "backward-search", "--step", "last", size=size) as user:
        assert command not in user.screen
        assert command in await user.press("right")


async def test_backspace_edits_the_value_that_is_shown_and_does_not_leave(lesson):
    async with explorer("--lesson", lesson) as user:
        await user.press("backspace")
        assert user.app.focused.value == "Kon"
        assert "and Kong is followed" in " ".join((await user.press("g enter")).split())
