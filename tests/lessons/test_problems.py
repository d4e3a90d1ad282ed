"""The lessons' problems: their answers are right, and no page shows an answer too early."""

import re
from random import Random

import pytest

from cstlm.draw.marks import plain, runs
from cstlm.explanations.experiments import Experiments
from cstlm.index.options import BuildOptions
from cstlm.lessons.answers import ExpectedReal
from cstlm.lessons.lesson_file import course_lessons
from cstlm.lessons.problems.catalogue import (
    PROBLEM_KINDS,
    fact_context_of,
    generate_problem,
    sample_session,
    toy_session,
)
from cstlm.lessons.staged_lesson import problem_page
from cstlm.lessons.staging import stage_lesson
from cstlm.pages.session import ModelRecipe

LESSONS = {lesson.key: lesson for lesson in course_lessons()}
# These kinds of question ask for a choice among things on screen, so the answer has to be visible.
PICKED_FROM_THE_SCREEN = {"why", "branch-off", "best-lambda", "worst"}


def sample(name):
    return sample_session(ModelRecipe(f"sample:{name}", BuildOptions()))


def before_the_answer(page):
    """Return all the text that is shown before a question is answered, and the figures' marked
    lines.

    Faint row numbers, positions and headings are left out, since any answer may equal one of them.
    """
    pictures = [line for each in page.first.figures for line in each.lines(80)]
    lines = [*page.first.paragraphs, page.question.text, *pictures]
    return [
        "".join(text for text, ideas in runs(line) if not {"faint", "heading"} & {*ideas})
        for line in lines
    ], pictures


def assert_hidden(page):
    lines, pictures = before_the_answer(page)
    assert not any(
        "result" in idea for line in pictures for _, ideas in runs(line) for idea in ideas
    )
    if page.question.kind not in PICKED_FROM_THE_SCREEN:
        pieces = re.findall(r"[^\s,\[\]]+", page.question.answer)
        answer = r"[\s,]*".join(map(re.escape, pieces))
        assert not [line for line in lines if re.search(rf"(?<![\w.]){answer}(?!\w|\.\d)", line)]


@pytest.mark.parametrize("name", LESSONS)
def test_every_answer_is_hidden_until_it_is_given(name):
    for page in stage_lesson(LESSONS[name]).pages:
        if page.question:
            assert not page.first.draws_view
            assert page.question.detects_likeliest_mistake
            assert_hidden(page)


@pytest.mark.parametrize("name", LESSONS)
def test_a_lesson_asks_why_and_has_a_problem(name):
    kinds = {page.question.kind for page in stage_lesson(LESSONS[name]).pages if page.question}
    assert "why" in kinds
    assert kinds & PROBLEM_KINDS.keys()


def test_the_right_choice_is_not_given_away_by_its_place_or_its_length():
    pages = (page for lesson in LESSONS.values() for page in stage_lesson(lesson).pages)
    whys = [page.question for page in pages if page.question and page.question.choices]
    rights = [each.choices[each.expected.number] for each in whys]
    longest = [max(each.choices, key=lambda choice: len(plain(choice))) for each in whys]
    assert sum(a == b for a, b in zip(rights, longest, strict=True)) <= len(whys) / 2
    assert {each.answer for each in whys} == {*"abcd"}


@pytest.mark.parametrize("corpus", ["force", "python-docs", "dna"])
@pytest.mark.parametrize("kind", PROBLEM_KINDS.values(), ids=PROBLEM_KINDS)
def test_fresh_problems_are_hidden_solved_and_drawn(kind, corpus):
    used = set()
    for seed in range(6):
        found, question = generate_problem(kind, sample(corpus), None, Random(seed), used)
        page = problem_page("", found, question)
        assert question.expected.matches(question.answer)
        assert question.solution
        # Whole numbers and the usual discounts may appear on the page by coincidence.
        if not re.fullmatch(r"[\d, \[\]]+|0\.75|1\.5", question.answer):
            assert_hidden(page)
        for figure in (*page.first.figures, *page.revealed.figures):
            assert figure.width <= 78
            assert figure.drawing().width > 0
        if question.link:
            assert page.revealed.open()
    assert len(used) > 1


