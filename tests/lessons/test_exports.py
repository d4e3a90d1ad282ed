"""Lessons exported as handouts, worksheets, answer keys and slides."""

import re
import textwrap
from base64 import b64decode
from html.parser import HTMLParser
from pathlib import Path
from xml.etree import ElementTree

import pytest

from cstlm.lessons.lesson_file import course_lessons
from cstlm.tui.main import main

ROOT = Path(__file__).parents[2]
KINDS = ("handout", "worksheet", "key", "slides")
OUR_TAGS = "html head meta title style body h1 h2 section div p b code pre span figure figcaption a"
OUR_SHAPES = "svg g text rect path circle"
HOSTILE = """# <b>Mine</b>
format: 2
aim: To see <script>alert(1)</script> stay text.
corpus: words.txt

## A <i>page</i>
show: lines <img/src=x>
show: followers <img/src=x>
ask: Is </script><u> a tag?
wrong: <u>Yes
reply: <u>No
right: <u>It is text

## A view
view: search
input: <img/src=x> ```
ask: How often does `{bwt: 1}` occur?
answer: {count: ```}
"""


@pytest.fixture
def export(tmp_path):
    """A function that exports a lesson and returns the file's text."""

    def run(lesson, kind, *more, suffix="html"):
        path = tmp_path / f"out.{suffix}"
        assert main([*more, "--lesson", str(lesson), "--export", str(path), "--as", kind]) == 0
        return path.read_text("utf-8")

    return run


@pytest.fixture
def hostile(tmp_path):
    """The path of a lesson whose text and corpus try to inject HTML."""
    (tmp_path / "words.txt").write_text('<img/src=x> ``` <img/src=x> "><u>\n')
    (tmp_path / "hostile.lesson").write_text(HOSTILE)
    return tmp_path / "hostile.lesson"


def parsed(html):
    """Return a page's start tags, as (name, attributes), and its text."""
    tags, texts, parser = [], [], HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda *tag: tags.append(tag), texts.append
    parser.feed(html)
    return tags, "".join(texts)


def questions(html):
    return re.findall('<p class="question">(.*)</p>', html)


@pytest.mark.parametrize("kind", KINDS)
def test_users_text_stays_text(export, hostile, kind):
    tags, text = parsed(export(hostile, kind))
    names = [name for name, _ in tags]
    assert {*names} <= {*OUR_TAGS.split(), *OUR_SHAPES.split(), "script"}
    assert names.count("script") == (kind == "slides")
    assert all(each in text for each in ("<b>Mine</b>", "<img/src=x>", "</script><u> a tag?"))
    links = [dict(attributes)["href"] for name, attributes in tags if name == "a"]
    assert links
    for link in links:
        drawing = ElementTree.fromstring(b64decode(link.removeprefix("data:image/svg+xml;base64,")))
        assert {each.tag.partition("}")[2] for each in drawing.iter()} <= {*OUR_SHAPES.split()}


def test_users_text_stays_text_in_markdown(export, hostile):
    markdown_it = pytest.importorskip("markdown_it")
    html = markdown_it.MarkdownIt().render(export(hostile, "handout", suffix="md"))
    ours = {"h1", "h2", "p", "strong", "code", "pre", "blockquote"}
    assert set(re.findall(r"<(\w+)", html)) == ours


def test_a_handout_has_its_answers_last(export):
    before, answers = export("zeros", "handout").split("<h1>Answers</h1>")
    assert "Answer:" not in before
    assert answers.count("Answer:") == len(questions(before)) == 3


@pytest.mark.parametrize("name", [lesson.key for lesson in course_lessons()])
def test_a_worksheet_has_its_keys_problems_and_no_answer(export, name):
    sheet, key = (export(name, kind, "--seed", "7") for kind in ("worksheet", "key"))
    assert questions(sheet) == questions(key) != []
    assert key.count("Answer:") == len(questions(key))
    assert "Answer:" not in sheet
    worked = re.findall(r"<p><b>Answer:</b>.*\n<p>(.*)</p>", key)
    assert worked
    assert not [each for each in worked if each in sheet]


def test_a_seed_gives_its_own_numbers_again(export):
    first, other, again = (export("kneser-ney", "worksheet", "--seed", each) for each in "121")
    assert first == again
    assert questions(first) != questions(other)


def test_a_slide_keeps_its_answer_for_the_next(export):
    slides = export("zeros", "slides").split("<section")[1:]
    asking = [number for number, each in enumerate(slides) if questions(each)]
    assert ["Answer:" in slides[number] for number in asking] == [False, True] * 3


def test_a_worksheet_is_drawn_from_the_source(export):
    own, sample = (export("zeros", "worksheet", *each) for each in (["sample:hong-kong"], []))
    assert "σ = 350" in sample
    assert "σ = 350" not in own


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--lesson", "figure3"], 2, "one of counting, "),
        (["--lesson", "gone.lesson"], 1, "no such file"),
        (["--export", "a.html"], 2, "use it with --lesson"),
        (["--lesson", "force", "--export", "a.pdf"], 2, ".html or .md"),
        (
            ["--lesson", "force", "--export", "a.md", "--as", "slides"],
            2,
            "only be exported as HTML",
        ),
        (["--lesson", "force", "--seed", "2"], 2, "add --export"),
        (["--port", "1"], 2, "add --serve"),
    ],
)
def test_wrong_calls(arguments, code, message, capsys):
    assert main(arguments) == code
    assert message in capsys.readouterr().err


@pytest.mark.parametrize("name", ["counting", "zeros", "kneser-ney", "debugging"])
def test_running_text_can_be_taught_on(export, tmp_path, capsys, name):
    lines = (
        (ROOT / "sample_corpora" / "force.txt").read_text().replace(" .", ".").replace(" ,", ",")
    )
    (tmp_path / "novel.txt").write_text(textwrap.fill(lines, 70))
    assert export(name, "handout", str(tmp_path / "novel.txt")) != export(name, "handout")
    assert "cannot show" not in capsys.readouterr().err
