"""Tests the lessons, practice and the help on a large screen, and the list's Practice row."""

import pytest

from cstlm.draw.layout import place
from cstlm.draw.marks import plain
from cstlm.lessons.attempt import Attempt
from cstlm.lessons.lesson_file import course_lessons, parse_lesson
from cstlm.lessons.reader_page import LessonReaderPage
from cstlm.lessons.staging import stage_lesson
from cstlm.pages.address import address_of, open_address
from cstlm.pages.glossary import all_terms, terms_in
from cstlm.tui.views import open_page

from driving import explorer
from support import slow_except

LESSONS = {lesson.key: lesson for lesson in course_lessons()}
CHOICE_WITH_HINT = """# Title
format: 2
aim: None.
corpus: sample:hong-kong

## Page
ask: Which?
hint: Look at the corpus.
wrong: This one.
reply: Not so.
right: That one.
"""


@pytest.mark.parametrize("name", slow_except(LESSONS, quick=["kneser-ney", "figure2"]))
def test_every_page_fills_the_same_area_of_a_large_screen(name):
    staged = stage_lesson(LESSONS[name])
    first = LessonReaderPage.open(staged.pages[0].first.session, staged)
    pages = [first.at_step(step) for step in range(first.steps)]
    for page in [*pages, *(each.advance(1) for each in pages)]:
        panes = place(page.panes(), 150, 38)
        assert not any(each.overflows for each in panes), page.question
        assert {(each.x, each.width) for each in panes} == {(7, 48), (55, 88)}, page.question
        assert panes[0].height == panes[-1].y + panes[-1].height == 36, page.question


async def test_the_sidebar_opens_a_page_and_needs_a_tall_screen():
    async with explorer("--lesson", "kneser-ney", size=(150, 42)) as user:
        assert "page 27 of 27" in await user.click("Recap")
        assert "Put it together" in user.screen
        assert "Put it together" not in await user.resize(150, 24)


async def test_the_sidebar_shows_a_result_at_once():
    async with explorer("--lesson", "kneser-ney", size=(150, 42)) as user:
        assert "▶ 3 ? Your turn" in await user.press("right right")
        assert "▶ 3 ✗ Your turn" in await user.press("right")
        assert "0 of 1" in await user.press("escape end")
        assert (await user.press("enter right")).count("0 of 1") == 2


async def test_practice_is_the_last_row_of_the_list():
    async with explorer(size=(80, 24)) as user:
        assert "▶ Practice" in await user.press("9 end")
        assert "Set 1, question 1" in await user.press("enter")
        assert "▶ Practice" in await user.press("escape")


async def test_a_practice_question_reopens_from_its_address():
    async with explorer("sample:force") as user:
        await user.press("9 end enter right")
        (first_missed,) = user.page.subject.kinds
        await user.press("s")
        addresses = []
        for _ in range(5):  # Skipping each question brings repeats of the missed kinds.
            page = user.page
            addresses.append(address_of(page))
            reopened = open_address(page.session, addresses[-1], open_page)
            assert reopened.question == page.question
            assert reopened.open_question.text == page.open_question.text
            await user.press("right right")
    assert addresses[1].view == "lessons/practice,set=2"
    assert page.subject.kinds[2] == first_missed
    # The first repeat may happen to be of the kind that was scheduled anyway.
    assert any("question" in address.settings for address in addresses[2:])


@pytest.mark.parametrize(("size", "is_beside"), [((150, 42), True), ((80, 24), False)])
async def test_the_help_has_the_keys_beside_it_on_a_wide_screen(size, is_beside):
    async with explorer(size=size) as user:
        await user.press("4 f1")
        panes = place(user.page.panes(), *size)
        assert len(panes) == (2 if is_beside else 1)
        keys = plain(" ".join(panes[-1].content.window(0, 1000)))
        assert "l show and copy the command that reopens this screen" in " ".join(keys.split())


def test_a_wrong_choice_gets_its_reply_and_the_hint():
    question = stage_lesson(parse_lesson("example", CHOICE_WITH_HINT)).pages[0].question
    wrong = next(letter for letter in question.picks if letter != question.answer)
    verdict = plain(Attempt(question).respond(wrong).verdict)
    assert verdict == f"✗ {wrong}: Not so. Look at the corpus."


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("back-off weight", "back-off weight"),
        ("backs off", "back-off"),
        ("discounted mass", "discounted mass, γ"),
        ("fallback discounts", "fallback discounts"),
        ("continuation count", "continuation count, N1+(•α)"),
        ("N1+(•ab)", "continuation count, N1+(•α)"),
        ("N1+(•ab•)", "N1+"),
        ("unigram level", "unigram level"),
        ("unigrams", "n-gram"),
        ("backward step", "backward step"),
        ("unknown word", "unknown word, <unk>"),
        ("test text", "test text"),
        ("3 leaves", "leaf"),
    ],
)
def test_the_glossary_finds_the_most_specific_term(text, name):
    assert terms_in(text)[0].name == name


def test_no_glossary_entry_is_hidden_by_an_earlier_one():
    hidden = [term.name for term in all_terms() if term not in terms_in(term.name)]
    assert hidden == ["order, m", "C"]  # These are found only in use, as in "order 3" and "C[a]".
