"""The Build and Counts views and the Discounts tab: their details, their text and their layout."""

import re
from dataclasses import replace

import pytest

import cstlm
from cstlm.draw.marks import plain
from cstlm.explanations.index.count_table import count_rows
from cstlm.explanations.index.discounts import discount_formulas
from cstlm.pages.address import address_of, open_address
from cstlm.tui.frame import draw_frame, screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser
from cstlm.tui.navigation import Position, open_page


def start(*arguments):
    launch = launch_from_arguments(make_parser().parse_args([*map(str, arguments)]))
    return launch.start(launch.recipe).outcome.result()


def press(position, keys):
    for key in keys.split():
        position = position.without_message().press(key)
    return position


def text_of(position, size=(80, 24)):
    return " ".join(plain(" ".join(screen_lines(position, *size))).split())


def keys_of(position):
    return [key.key for key in position.page.extra_keys()]


@pytest.fixture(scope="module")
def force():
    return start("sample:force")


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.txt").write_text("we row\n")
    (tmp_path / "b, c.txt").write_text("they sail home\n")
    return tmp_path


@pytest.mark.parametrize(
    ("keys", "name"),
    [
        ("1 enter", "build/samples"),
        ("6 enter", "counts/lines"),
        ("6 enter w", "source"),
        ("6 g", "counts/followers"),
        ("6 g n", "counts/prime"),
        ("6 end g", "counts/prime"),
        ("6 end g n", "counts/followers"),
        ("6 tab g", "counts/precompute"),
        ("6 tab z", "counts/chart"),
        ("7 tab enter", "discounts/tally"),
    ],
)
def test_each_detail_opens_from_its_tab(force, keys, name):
    assert press(force, keys).page.name == name


def test_switching_between_n_and_n_prime_keeps_the_step(force):
    position = press(force, "6 g right right n")
    assert "‘is strong .’ is preceded by 6 distinct words" in text_of(position, (150, 42))
    assert press(position, "escape").page.name == "counts"


def test_one_list_has_the_samples_and_then_the_files(force, folder):
    chooser = press(force, "1 enter")
    assert press(chooser, "down enter").request.source == "sample:force"
    assert press(chooser, "end enter").request.source == str(folder / "b, c.txt")
    assert chooser.click("file:1", is_double=True).request.source == str(folder / "a.txt")
    assert chooser.submit("sample:dna").request.source == "sample:dna"


def test_a_visitor_sees_only_the_samples(force, folder):
    visitor = replace(force.session, may_use_files=False)
    chooser = Position(press(force, "1 enter").page.open(visitor, str(folder)))
    assert "a.txt" not in text_of(chooser)
    assert press(chooser, "end enter").request.source.startswith("sample:")
    assert "cannot use files" in chooser.submit(str(folder)).message


def test_the_form_shows_and_rebuilds_several_files(folder):
    form = press(start("a.txt", "b, c.txt"), "1")
    assert form.page.text == 'a.txt, "b, c.txt"'
    assert press(form, "down down down right b").request.sources == ("a.txt", "b, c.txt")
    assert press(form.submit('"b, c.txt", a.txt'), "b").request.sources == ("b, c.txt", "a.txt")
    assert press(form.submit("b, c.txt"), "b").request.sources == ("b, c.txt",)


def test_a_textbook_string_is_not_saved_and_becomes_a_corpus_if_a_setting_changes():
    form = press(start("--text", "Banana"), "1")
    assert "s" not in keys_of(form)
    assert "cannot be saved" in press(form, "end").submit("banana.cstlm").message
    assert press(form, "b").request.is_textbook
    changed = press(form, "down down down right b").request
    assert (changed.source, changed.is_textbook, changed.options.lowercase) == (
        "Banana",
        False,
        True,
    )


@pytest.mark.parametrize(
    "keys", ["1 down right down down down right", "6 tab down end", "6 enter w"]
)
def test_state_besides_the_cursor_is_in_the_address(force, keys):
    page = press(force, keys).page
    reopened = open_address(force.session, address_of(page), open_page)
    assert screen_lines(Position(reopened), 150, 42) == screen_lines(Position(page), 150, 42)


def test_a_count_of_one_has_a_singular_noun():
    counts = cstlm.Index.build("sample:hong-kong").counts("Kong")
    assert count_rows(counts, "word")[2] == ("N1+(•α)", "1", "distinct preceding word")


def test_the_counts_page_says_why_a_rarer_ngram_can_score_higher(force):
    assert "continuation count, 22, so they may favour a rarer n-gram" in text_of(press(force, "6"))


def test_the_discounts_can_be_recomputed_from_the_digits_shown(force):
    for discounts in force.session.store.discounts.all_sets():
        if not discounts.fallback_reason:
            first, *others = map(plain, discount_formulas(discounts, 3))
            y = float(first.rpartition(" = ")[2])
            for formula in others:
                j, factor, above, below, result = re.findall(r"[\d.]+", formula.partition(" = ")[2])
                assert f"{int(j) - int(factor) * y * int(above) / int(below):.3f}" == result


@pytest.mark.parametrize(
    ("arguments", "keys", "title"),
    [
        (["--order", 1], "", "Level 1 as the top level ─"),
        (["--order", 1], "down", "Level 1 as a lower level (not used at order 1)"),
        (["--smoothing", "witten-bell"], "", "(not used by witten-bell)"),
    ],
)
def test_discounts_that_the_model_does_not_use_are_marked(arguments, keys, title):
    assert title in text_of(press(start("sample:force", *arguments).to_page("discounts"), keys))


@pytest.mark.parametrize("size", [(80, 24), (150, 42)])
@pytest.mark.parametrize(
    ("name", "key"),
    [
        ("counts", "down"),
        ("counts/lookup", "right"),
        ("counts/followers", "right"),
        ("counts/prime", "right"),
        ("build/construction", "right"),
    ],
)
def test_panes_keep_their_place_from_step_to_step(force, name, key, size):
    position, layouts = force.to_page(name), set()
    for _ in range(16):
        panes = draw_frame(position, *size).panes
        layouts.add(tuple(placed[2:] for placed in panes if placed.pane.title))
        position = position.press(key)
    assert len(layouts) == 1


@pytest.mark.parametrize(("pattern", "followers"), [("ana", ["</s>", "n"]), ("<s>b", ["a"])])
def test_the_tokens_that_follow_a_pattern_in_a_textbook_string(pattern, followers):
    contexts = press(start("--text", "banana"), "6").submit(pattern).page.subject
    assert [contexts.extended(row).tokens[-1] for row, _ in contexts.children.tolist()] == followers


def test_algorithm_4_finds_the_counts_of_counts_of_a_textbook_string():
    page = press(start("--text", "banana").to_page("discounts"), "enter end").page
    tallies = page.current.state.tallies.reshape(-1, 4).tolist()
    assert tallies == [list(each.counts) for each in page.store.discounts.all_sets()]
