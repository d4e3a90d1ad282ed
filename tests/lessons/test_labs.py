"""`cstlm.check_lab`: its inputs, its report, and functions that misbehave."""

import json
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import cstlm
from cstlm.explanations import numbers
from cstlm.lessons.labs import running
from cstlm.lessons.labs.catalogue import LABS
from cstlm.lessons.labs.feedback import explorer_commands
from cstlm.lessons.lesson_file import find_lesson
from cstlm.shells import shell_command

from addresses import settled_screen, start
from support import IS_WINDOWS
from terminals import run_in_shell, words_in_shell


def report_on(lesson, function):
    result = cstlm.check_lab(lesson, function)
    assert not result.passed
    return " ".join(result.message.split())


@pytest.mark.parametrize("lesson", LABS)
def test_the_solution_passes(lesson):
    result = cstlm.check_lab(lesson, LABS[lesson].solution)
    assert result and result.passed is True
    assert str(result) == result.message
    assert result.message.startswith("Passed.")
    assert find_lesson(lesson).key == lesson


@pytest.mark.parametrize("lesson", LABS)
def test_the_inputs_include_every_edge_case_and_each_has_its_working(lesson):
    lab = LABS[lesson]
    covered = [each for each in lab.edge_cases if any(map(each.applies, lab.cases))]
    # Only add_one is given a context that is not in the corpus.
    assert len(covered) == len(lab.edge_cases) - (lesson == "kneser-ney")
    assert all(line.isprintable() for case in lab.cases for line in case.working())


def test_the_report_shows_the_smallest_input_that_fails():
    solution = LABS["suffix-array"].solution
    result = cstlm.check_lab("suffix-array", lambda text: solution(text)[:2])
    assert result.message.splitlines()[:6] == [
        'Not yet. The smallest input that fails is bwt("ab$").',
        'You returned "b$"; the answer is "b$a".',
        "  row  SA  suffix  preceding symbol",
        "    0   2  $       b",
        "    1   0  ab$     $",
        "    2   1  b$      a",
    ]


def expected_on_screen(lesson, case):
    if lesson == "zeros":
        return [f"probability {numbers.fine_percent(case.answer)}"]
    if lesson == "kneser-ney":
        shown = numbers.fine_percent(case.fully_smoothed())
        assert shown in case.screen().note or case.fully_smoothed() == pytest.approx(case.answer)
        return [f"probability {shown}"]
    if lesson == "suffix-array":
        return [
            f" {case.answer[row]} {case.text[at:]} " for row, at in enumerate(case.suffix_array)
        ]
    if lesson == "backward-search":
        return [numbers.interval(case.answer)] if case.answer else ["▶ if rb < lb: return no match"]
    if lesson == "wavelet-tree":
        return [case.working()[-1]]
    names = ("occurrence", "distinct preceding", "distinct following", "distinct surrounding")
    return [f" {count} {name}" for count, name in zip(case.answer, names, strict=True)]


