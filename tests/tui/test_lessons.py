import json
import re
from html.parser import HTMLParser

import pytest

import cstlm
from cstlm.lessons.lesson_file import built_in_lessons, parse_lesson
from cstlm.lessons.pages import progress_of
from cstlm.lessons.staging import stage
from cstlm.tui.main import main

from driving import explorer

LESSONS = {lesson.key: lesson for lesson in built_in_lessons()}
MINE = """# <b>Mine</b>
aim: To see <script>alert(1)</script> & [/s] stay text.
corpus: words.txt

## A <i>page</i>
view: search
input: <x> ```

`<x>` occurs {count: <x>} times. {{__import__}} *Bold* [link](http://a) \x1b[2J.

ask: How often does `{bwt: 1}` occur?
answer: {count: ```}
"""


@pytest.fixture
def mine(tmp_path):
    (tmp_path / "words.txt").write_text("<x> ``` <x>\n")
    (tmp_path / "mine.lesson").write_text(MINE, "utf-16")
    return tmp_path / "mine.lesson"


def fits(user):
    """The lesson's own text is in the panes that have no border."""
    panes = [each.placed for each in user.app.board.children if each.display]
    return not any(each.overflows for each in panes if not each.pane.title)


async def answer(user, text):
    await user.press("enter")
    user.app.focused.value = text
    return await user.press("enter")


@pytest.mark.parametrize("name", LESSONS)
async def test_a_lesson_plays_to_its_end(name):
    questions, pages = 0, len(LESSONS[name].pages)
    async with explorer("--lesson", name, size=(80, 24)) as user:
        assert "Aim." in user.screen
        for page in range(1, pages + 1):
            assert f"page {page} of {pages}" in user.screen
            assert fits(user), f"page {page} does not fit"
            if question := user.page.asked:
                questions += 1
                assert "✗ 98765:" in await answer(user, "98765")
                assert "✓ Right:" in await answer(user, question.answer)
                assert fits(user), f"the answer of page {page} does not fit"
            assert not re.search(r"\{[a-z]", user.screen)
            await user.press("right")
        assert "Recap" in user.lines[1]
        assert questions >= 3
        assert "✓ finished" in await user.press("escape")


async def test_figure_2_shows_what_the_paper_prints():
    screens, answers = [], []
    async with explorer("--lesson", "figure2", size=(80, 24)) as user:
        while "Recap" not in user.screen:
            screens.append(user.screen)
            answers += [user.page.asked.answer] if user.page.asked else []
            await user.press("right")
    assert answers == ["[6, 10]", "5", "3", "3", "4", "1", "[3, 5]", "2, 0, 1", "2, 1, 0"]
    rows = re.findall(r"^│ ▶? ?(\d+) (\d+) \d (\S) (\S) ", screens[2], re.MULTILINE)
    assert " ".join(row[1] for row in rows) == "14 13 0 1 4 7 10 11 2 5 8 12 3 6 9"
    assert "".join(row[3] for row in rows) == "#c$#ccdbaaabbbb"
    assert re.findall(r"○ (\d+)", screens[1]) == [row[1] for row in rows]
    for printed in (
        "$:000 #:001 a:01 b:100 c:101",
        "[0 1 0 0 1 1 1 1 0]0 0 1 1 1 1",
        "[0 0 0 1]1 1",
        "RANK(BWT, 8, a) = 1",
        "= 3 + 3 − 1 = 5",
    ):
        assert any(printed in screen for screen in screens), printed


async def test_a_hint_fits_the_mistake_and_digits_start_an_answer():
    async with explorer("--lesson", "figure2") as user:
        await user.press("right right right right")
        assert "Off by one" in await user.press("6 space 1 1 enter")
        assert "position in the text" in await answer(user, "10 8")
        assert "has 2 numbers" in await answer(user, "6")
        assert "✓ Right: [6, 10]" in await answer(user, "6,10")
        await user.press("right right right right right")
        assert "That is how often it occurs" in await answer(user, "5")


async def test_leaving_the_script_and_coming_back():
    async with explorer("sample:dna", "--lesson", "force") as user:
        page = await user.press("right right")
        assert "▸One level" in await user.press("e o")
        assert await user.press("escape") == page
        assert "Backward search" in await user.press("4")
        assert await user.press("9") == page
        assert "dna" in (await user.press("escape 6")).splitlines()[0]


async def test_progress_is_remembered(data_folder):
    async with explorer() as user:
        await user.press("9 down enter right right")
    stored = {"format": 1, "lessons": {"suffix-array": {"page": 2, "finished": False}}}
    assert json.loads((data_folder / "progress.json").read_text()) == stored
    progress_of.cache_clear()
    async with explorer() as user:
        assert "page 3 of" in await user.press("9")
        assert "Sort them" in await user.press("down enter")


