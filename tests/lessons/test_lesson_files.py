"""Parsing lesson files: each mistake is reported with its line number."""

import pytest

import cstlm
from cstlm.lessons.lesson_file import built_in_lessons, parse_lesson
from cstlm.lessons.staging import stage_lesson

FORMAT_1 = "# T\naim: A\ncorpus: sample:figure2\n\n## P\n"
FORMAT_2 = "# T\nformat: 2\naim: A\ncorpus: sample:force\n## P\n"


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", 1, "has no aim"),
        ("Title", 1, "has no title"),
        ("# T\nformat: 4", 2, "upgrade"),
        ("# T\naim: A\ncorpus: missing.txt\n## P\nview: index", 3, "no such file"),
        ("# T\naim: A\ncorpus: sample:x\n## P\nview: index", 3, "no sample"),
        (FORMAT_1 + "Words.", 5, "has no view"),
        (FORMAT_1 + "veiw: index", 6, "did you mean 'view'"),
        (FORMAT_1 + "view: build/files", 6, "no view 'build/files'"),
        (FORMAT_1 + "view: index\ninput: 99", 7, "no row ‘99’"),
        (FORMAT_1 + "view: search\nstep: 5", 7, "no step ‘5’"),
        (FORMAT_1 + "view: counts/lines\ninput: dd\nrow: 1", 8, "no row ‘1’"),  # It is empty.
        (FORMAT_1 + "view: score/level\nlevel: 0", 7, "no level ‘0’"),
        (FORMAT_1 + "view: score\nreuse: no", 7, "reuse must be on or off, not ‘no’"),
        (FORMAT_1 + "view: score\norder: 0", 7, "not a valid order"),
        (FORMAT_1 + "view: index\n\nFine.\nIt is {cuont: a}.", 9, "did you mean 'count'"),
        (FORMAT_1 + "view: index\n\n{count: a\nb}", 8, "no closing brace"),
        (FORMAT_1 + "view: index\n\n{p}", 8, "Score view"),
        (FORMAT_1 + "view: index\nask: Why?", 7, "no answer"),
        (FORMAT_1 + "view: index\nask: Why?\nanswer: 3", 8, "exactly one fact"),
        (FORMAT_1 + "show: text", 6, "put 'format: 2'"),
        (FORMAT_2 + "show: folowers the", 6, "did you mean 'followers'"),
        (FORMAT_2 + "show: text", 6, "too long to draw"),
        (FORMAT_2 + "show: lines durian", 6, "does not occur"),
        (FORMAT_2 + "text: banana\nshow: rows LCP", 7, "no column 'LCP'"),
        (FORMAT_2 + "problem: kneser", 6, "did you mean 'kneser-ney'"),
        (FORMAT_2 + "problem: chance the", 6, "a context and a word"),
        (FORMAT_2 + "ask: Why?\nproblem: chance", 7, "asks its own question"),
        (FORMAT_2 + "ask: Why?\nright: So.", 7, "'wrong:' lines"),
        (FORMAT_2 + "ask: Why?\nwrong: No.\nright: So.", 8, "needs one reply"),
        (FORMAT_2 + "wrong: No.", 6, "has no reply"),
        (FORMAT_2 + "wrong: No.\nreply: Hm.", 6, "has no question"),
        (FORMAT_2 + "ask: Why,\n  and {cuont: a}?\nanswer: {count: a}", 6, "did you mean 'count'"),
        (FORMAT_2.replace("## P", "example: count = context\n## P"), 5, "a new name"),
        (FORMAT_2.replace("## P", "example: word = contxt\n## P"), 5, "did you mean 'context'"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, line, message, tmp_path):
    with pytest.raises(cstlm.Error, match=f"^my.lesson, line {line}: .*{message}"):
        stage_lesson(parse_lesson("my.lesson", text, tmp_path))


def test_in_format_1_narration_may_start_like_a_later_setting():
    (page,) = stage_lesson(
        parse_lesson("old", FORMAT_1 + "view: index\n\nLook at the\ntext: it is short.")
    ).pages
    assert page.first.paragraphs[-1] == "Look at the text: it is short."


@pytest.mark.parametrize("lesson", built_in_lessons(), ids=lambda lesson: lesson.key)
def test_no_markup_is_left_open_at_the_end_of_a_line(lesson):
    for page in lesson.pages:
        for content in filter(None, (page.first, page.revealed)):
            for line in (line for each in content.paragraphs for line in each.text.split("\n")):
                assert line.count("*") % 2 == line.count("`") % 2 == 0, line