@pytest.mark.parametrize("lesson", LABS)
def test_the_command_opens_the_input_and_shows_the_same_numbers(
    lesson, native_shell, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    lab = LABS[lesson]
    cases = [*lab.cases[:2], lab.cases[-1]]
    for edge_case in lab.edge_cases:
        matching = [*filter(edge_case.applies, lab.cases)]
        cases += matching[:1] + matching[-1:]
    for case in dict.fromkeys(cases):
        *preparation, command = explorer_commands(case)
        for each in preparation:
            assert run_in_shell(each) == (0, "", "")
        # A real shell expands the words, so that a $ or a < that is not quoted would be noticed.
        words = words_in_shell(command)
        assert shell_command(words) == command
        _, position = start(*words[1:])
        screen = " ".join(settled_screen(position.page).replace("┃", " ").split())
        assert [each for each in expected_on_screen(lesson, case) if each not in screen] == []


@pytest.mark.parametrize(
    ("lesson", "convert"),
    [
        ("zeros", lambda p: Fraction(p).limit_denominator(1000)),
        ("zeros", Decimal),
        ("kneser-ney", np.float32),
        ("suffix-array", list),
        ("suffix-array", np.str_),
        ("backward-search", lambda rows: rows and list(rows)),
        ("backward-search", lambda rows: rows and tuple(map(np.int64, rows))),
        ("wavelet-tree", float),
        ("figure2", np.array),
    ],
)
def test_any_reasonable_form_is_accepted(lesson, convert):
    assert cstlm.check_lab(lesson, lambda *given: convert(LABS[lesson].solution(*given))).passed


@pytest.mark.parametrize(
    ("lesson", "value", "expected"),
    [
        ("zeros", None, "returned None. It must return a probability"),
        ("zeros", "0.4", "returned '0.4', of type str"),
        ("zeros", float("nan"), "You returned nan"),
        pytest.param("zeros", 10**5000, "a huge number", id="huge"),
        ("suffix-array", [1, 0], "of type list. It must return a string"),
        ("suffix-array", "\x1b[2J\x02", r'You returned "\u001b[2J\u0002"'),
        ("backward-search", None, "returned None for every input"),
        ("backward-search", (1, 1, 1), "must return a pair of whole numbers"),
        ("wavelet-tree", True, "of type bool"),
        ("wavelet-tree", 0.5, "a single whole number"),
        ("figure2", (n for n in [1]), "returned a generator"),
        ("figure2", {"c": 1}, "of type dict. It must return four whole numbers"),
    ],
)
def test_a_wrong_kind_of_value_is_explained(lesson, value, expected):
    assert expected in report_on(lesson, lambda *_: value)


def test_a_very_long_answer_is_shortened():
    assert len(report_on("suffix-array", lambda text: text * 10_000)) < 1_000


def test_an_exception_is_shown_at_the_students_own_line():
    def helper(text):
        return json.loads(text)

    report = report_on("suffix-array", lambda text: helper(text))
    line = helper.__code__.co_firstlineno + 1
    assert "raised JSONDecodeError" in report
    assert f"line {line} of test_labs.py: return json.loads(text)" in report
    assert 'The answer is "a$".' in report


def unfinished(text):
    raise NotImplementedError


def recursive(text):
    return recursive(text)


@pytest.mark.parametrize(
    ("function", "expected"),
    [
        (unfinished, 'bwt("a$") should return "a$"'),
        (recursive, "has a case where it stops"),
        (lambda text: sys.exit(0), "called sys.exit()"),
        (lambda text: input(), "no keyboard input"),
        (lambda: "", "takes (), but it is called as bwt(text)"),
        (lambda text, more: "", "takes (text, more)"),
        ("a$", "needs a function, but got 'a$'"),
        (None, "Define bwt(text)"),
    ],
)
def test_a_function_that_gives_no_answer_gets_advice(function, expected):
    streams = sys.stdin, sys.stdout, sys.stderr
    assert expected in report_on("suffix-array", function)
    assert (sys.stdin, sys.stdout, sys.stderr) == streams


def test_parameters_in_the_wrong_order_are_noticed():
    assert "wrong order" in report_on("backward-search", lambda pattern, bwt: None)


def test_changing_an_argument_fails_and_does_not_spoil_the_next_check():
    def pads_in_place(sentences, previous, word):
        sentences[0].append("</s>")
        return 0.4

    assert "changed its argument `sentences`" in report_on("zeros", pads_in_place)
    assert cstlm.check_lab("zeros", LABS["zeros"].solution).passed


def test_only_the_start_of_the_failing_inputs_output_is_shown(capsys):
    def chatty(text):
        for number in range(1000):
            print("seen", text, number)
        return ""

    report = report_on("suffix-array", chatty)
    assert "printed: seen a$ 0 " in report
    assert report.count("seen") == 10
    assert capsys.readouterr() == ("", "")


def test_ctrl_c_reports_the_input_that_was_running():
    def interrupted(text):
        return signal.raise_signal(signal.SIGINT) if text == "banana$" else ""

    report = report_on("suffix-array", interrupted)
    assert 'The check stopped at bwt("banana$"). You interrupted' in report


def test_an_endless_loop_is_stopped(monkeypatch):
    def endless(text):
        while text:
            print(text)

    monkeypatch.setattr(running, "TIME_LIMIT_SECONDS", 0.05)
    report = report_on("suffix-array", endless)
    assert 'The check stopped at bwt("a$"). Your function was stopped after' in report
    assert IS_WINDOWS or signal.getitimer(signal.ITIMER_VIRTUAL) == (0, 0)


def test_a_check_can_run_in_another_thread():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(cstlm.check_lab, "figure2", LABS["figure2"].solution).result().passed


def test_jupyter_shows_the_report_as_text():
    html = cstlm.check_lab("zeros", lambda *_: "<b>")._repr_html_()
    assert "&lt;s&gt; hot tea &lt;/s&gt;" in html
    assert "<b>" not in html


@pytest.mark.parametrize("name", ["counting", "", None, ["zeros"]])
def test_a_name_without_a_lab_lists_the_labs(name):
    with pytest.raises(cstlm.Error, match=", ".join(LABS)):
        cstlm.check_lab(name, len)
