import pytest

import cstlm
from cstlm.lessons.lesson_file import parse_lesson
from cstlm.lessons.staging import stage

HEAD = "# T\naim: A\ncorpus: sample:figure2\n\n## P\n"
NEW = "# T\nformat: 2\naim: A\ncorpus: sample:force\n## P\n"


@pytest.mark.parametrize(
    ("text", "line", "message"),
    [
        ("", 1, "has no aim"),
        ("Title", 1, "starts with its title"),
        ("# T\nformat: 3", 2, "upgrade"),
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
        (HEAD + "show: text", 6, "put 'format: 2'"),
        (NEW + "show: folowers the", 6, "write 'followers'"),
        (NEW + "show: text", 6, "set a short 'text:'"),
        (NEW + "show: lines durian", 6, "does not occur"),
        (NEW + "text: banana\nshow: rows LCP", 7, "no column 'LCP'"),
        (NEW + "problem: kneser", 6, "write 'kneser-ney'"),
        (NEW + "problem: chance the", 6, "a context and a word"),
        (NEW + "ask: Why?\nproblem: chance", 7, "asks its own question"),
        (NEW + "ask: Why?\nright: So.", 7, "lines 'wrong:'"),
        (NEW + "ask: Why?\nwrong: No.\nright: So.", 8, "go together"),
        (NEW + "wrong: No.", 6, "has no reply"),
        (NEW + "wrong: No.\nreply: Hm.", 6, "has no question"),
        (NEW + "ask: Why,\n  and {cuont: a}?\nanswer: {count: a}", 6, "write 'count'"),
        (NEW.replace("## P", "example: count = context\n## P"), 5, "a new name"),
        (NEW.replace("## P", "example: word = contxt\n## P"), 5, "write 'context'"),
    ],
)
def test_a_mistake_is_named_with_its_line(text, line, message, tmp_path):
    with pytest.raises(cstlm.Error, match=f"^my.lesson, line {line}: .*{message}"):
        stage(parse_lesson("my.lesson", text, tmp_path))


def test_in_format_1_narration_may_start_like_a_later_setting():
    (stop,) = stage(
        parse_lesson("old", HEAD + "view: index\n\nLook at the\ntext: it is short.")
    ).stops
    assert stop.first.paragraphs[-1] == "Look at the text: it is short."
