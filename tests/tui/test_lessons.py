"""Lessons and practice in the explorer, played as a student would play them."""

import json
import re

import pytest

from cstlm.lessons.lesson_file import course_lessons
from cstlm.lessons.practice import PRACTICE_KINDS
from cstlm.lessons.progress import shared_progress

from driving import explorer
from support import slow_except

LESSONS = {lesson.key: lesson for lesson in course_lessons()}


def fits(user):
    """Return whether the lesson's text, which is in the untitled panes, fits without scrolling."""
    panes = [each.placed for each in user.app.page_view.children if each.display]
    return not any(each.overflows for each in panes if not each.pane.title)


async def answer(user, text):
    await user.press("enter")
    user.app.focused.value = text
    return await user.press("enter")


def wrong_answer(question):
    """Return an answer that has the right form and the wrong value."""
    if question.choices:
        return next(each for each in question.picks if each != question.answer)
    return re.sub(r"[^\s,\[\]]+", "98", question.answer)


async def go_to(user, title):
    """Turn the lesson's pages until the one with this title."""
    while title not in user.lines[1]:
        await user.press("right")


async def play_to_the_end(name, *source, size):
    """Answer each question wrongly and then rightly, and check that every page fits."""
    questions, pages = 0, len(LESSONS[name].pages)
    async with explorer(*source, "--lesson", name, size=size) as user:
        assert "Aim." in user.screen
        assert user.page.subject.is_adapted == bool(source and name != "figure2")
        for page in range(1, pages + 1):
            assert f"page {page} of {pages}" in user.screen
            assert fits(user), f"page {page} does not fit"
            if (question := user.page.open_question) and question.kind != "guess":
                questions += 1
                assert "✗" in await answer(user, wrong_answer(question))
                assert fits(user), f"the reply on page {page} does not fit"
            if question:
                assert "✓ Correct:" in await answer(user, question.answer)
                assert fits(user), f"the answer of page {page} does not fit"
            assert not re.search(r"\{[a-z]", user.screen)
            assert ("Recap" in user.lines[1]) == (page == pages)
            await user.press("right")
        assert questions >= 3
        assert f"You answered 0 of {questions} questions" in user.unwrapped
        assert "✓ finished" in await user.press("escape")


@pytest.mark.parametrize("name", LESSONS)
async def test_a_lesson_plays_to_its_end(name):
    await play_to_the_end(name, size=(80, 24))


@pytest.mark.parametrize("name", slow_except(LESSONS, quick=["kneser-ney", "suffix-array"]))
async def test_a_lesson_plays_to_its_end_on_the_users_own_text(name):
    await play_to_the_end(name, "sample:python-docs", size=(80, 30))


async def test_figure_2_shows_what_the_paper_prints():
    screens, answers = [], []
    async with explorer("--lesson", "figure2", size=(80, 24)) as user:
        while "Recap" not in user.screen:
            screens.append(user.unwrapped)
            answers += [user.page.open_question.answer] if user.page.open_question else []
            await user.press("right")
    assert answers[:3] == ["3, 2", "1, 2", "3, 2, 2, 3"]
    for count in ("c(b) = 5", "N1+(b•) = 3", "N1+(•b) = 3", "N1+(•b•) = 1 + 2 + 1 = 4"):
        assert any(count in each for each in screens)
    for printed in (
        "SA 14 13 0 1 4 7 10 11 2 5 8 12 3 6 9",
        "BWT # c $ # c c d b a a a b b b b",
        "010011110001111",
    ):
        assert printed in next(each for each in screens if "The whole figure" in each)
    assert "have 4 zeros" in screens[-2]
    assert "in 41 bits, and a Huffman code needs 36" in screens[-1]


async def test_every_key_goes_to_an_open_question():
    async with explorer("--lesson", "counting") as user:
        assert "You guessed quiet h9?." in await user.press(
            "q u i e t space h 9 question_mark enter"
        )
        assert "page 1 of" in user.screen


async def test_a_missed_problem_is_solved_and_then_posed_afresh():
    async with explorer("--lesson", "kneser-ney") as user:
        await go_to(user, "Your turn: γ")
        first = user.page.open_question.text
        assert "what one follower gives up" in await answer(user, "0.75")
        assert "Each row of the picture" in await answer(user, "9")
        assert "γ = 0.75 × 2 distinct followers = 1.5" in await answer(user, "9")
        assert "Your turn: γ (new problem)" in await user.press("right")
        assert user.page.open_question.text != first
        await answer(user, user.page.open_question.answer)
        assert "Put it together" in await user.press("right")
        assert shared_progress(True).first_tries("kneser-ney")["Your turn: γ"] is False


