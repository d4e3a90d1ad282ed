"""Every view shows one text, one sentence and one pattern, and every page keeps its place."""

from dataclasses import replace
from types import SimpleNamespace

import pytest

import cstlm
from cstlm.tui import clipboard
from cstlm.tui.main import launch_from_arguments, main, make_parser
from cstlm.tui.views import VIEWS

from driving import explorer
from terminals import words_in_shell

PATTERN_VIEWS = "2346"  # Index, Tree, Search and Counts


async def test_the_pattern_follows_from_view_to_view():
    async with explorer("sample:force") as user:
        await user.press("4")
        await user.enter("the ship")
        for key in PATTERN_VIEWS:
            await user.press(key)
            assert user.page.session.pattern.tokens == ("the", "ship")
            assert "the ship" in user.screen
        await user.enter("tea")
        await user.press("8 4")  # Only looking at Score does not replace the pattern.
        assert user.page.text == "tea"


async def test_choosing_a_word_in_score_sets_the_pattern():
    async with explorer("sample:force", "--sentence", "zzz is strong with tea") as user:
        await user.press("comma " * 5 + "full_stop full_stop 6")
        assert user.page.text == "is strong"
        await user.press("8 tab")
        assert (user.page.name, user.page.word.token) == ("score", "strong")


async def test_a_pattern_that_does_not_occur_opens_every_view():
    async with explorer("sample:force") as user:
        await user.press("4")
        await user.enter("tea zzz is strong")
        for key in "23564":
            await user.press(key)
            assert not user.app.position.is_problem, key
            assert ("so this page shows ‘is strong’" in user.screen) == (key in "235")
        assert user.page.text == "tea zzz is strong"
        assert user.page.session.occurring_pattern.tokens == ("is", "strong")


async def test_a_page_keeps_its_place_until_its_subject_changes():
    async with explorer("sample:force", "--view", "search", "--input", "Force is strong") as user:
        await user.press("right right 6 down tab right")
        await user.press("tab")
        assert (user.page.name, user.page.row) == ("counts", 2)
        await user.press("tab")
        assert (user.page.name, user.page.step) == ("counts/lookup", 1)
        await user.press("h 8 4")
        assert user.page.step == 2
        await user.press("6")
        await user.enter("the ship")
        await user.press("4")
        assert (user.page.text, user.page.step) == ("the ship", 0)


async def test_a_text_typed_on_figure_2_becomes_the_text_of_every_view():
    async with explorer() as user:
        await user.press("t")
        await user.enter("mississippi")
        assert user.page.name == "tree/figure"
        await user.press("4")
        await user.enter("ssi")
        assert "[10, 11]" in await user.press("end")
        assert "[10, 11]" in await user.press("6")


async def test_several_files_are_one_corpus(tmp_path):
    for name, text in {"a.txt": "red fox\n", "b.txt": "red hen\n"}.items():
        (tmp_path / name).write_text(text)
    async with explorer(tmp_path / "a.txt", tmp_path / "b.txt") as user:
        assert "a.txt and 1 more" in user.screen
        await user.press("6")
        await user.enter("red")
        assert user.page.subject.frequency == 2


def test_there_are_22_tabs(tmp_path):
    (tmp_path / "test").write_text("a b\n")
    arguments = make_parser().parse_args(["--test", str(tmp_path / "test")])
    launch = launch_from_arguments(arguments)
    session = launch.start(launch.recipe).outcome.result().session
    assert sum(len(view.offered_tabs(session)) for view in VIEWS) == 22


async def test_a_detail_leads_back_to_its_tab():
    async with explorer("sample:force", "--view", "counts/lines", "--input", "tea") as user:
        await user.press("escape")
        assert (user.page.name, user.page.text) == ("counts", "tea")


