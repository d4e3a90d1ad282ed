"""The first three lessons: a calculator repeats their arithmetic, and their claims are true."""

import math
import re
from collections import Counter
from fractions import Fraction
from random import Random

import pytest

import cstlm
from cstlm.draw.marks import plain
from cstlm.explanations.experiments import experiments_on
from cstlm.explanations.sentence.operands import value_of
from cstlm.index.options import BuildOptions
from cstlm.lessons.facts import FACTS, FIGURES
from cstlm.lessons.lesson_file import course_lessons
from cstlm.lessons.problems.catalogue import (
    PROBLEM_KINDS,
    fact_context_of,
    generate_problem,
    sample_session,
)
from cstlm.lessons.staging import stage_lesson
from cstlm.pages.session import ModelRecipe

LESSONS = {each.key: each for each in course_lessons()[:3]}
EQUATION = re.compile(r"(?:^|= )([\d(][\d\s.,()+×/^e−]*) = (\d[\d.,]*(?:e−\d+)?%?)$")
TO_PYTHON = str.maketrans({"×": "*", "^": "**", "−": "-", ",": ""})


def sample(name):
    return sample_session(ModelRecipe(f"sample:{name}", BuildOptions()))


def force(order=2, smoothing="interpolated:0.7"):
    return fact_context_of(sample("force")).with_model(order, smoothing)


def rows_of(figure):
    return [" ".join(plain(line).rstrip("▄▖ ").split()) for line in figure.lines(80)]


def check_equations(paragraphs):
    """Assert that each equation's left side rounds to its result. Return how many there are."""
    equations = [found for each in paragraphs if (found := EQUATION.search(plain(each)))]
    for equation in equations:
        value, shown = eval(equation[1].translate(TO_PYTHON)), value_of(equation[2])
        half_unit = 0.5 * 10 ** min(math.floor(math.log10(value)) - 2, 0) if value else 0
        assert abs(value - shown) <= half_unit * (1 + 1e-9), equation[0]
    return len(equations)


@pytest.mark.parametrize("corpus", ["force", "python-docs"])
@pytest.mark.parametrize("kind", ["chance", "product", "add-one", "perplexity", "interpolate"])
def test_a_calculator_repeats_each_worked_solution(kind, corpus):
    for seed in range(60):
        _, question = generate_problem(
            PROBLEM_KINDS[kind], sample(corpus), None, Random(seed), set()
        )
        assert check_equations(question.solution) == 1
        assert plain(question.solution[-1]).endswith(f" = {question.answer}")
        if kind == "interpolate":
            unigram = re.search(r"\) = (\S+)\. With", plain(question.text))[1]
            assert f"× {unigram} =" in plain(question.solution[-1])


@pytest.mark.parametrize("corpus", ["force", "python-docs"])
def test_the_log10_table_adds_up_to_the_sum_in_the_solution(corpus):
    for seed in range(60):
        _, question = generate_problem(
            PROBLEM_KINDS["perplexity"], sample(corpus), None, Random(seed), set()
        )
        *rows, (_, _, total) = (map(plain, row) for row in question.revealed_figures[0].rows)
        logs = []
        for _, probability, log10 in rows:
            exact = math.log10(Fraction(probability.replace(",", "")))
            assert round(exact, len(log10.partition(".")[2])) == value_of(log10)
            logs.append(value_of(log10))
        assert sum(logs) == pytest.approx(value_of(total), abs=1e-12)
        assert f"10^({total[1:]} / {len(rows)})" in plain(question.solution[-1])


@pytest.mark.parametrize("corpus", [None, "python-docs"])
@pytest.mark.parametrize(("name", "equations"), [("counting", 2), ("zeros", 9), ("backing-off", 4)])
def test_a_calculator_repeats_each_page_at_every_setting(name, equations, corpus):
    staged = stage_lesson(LESSONS[name], source=corpus and sample(corpus))
    assert not staged.note
    assert sum(check_equations(page.first.paragraphs) for page in staged.pages) == equations
    for page in staged.pages:
        assert not page.question or page.question.hint
        for control in page.controls:
            for value in control.choices:
                values = [value if each is control else each.start for each in page.controls]
                check_equations(page.restage(tuple(values)).first.paragraphs)