@pytest.mark.parametrize(
    ("corpus", "problem", "answer", "mistake", "reply"),
    [
        ("force", "chance carry wood", "2/3", "1/2", "equally likely"),
        ("force", "add-one tries again", "5/355", "5/6", "grows by σ"),
        ("force", "product He tries once .", "1/239", "1/11", "first word"),
        ("hong-kong", "continuation shop", "2", "4", "is the frequency"),
        ("hong-kong", "gamma my", "1.5", "3.75", "once, however often"),
        (
            "hong-kong",
            "kneser-ney at the",
            "(2.25+2.25*(3.25+39/53)/103)/8",
            "2.25/8",
            "share of γ",
        ),
        (
            "hong-kong",
            "kneser-ney my tea",
            "1.5*(5.25+39/53)/103/5",
            "(1.5*(5.25+39/53)/103-.75)/5",
            "stays 0",
        ),
        ("banana", "bwt", "#a$nnb#aa", "$##aaabnn", "first symbol"),
        ("banana", "sort a", "6 4 2", "2 4 6", "largest first"),
        ("banana", "rows an", "4-5", "4 2", "position in the text"),
        ("banana", "rank 7 a", "2", "1", "leaves out row 7"),
        ("banana", "step an", "4 5", "3 4", "Skip them"),
        ("figure2", "bit-rank 8 a", "1", "4", "inner node"),
        ("figure2", "node b", "5 3 3 4", "5 3 3 5", "one pair"),
        ("mississippi", "stored 2", "6", "5", "root"),
    ],
)
def test_a_problem_has_the_answer_that_paper_gives(corpus, problem, answer, mistake, reply):
    session = toy_session(corpus) if corpus in ("banana", "mississippi") else sample(corpus)
    name, _, arguments = problem.partition(" ")
    question = PROBLEM_KINDS[name].question(fact_context_of(session), arguments)
    assert question.expected.matches(answer)
    assert not question.expected.matches(mistake)
    assert reply in question.reply_to_mistake(mistake)


@pytest.mark.parametrize("name", ["product", "add-one", "interpolate", "kneser-ney", "level"])
def test_the_worked_solution_comes_to_the_answer(name):
    for seed in range(20):
        _, question = generate_problem(
            PROBLEM_KINDS[name], sample("python-docs"), None, Random(seed), set()
        )
        working = plain(question.solution[-1]).split(" = ")[-2]
        assert ExpectedReal(question.expected.value).matches(working.replace(",", "")), working


def test_why_we_discount_on_a_corpus_that_can_be_counted_by_eye():
    # In the first half, each of 8 pairs "aC_N bC_N" occurs C times; in the second, once less.
    halves = [
        [f"a{c}_{n} b{c}_{n}" for c in range(1, 5) for n in range(8) for _ in range(c - less)]
        for less in (0, 1)
    ]
    experiments = Experiments(sample("force").index_scorer.store)
    experiments.lines = [
        each for pair in zip(halves[0], halves[1] + ["x"] * 32, strict=True) for each in pair
    ]
    found = experiments.held_out_counts(4)
    assert [(each.times, each.pairs, each.mean) for each in found] == [
        (c, 24, c - 1) for c in range(1, 5)
    ]


def test_the_growth_of_a_table_is_the_number_of_different_ngrams():
    experiments = Experiments(sample("hong-kong").index_scorer.store)
    lines = [["<s>", *line.split(), "</s>"] for line in experiments.lines]
    assert experiments.growth(4).ngrams[1:] == [
        len({tuple(line[at : at + n]) for line in lines for at in range(len(line) - n + 1)})
        for n in (2, 3, 4)
    ]