async def test_on_a_mac_the_command_also_goes_to_pbcopy(monkeypatch):
    calls = []
    monkeypatch.setattr(clipboard, "sys", SimpleNamespace(platform="darwin"))
    monkeypatch.setattr(
        clipboard, "run", lambda command, input, **_: calls.append((command, input))
    )
    async with explorer("sample:force", "--sentence", "é") as user:
        monkeypatch.setattr(clipboard, "_is_in_a_terminal", lambda app: True)
        await user.press("l")
        assert calls == [(["pbcopy"], user.app.clipboard.encode())]


@pytest.mark.parametrize("text", ['-n it\'s $(touch x) `y` "z" ; a\\b *', "é ! <s> [b] \x1b[31m"])
async def test_the_copied_command_keeps_a_users_text_whole(text, native_shell, tmp_path):
    async with explorer("sample:force", f"--sentence={text}") as user:
        assert "Copied: cstlm-explore sample:force" in await user.press("l")
        command, typed = user.app.clipboard, user.page.text
    assert command.isprintable()
    _, *arguments = words_in_shell(command, tmp_path)
    assert not list(tmp_path.iterdir())
    async with explorer(*arguments) as user:
        assert user.page.text == typed


async def test_a_lesson_has_a_command_too():
    async with explorer("--lesson", "counting", "--step", "2") as user:
        assert user.page.step == 1
        await user.app.action_press("l")
        assert user.app.clipboard == "cstlm-explore --lesson counting --step 2"


@pytest.mark.parametrize(
    ("arguments", "problem"),
    [
        (["--view", "serch"], "no view ‘serch’.*search"),
        (["--view", "search,row"], "has no value"),
        (["--view", "search,colour=red"], "has no setting ‘colour’"),
        (["--view", "search", "--step", "99"], "from 1 to"),
        (["--view", "test"], "add --test FILE"),
        (["sample:force", "--view", "tree"], "not available for this model"),
        (["sample:force", "--text", "banana"], "leave out SOURCE"),
        (["--lesson", "counting", "--view", "search"], "leave out --view"),
    ],
)
def test_a_wrong_address_names_the_cause(arguments, problem):
    with pytest.raises(cstlm.Error, match=problem):
        launch = launch_from_arguments(make_parser().parse_args(arguments))
        launch.start(launch.recipe).outcome.result()


def test_an_index_is_not_indexed_with_other_files(tmp_path, capsys):
    cstlm.Index.build("sample:force").save(tmp_path / "index")
    assert main(["sample:force", "--order", "2", str(tmp_path / "index")]) == 2
    assert "open it alone" in capsys.readouterr().err


async def test_f1_works_while_typing_and_the_text_is_kept():
    async with explorer("sample:force", "--view", "search") as user:
        await user.press("slash t e f1")
        assert user.page.name == "help"
        await user.press("escape a enter")
        assert user.page.text == "tea"


async def test_f1_works_in_the_corpus_editor():
    async with explorer("--view", "build") as user:
        assert "Spaces separate" not in await user.press("t")
        await user.press("f1")
        assert "Spaces separate the words" in user.screen


async def test_the_footer_offers_enter_only_where_it_does_something():
    async with explorer("sample:force", "--view", "score") as user:
        assert "⏎" in user.lines[-1]
        await user.press("pagedown")  # The uniform level has nothing more to show.
        assert user.page.link() is None
        assert "⏎" not in user.lines[-1]


@pytest.mark.parametrize("key", "h78")
async def test_the_order_and_the_method_are_shown_in_full(key):
    arguments = ("sample:force", "--order", "2", "--smoothing", "witten-bell")
    async with explorer(*arguments, size=(80, 24)) as user:
        await user.press(f"8 r c {key}")
        assert "order 2, witten-bell, no reuse, no cache" in user.screen.lower()


async def test_a_visitor_is_not_shown_the_servers_folders(tmp_path):
    (tmp_path / "test.txt").write_text("a b\n")
    async with explorer(
        "--test", tmp_path / "test.txt", change=lambda launch: replace(launch, may_use_files=False)
    ) as user:
        await user.press("l")
        assert "--test test.txt " in user.app.clipboard
