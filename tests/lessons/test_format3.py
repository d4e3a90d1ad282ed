"""Lesson format 3, the earlier formats beside it, and lessons on a teacher's own corpus."""

import pytest

import cstlm
from cstlm.draw.marks import plain
from cstlm.index.options import BuildOptions
from cstlm.lessons.answers import ExpectedReal, ExpectedReals
from cstlm.lessons.examples import FINDERS
from cstlm.lessons.facts import FACTS, FIGURES
from cstlm.lessons.lesson_file import parse_lesson
from cstlm.lessons.names import STANDARD_NAMES
from cstlm.lessons.problems.catalogue import PROBLEM_KINDS, sample_session
from cstlm.lessons.staging import stage_lesson
from cstlm.pages.session import ModelRecipe


def lesson(pages, version=3, header=""):
    text = f"# T\nformat: {version}\naim: A\ncorpus: sample:hong-kong\n{header}## P\n{pages}"
    return parse_lesson("my.lesson", text)


@pytest.mark.parametrize(
    ("page", "message"),
    [
        ("vary: x = X | 1 2", "a part of this setting is missing"),
        ("vary: x = X | 1 2 | 3", "'3' is not in the list"),
        ("try: count = X | a", "cannot name a value"),
        ("try: x = X | a\nproblem: probability", "cannot ask a question"),
        ("optional: yes", "write 'on' or 'off'"),
        ("corpus: {x}\ntry: x = X | sample:force", "no such file"),
        ("show: probabilites sell", "did you mean 'probabilities'"),
    ],
)
def test_a_mistake_is_named_with_its_line(page, message):
    with pytest.raises(cstlm.Error, match=f"^my.lesson, line 6: .*{message}"):
        stage_lesson(lesson(page))


def test_in_format_2_the_new_keywords_are_narration():
    (page,) = stage_lesson(lesson("Have a\ntry: it may\nvary: that is\noptional: on", 2)).pages
    assert page.first.paragraphs[-1] == "Have a try: it may vary: that is optional: on"
    with pytest.raises(cstlm.Error, match="put 'format: 3'"):
        lesson("try: x = X | a", 2)


def test_an_example_may_have_the_name_of_a_later_fact(monkeypatch):
    monkeypatch.setitem(FACTS, "later", lambda *_: "a fact")
    header = "example: prediction = context | tea\nexample: later = context | Kong\n"
    (page,) = stage_lesson(lesson("{prediction} {later}", 2, header)).pages
    assert plain(page.first.paragraphs[-1]) == "tea Kong"


def test_every_standard_name_stands_for_one_released_name():
    tables = (FACTS, FIGURES, PROBLEM_KINDS, FINDERS)
    for names, table in zip(STANDARD_NAMES.values(), tables, strict=True):
        assert set(names.values()) <= table.keys()
        assert not names.keys() & table.keys()


def test_a_prediction_is_not_scored_under_either_name():
    assert lesson("problem: predict sell\n## Q\nproblem: guess sell").question_titles == []


def test_every_page_that_leaves_the_teachers_corpus_says_so():
    pages = """Own.
## Another corpus
corpus: sample:figure2
## A short text
text: xyzzy
## A short text from the corpus
text: The Force
## A problem on another corpus
corpus: sample:hong-kong
order: 2
lowercase: on
problem: probability sell tea
"""
    source = sample_session(ModelRecipe("sample:force", BuildOptions()))
    staged = stage_lesson(lesson(pages, header="adapts: on\n"), source=source)
    note = "This page uses the lesson's own text, not force."
    has_note = [note in map(plain, page.first.paragraphs) for page in staged.pages]
    assert has_note == [False, True, True, False, True]


@pytest.mark.parametrize(
    ("expected", "response", "advice"),
    [
        (ExpectedReal(0.00567), "0.006", "one more digit"),
        (ExpectedReal(0.00567), "0.6%", "one more digit"),
        (ExpectedReal(0.00567), "0.01", "two significant digits"),
        (ExpectedReal(0.00567), "1%", "two significant digits"),
        (ExpectedReal(0.097), "0.1", "one more digit"),
        (ExpectedReals([0.427, 1.475]), "0.4 1.5", "two significant digits"),
    ],
)
def test_advice_on_precision_leads_to_an_accepted_answer(expected, response, advice):
    assert not expected.matches(response)
    assert advice in expected.form_hint(response)