@pytest.mark.parametrize("content", ['{"format": 2}', "[", None])
async def test_a_record_that_cannot_be_written_is_no_error(data_folder, content):
    blocker = data_folder if content is None else data_folder / "progress.json"
    blocker.parent.mkdir(parents=True, exist_ok=True)
    blocker.write_text(content or "a file, where the folder should be")
    before = blocker.read_text()
    async with explorer("--lesson", "cache") as user:
        assert "page 2 of" in await user.press("right escape")
    assert blocker.read_text() == before


@pytest.mark.parametrize("sample", ["figure2", "force", "chinese"])
async def test_practice_is_endless_and_seeded(sample):
    async with explorer(f"sample:{sample}", size=(80, 24)) as user:
        first, kinds = await user.press("9 tab"), set()
        for _ in range(12):
            kinds.add(user.page.asked.text[:18])
            assert "✓ Right" in await answer(user, user.page.asked.answer)
            await user.press("right")
        assert len(kinds) > 3
        assert "Set 2, question 1" in await user.press("s")
        assert await user.press("S") == first


async def test_a_teachers_own_lesson_shows_as_written(mine):
    async with explorer("--lesson", mine) as user:
        for text in (
            "<script>alert(1)</script> & [/s]",
            "<x> occurs 2 times. {{__import__}} Bold",
            "␛[2J",
        ):
            assert text in user.prose
        assert "<b>Mine</b>" in await user.press("escape")


HEAD = "# T\naim: A\ncorpus: sample:figure2\n\n## P\n"


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", 1, "has no aim"),
        ("Title", 1, "starts with its title"),
        ("# T\nformat: 2", 2, "upgrade"),
        ("# T\naim: A\ncorpus: missing.txt\n## P\nview: index", 3, "no such file"),
        ("# T\naim: A\ncorpus: sample:x\n## P\nview: index", 3, "no sample"),
        (HEAD + "Words.", 5, "has no view"),
        (HEAD + "veiw: index", 6, "write 'view'"),
        (HEAD + "view: build/files", 6, "no view 'build/files'"),
        (HEAD + "view: index\ninput: 99", 7, "no row ‘99’"),
        (HEAD + "view: search\nstep: 5", 7, "no step ‘5’"),
        (HEAD + "view: score\norder: 0", 7, "no order"),
        (HEAD + "view: index\n\nFine.\nIt is {cuont: a}.", 9, "write 'count'"),
        (HEAD + "view: index\n\n{count: a\nb}", 8, "not closed"),
        (HEAD + "view: index\n\n{p}", 8, "Score view"),
        (HEAD + "view: index\nask: Why?", 7, "no answer"),
        (HEAD + "view: index\nask: Why?\nanswer: 3", 8, "comes from the engine"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, line, message, tmp_path):
    with pytest.raises(cstlm.Error, match=f"^my.lesson, line {line}: .*{message}"):
        stage(parse_lesson("my.lesson", text, tmp_path))


def test_a_handout_in_html_is_escaped_and_self_contained(mine, tmp_path):
    assert main(["--lesson", str(mine), "--export", str(tmp_path / "out.html")]) == 0
    tags, texts, parser = {}, [], HTMLParser()
    parser.handle_starttag, parser.handle_data = tags.__setitem__, texts.append
    parser.feed((tmp_path / "out.html").read_text("utf-8"))
    assert tags.keys() <= {
        "html",
        "head",
        "meta",
        "title",
        "style",
        "body",
        "h1",
        "h2",
        "section",
        "p",
        "b",
        "code",
        "pre",
        "span",
    }
    text = "".join(texts)
    assert text.index("<script>alert(1)") < text.index("Question 1.") < text.index("Answers")


def test_a_handout_in_markdown_is_escaped(mine, tmp_path):
    markdown_it = pytest.importorskip("markdown_it")
    assert main(["--lesson", str(mine), "--export", str(tmp_path / "out.md")]) == 0
    html = markdown_it.MarkdownIt().render((tmp_path / "out.md").read_text("utf-8"))
    assert set(re.findall(r"<(\w+)", html)) == {
        "h1",
        "h2",
        "p",
        "strong",
        "code",
        "pre",
        "blockquote",
    }
    assert html.count("<pre>") == 2


@pytest.mark.parametrize(
    ("arguments", "code", "message"),
    [
        (["--lesson", "figure3"], 2, "one of figure2, "),
        (["--lesson", "gone.lesson"], 1, "no such file"),
        (["--export", "a.html"], 2, "give it --lesson"),
        (["--lesson", "force", "--export", "a.pdf"], 2, ".html or .md"),
        (["--port", "1"], 2, "add --serve"),
    ],
)
def test_wrong_calls(arguments, code, message, capsys):
    assert main(arguments) == code
    assert message in capsys.readouterr().err
