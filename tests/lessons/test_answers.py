"""How a student's typed answer is judged, and which reply a wrong answer gets."""

import pytest

from cstlm.draw.marks import plain
from cstlm.lessons.answers import (
    ExpectedChoice,
    ExpectedIntegers,
    ExpectedInterval,
    ExpectedReal,
    ExpectedReals,
    ExpectedText,
    integers,
)
from cstlm.lessons.attempt import Attempt
from cstlm.lessons.questions import Mistake, Question

THIRD, ROWS, BITS = ExpectedReal(1 / 3), ExpectedInterval(6, 10), ExpectedText("101")


@pytest.mark.parametrize(
    ("expected", "fair", "wrong"),
    [
        (
            THIRD,
            "1/3|0.33|.333|33%|33.3 %|0,33|2/6|(1+1)/6|1 in 3|1 out of 3|P = 0.33",
            "0.3|33|0.35|3/10",
        ),
        (ExpectedReal(0.00281), "0.0028|1/356|2.8e-3|0.28%", "0|0.003|1/350|0.028"),
        (ExpectedReal(46.9), "47|46.9|10^(8.35/5)", "50|4.69|10^8.35"),
        (ROWS, "[6, 10]|6-10|6 10|6,10|6..10|6 to 10|lb=6 rb=10|6 7 8 9 10", "6|10 6|6 11|6 8 10"),
        (BITS, "101|1 0 1|1,0,1|'101'|right left right", "110|10|1010"),
        (integers(1200), "1200|1,200|1200.", "120|-1200|1 200 3"),
        (integers(2), "2|two|twice", "-2|22|2.5"),
        (integers(1, 0, 4), "1 0 4|1 level, 0, 2+2|1,0,4|104|[1, 0, 4]", "1 4 0|1 0"),
        (ExpectedIntegers([1, 4], in_any_order=True), "4 1|1 and 4", "1|1 4 7"),
        (ExpectedReals([0.427, 1.475]), "0.43 1.48|D1=0.43, D2=1.47", "0.43|1.48 0.43"),
        (ExpectedChoice(1, 3), "b|B|b)|2", "a|d|bb"),
    ],
)
def test_an_answer_is_right_in_any_fair_form(expected, fair, wrong):
    assert [each for each in fair.split("|") if not expected.matches(each)] == []
    assert [each for each in wrong.split("|") if expected.matches(each)] == []


@pytest.mark.parametrize("given", ["1/0", "9^9^9^9", "(" * 150, "1e999", "9" * 200, "²", "\0"])
def test_a_wild_answer_is_only_wrong(given):
    for expected in (
        THIRD,
        ROWS,
        BITS,
        integers(3),
        integers(1, 2),
        ExpectedReals([1, 2]),
        ExpectedChoice(0, 2),
    ):
        assert not Attempt(Question("?", expected)).respond(given).was_solved


QUESTION = Question("?", ROWS, [Mistake(ExpectedInterval(6, 11), "One too far.")], "Look down.")


def verdicts(*answers):
    """Give the answers in turn. Return the reply to each, and the final Attempt."""
    attempt, replies = Attempt(QUESTION), []
    for each in answers:
        attempt = attempt.respond(each)
        replies.append(plain(attempt.verdict))
    return replies, attempt


def test_a_named_mistake_then_a_hint_then_the_answer():
    replies, attempt = verdicts("6 11", "6 11", "6 11")
    assert [each.partition(": ")[2] for each in replies] == [
        "One too far.",
        "Look down.",
        "The answer is [6, 10].",
    ]
    assert attempt.first_try is False


def test_a_mistake_is_named_only_if_it_gives_this_answer():
    assert verdicts("5 10")[0] == ["✗ 5 10: Look down."]


def test_the_one_wrong_number_is_pointed_out():
    attempt = Attempt(Question("?", integers(5, 3, 3), hint="Look.")).respond("5 4 3")
    assert plain(attempt.verdict).endswith("Only the 2nd number is wrong. Look.")


def test_an_answer_of_another_form_costs_no_try():
    replies, attempt = verdicts("6", "6-10")
    assert "2 numbers" in replies[0]
    assert attempt.first_try is True


def test_a_second_known_mistake_gets_its_own_reply():
    mistakes = [Mistake(ExpectedReal(0.5), "First slip."), Mistake(ExpectedReal(0.7), "Second.")]
    attempt = Attempt(Question("?", ExpectedReal(0.25), mistakes, hint="A hint.")).respond("0.5")
    assert "Second." in attempt.respond("0.7").verdict
    assert "A hint." in attempt.respond("0.5").verdict