@pytest.mark.parametrize(
    ("picture", "arguments", "row"),
    [
        ("relative-frequencies", "cook gives", "them 4/6 0.667"),
        ("relative-frequencies", "the", "others 119/173 0.688"),
        ("relative-frequencies", ".", "</s> 239/239 1"),
        ("unseen-followers", "gives", "is 89 0.00837"),
        ("add-one-fractions", "The girl", "<s> The (149 + 1) / (239 + 350) 150/589"),
        ("add-one-fractions", "durian girl", "durian girl (0 + 1) / (0 + 350) 1/350"),
        ("add-one-fractions", "girl #", "# </s> (0 + 1) / (0 + 350) 1/350"),
        ("pairs", "girl #", "# </s> 0 0 0"),
        ("add-one-scores", "The girl stands up .", "sum −9.075"),
        ("estimates", "gives them", "1 none 16/2,305"),
        ("mixture", "gives them", "level 1 0.3 × 0.00572"),
        ("mixture", "durian", "level 1 0.7 × 0/2,305"),
        ("mixture", "</s>", "level 1 0.7 × 239/2,305"),
        ("mixture", ". </s>", "level 2 0.7 × 239/239"),
        ("mixture", "<s> The", "level 2 0.7 × 149/239"),
    ],
)
def test_a_picture_shows_the_counts_of_the_corpus(picture, arguments, row):
    assert row in rows_of(FIGURES[picture](force(), arguments))


@pytest.mark.parametrize(
    ("smoothing", "text", "message"),
    [
        ("kn", "gives them", "needs an interpolated model"),
        ("interpolated", "cook gives them", "one word at a time"),
        ("interpolated", "durian them", "does not occur"),
        ("interpolated", "<s>", "never predicted"),
    ],
)
def test_a_mixture_says_what_it_needs(smoothing, text, message):
    with pytest.raises(cstlm.Error, match=message):
        FACTS["mixture"](force(smoothing=smoothing), text)


@pytest.mark.parametrize(("kind", "answer"), [("chance", "1"), ("add-one", "240/589")])
def test_a_problem_can_predict_the_end_of_a_sentence(kind, answer):
    assert PROBLEM_KINDS[kind].question(force(), ". </s>").expected.matches(answer)


def test_the_claims_about_orders_hold_on_the_sample():
    experiments = experiments_on(force().store)

    def perplexity(order, smoothing):
        return experiments.tally(order, smoothing).totals.perplexity

    for k in (0.001, 0.01, 0.1, 0.5, 1, 2):
        assert perplexity(2, f"add-k:{k}") < min(perplexity(n, f"add-k:{k}") for n in (3, 4))
    assert perplexity(3, "interpolated:0.7") > perplexity(2, "interpolated:0.7")
    assert perplexity(3, "interpolated:0.3") < perplexity(2, "interpolated:0.3")
    sentences = [["<s>", *line.split()] for line in experiments.lines]
    for size in (2, 3):
        contexts = Counter(
            tuple(words[i : i + size]) for words in sentences for i in range(len(words) - size + 1)
        )
        assert Counter(contexts.values())[1] > len(contexts) / 2


@pytest.mark.parametrize("typed", ["The girl stands up . @2", "The girl @ home", "me@home", "@"])
def test_an_at_sign_in_a_typed_sentence_is_not_an_order(typed):
    pages = stage_lesson(LESSONS["counting"]).pages
    page = next(each for each in pages if each.controls and each.controls[0].label == "Sentence")
    display = page.restage((typed,)).first
    assert plain(display.paragraphs[0]) == "The probability of this sentence is 0."
    assert [plain(row[1]) for row in display.figures[0].rows] == [*typed.split(), "</s>"]


@pytest.mark.parametrize("corpus", ["force", "python-docs"])
def test_interpolation_skips_a_context_that_never_occurs(corpus):
    model = fact_context_of(sample(corpus)).with_model(2, "interpolated:0.7")
    assert model.probability("<unk> the") == pytest.approx(model.probability("the"))