async def test_rows_are_marked_and_choices_picked_by_click():
    async with explorer("--lesson", "suffix-array") as user:
        await go_to(user, "Your turn: an interval")
        await user.click("6  ssippi")
        await user.click("3  ssissippi")
        assert "✓ Correct: [12, 13]" in await user.press("enter")
        await user.press("right")
        await user.click("Any suffix that sorts")
        assert "✓ Correct" in await user.press("enter")


async def test_the_end_of_a_lesson_leads_to_the_next():
    async with explorer("--lesson", "counting") as user:
        await go_to(user, "How it went")
        assert "A bigram that never occurs" in await user.press("right")


async def test_a_text_that_cannot_show_the_point_gives_way_to_the_sample(tmp_path):
    (tmp_path / "few.txt").write_text("a b c\nb c d\n")
    async with explorer(tmp_path / "few.txt", "--lesson", "kneser-ney") as user:
        assert "few.txt does not suit this lesson: the corpus has no frequent" in user.unwrapped
        assert "Hong Kong" in user.screen


async def test_leaving_the_script_and_coming_back():
    async with explorer("sample:dna", "--lesson", "force") as user:
        page = await user.press("right right")
        assert "How is level 2 computed?" in await user.press("e o")
        assert await user.press("escape") == page
        assert "Backward search" in await user.press("4")
        assert await user.press("9") == page
        assert "dna" in (await user.press("escape 6")).splitlines()[0]


async def test_progress_is_remembered_and_handed_in(data_folder, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    async with explorer() as user:
        await user.press("9 down enter right right right right")
        await answer(user, user.page.open_question.answer)
    assert json.loads((data_folder / "progress.json").read_text()) == {
        "format": 3,
        "lessons": {
            "zeros": {
                "page": 4,
                "title": "Your turn: add-one",
                "finished": False,
                "first_try": {"Your turn: add-one": True},
            }
        },
        "kinds": {"add-one": {"asked": 1, "right": 1, "owed": False}},
    }
    shared_progress.cache_clear()
    async with explorer() as user:
        assert "page 5 of" in await user.press("9")
        assert "Saved cstlm-progress-1.txt" in await user.press("x")
        assert "Your turn: add-one" in await user.press("down enter")
    handed_in = " ".join((tmp_path / "cstlm-progress-1.txt").read_text().split())
    assert (
        "Zeros, and perplexity: started, 1 of 3 correct correct Your turn: add-one not tried"
        in handed_in
    )


@pytest.mark.parametrize("content", ['{"format": 4}', "[", None])
async def test_a_record_that_cannot_be_written_is_no_error(data_folder, content):
    blocker = data_folder if content is None else data_folder / "progress.json"
    blocker.parent.mkdir(parents=True, exist_ok=True)
    blocker.write_text(content or "a file, where the folder should be")
    before = blocker.read_text()
    async with explorer("--lesson", "zeros") as user:
        assert "page 2 of" in await user.press("right escape")
    assert blocker.read_text() == before


@pytest.mark.parametrize("sample", slow_except(["figure2", "force", "chinese"], quick=["force"]))
async def test_practice_is_endless_and_seeded(sample):
    async with explorer(f"sample:{sample}", size=(80, 24)) as user:
        first, kinds = await user.press("9 end enter"), set()
        for _ in PRACTICE_KINDS:
            kinds.add(user.page.open_question.kind)
            assert fits(user)
            assert "✓ Correct" in await answer(user, user.page.open_question.answer)
            await user.press("right")
        assert kinds == {*PRACTICE_KINDS}
        assert "Set 2, question 1" in await user.press("right s")
        assert await user.press("right S") == first


async def test_practice_returns_to_a_missed_kind_until_it_is_right():
    async with explorer("sample:force") as user:
        await user.press("9 end enter")
        missed, kinds = user.page.open_question.kind, []
        await user.press("right right")
        for _ in range(6):
            kinds.append(user.page.open_question.kind)
            await answer(user, user.page.open_question.answer)
            await user.press("right")
        assert [each == missed for each in kinds] == [False, True, False, False, False, False]


async def test_a_teachers_own_lesson_shows_as_written(own_lesson):
    async with explorer("--lesson", own_lesson) as user:
        for text in (
            "<script>alert(1)</script> & [/s]",
            "<x> occurs 2 times. {{__import__}} Bold",
            "␛[2J",
        ):
            assert text in user.unwrapped
        assert "<b>Mine</b>" in await user.press("escape")
