"""Lessons refuse what would take too long, and export valid markup whatever their words are."""

import re
import sys
from xml.etree import ElementTree

import pytest

import cstlm
from cstlm.draw.shapes import Drawing
from cstlm.draw.svg import as_svg
from cstlm.errors import UsageError
from cstlm.lessons.answers import ExpectedReal, ExpectedReals, integers
from cstlm.lessons.attempt import Attempt
from cstlm.lessons.export.writing import export
from cstlm.lessons.lesson_file import LessonError, parse_lesson
from cstlm.lessons.questions import Question
from cstlm.lessons.staging import stage_lesson
from cstlm.text.visible import undo_visible, visible

# These are the characters that XML 1.0 does not allow.
FORBIDDEN = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
AWKWARD_WORD = "a\uffff\ufffe\x01\x08b"


def staged(page, header="corpus: sample:force", folder=None):
    text = f"# Title\nformat: 2\naim: An aim.\n{header}\n## Page\n{page}\n"
    return stage_lesson(parse_lesson("my.lesson", text, folder))


def words(count):
    return " ".join(f"w{number}" for number in range(count))


def orders(count):
    return ",".join(str(number + 1) for number in range(count))


@pytest.mark.parametrize(
    ("page", "limit"),
    [
        pytest.param(f"show: grid {words(3000)}", "1,000 characters", id="huge grid"),
        pytest.param(f"show: contexts {words(3000)}", "1,000 characters", id="contexts"),
        pytest.param(f"problem: matched {words(3000)}", "1,000 characters", id="matched"),
        pytest.param(f"show: grid {words(51)}", "50 distinct words", id="grid"),
        pytest.param(f"show: written {orders(51)}", "50 models", id="written"),
        pytest.param(f"show: zeros {orders(51)}", "50 models", id="zeros"),
        pytest.param(f"show: held-out kn,mkn | {orders(26)}", "50 models", id="held-out"),
        pytest.param(
            "problem: best-lambda " + " ".join(f"0.{n:02}" for n in range(1, 52)),
            "50 models",
            id="best-lambda",
        ),
    ],
)
def test_an_oversized_picture_or_problem_is_refused_with_its_limit(page, limit):
    with pytest.raises(LessonError, match=f"line 6: .* at most {limit}"):
        staged(page)


def test_a_grid_and_a_long_problem_within_the_limits_are_staged():
    (grid,) = staged(f"show: grid {words(50)}").pages[0].first.figures
    assert len(grid.rows) == 51
    question = staged(f"problem: perplexity {words(200)}").pages[0].question
    assert question.expected.matches(question.answer)
    assert question.reply_to_mistake("7") is None


def test_a_lesson_cannot_expect_an_answer_that_is_too_long_to_give():
    header = f"corpus: sample:force\nexample: long = context | {'9' * 10_000}"
    with pytest.raises(LessonError, match="line 8: an answer can have at most 200 characters"):
        staged("ask: What?\nanswer: {long}", header)


@pytest.mark.parametrize("expected", [integers(3), ExpectedReal(0.5), ExpectedReals([1, 2])])
def test_a_long_response_is_refused_with_its_limit(expected):
    attempt = Attempt(Question("What?", expected))
    with pytest.raises(UsageError, match="at most 200 characters, but this one has 10,000"):
        attempt.respond("9" * 10_000)
    assert not expected.matches("9" * 5000)
    assert attempt.respond("9" * 200).is_open


def test_a_huge_perplexity_in_a_picture_is_not_called_infinite():
    (chart,) = staged("show: held-out interpolated:0.999999999999 | 5").pages[0].first.figures
    assert re.fullmatch(r"\d\.\de\+\d+", chart.bars[0].cells[1])


def test_every_character_that_xml_forbids_gets_a_sign_that_can_be_typed_back():
    forbidden = "".join(FORBIDDEN.findall("".join(map(chr, range(sys.maxunicode + 1)))))
    text = forbidden + "\ufdd0\U0001ffff\U0010ffff"  # HTML forbids these as well.
    assert visible(text).isprintable()
    assert undo_visible(visible(text)) == text
    assert undo_visible("⟨U+110000⟩") == "⟨U+110000⟩"


def test_pictures_are_well_formed_whatever_the_words():
    screen = ElementTree.fromstring(as_svg([AWKWARD_WORD], dark=True))
    figure = ElementTree.fromstring(Drawing(1, 1, "").as_svg(AWKWARD_WORD))
    shown = "".join(screen.itertext()).replace("\n", "")
    assert shown == figure.get("aria-label") == "a⟨U+FFFF⟩⟨U+FFFE⟩␁␈b"
    model = cstlm.Model(cstlm.Index.from_sentences([AWKWARD_WORD]))
    assert not FORBIDDEN.search(cstlm.explain(model, AWKWARD_WORD)._repr_html_())


@pytest.mark.parametrize("kind", ["handout", "slides"])
def test_an_exported_lesson_is_well_formed_whatever_the_words(tmp_path, kind):
    word = "a\uffffb"
    (tmp_path / "corpus.txt").write_text(f"{word} c\n", "utf-8")
    page = f"show: lines {word}\nshow: grid {word} c\n\n`{word}` and {word}\n## {word}\nview: index"
    export(staged(page, "corpus: corpus.txt", tmp_path), tmp_path / "out.html", kind, None)
    html = (tmp_path / "out.html").read_text("utf-8")
    assert not FORBIDDEN.search(html)
    pictures = re.findall("<svg.*?</svg>", html, re.DOTALL)
    texts = ["".join(ElementTree.fromstring(each).itertext()) for each in pictures]
    assert ["a⟨U+FFFF⟩b" in text for text in texts] == [True, True]
