"""The Index, Tree, Search and Rank views: their shared subject, their layout and their links."""

import re
import shlex
from itertools import combinations

import pytest

from cstlm.draw.marks import plain
from cstlm.errors import UsageError
from cstlm.explanations.index.tree_nodes import depth_first, node_with_rows
from cstlm.tui.command_line import command_for
from cstlm.tui.frame import draw_frame, screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser
from cstlm.tui.navigation import Position

from driving import explorer

FIGURE2, FORCE, BANANA = "sample:figure2", "sample:force", "--text banana"


def launched(arguments):
    launch = launch_from_arguments(make_parser().parse_args(shlex.split(arguments)))
    return launch, launch.start(launch.recipe).outcome.result().without_message()


def start(arguments, keys=""):
    return pressed(launched(arguments)[1], keys)


def pressed(position, keys):
    for key in keys.split():
        position = position.without_message().press(key)
    return position


def screen(position, size=(80, 24)):
    return plain("\n".join(screen_lines(position, *size)))


def every_step(position):
    page = position.page
    return [Position(page.at_step(step)) for step in range(page.steps)]


def boxes(position, size):
    """Return the rectangle of each pane that has a border."""
    placed = draw_frame(position, *size).panes
    return [(each.x, each.y, each.width, each.height) for each in placed if each.pane.title]


@pytest.mark.parametrize("size", [(80, 24), (150, 42)], ids=str)
@pytest.mark.parametrize("source", [FIGURE2, FORCE, BANANA, "--text 'to be or not to be'"])
@pytest.mark.parametrize("name", ["tree/figure", "search", "rank", "rank/select", "rank/interval"])
def test_panes_keep_their_size_from_step_to_step(name, source, size):
    first, *others = (boxes(each, size) for each in every_step(start(source).to_page(name)))
    assert others == [first] * len(others)


@pytest.mark.parametrize("source", ["", BANANA, "--text mississippi"])
def test_figure_2_keeps_its_size_when_the_welcome_disappears(source):
    launch, position = launched(source)
    welcome = launch.start(launch.recipe).outcome.result()
    assert welcome.message
    assert [box[1:] for box in boxes(welcome, (80, 24))] == [
        box[1:] for box in boxes(position, (80, 24))
    ]


def test_counts_are_labelled_and_kept_apart_from_the_bits():
    text = screen(start(FIGURE2, "3"))
    assert re.search(r"│ +101 +11100000 +│", text)
    assert "counted: a×3 b×1 d×1" in text


def test_the_screens_tell_rows_from_positions_and_include_both_ends():
    index = screen(start(FIGURE2, "2"))
    assert "A row is a suffix's place in sorted order, and SA is its position in the text." in index
    assert "[3, 5]: 5 − 3 + 1 = 3 rows" in index
    assert "RANK includes row 8 itself" in screen(start(FIGURE2, "5"))


async def test_a_text_typed_on_figure_2_is_shown_by_every_view():
    async with explorer(size=(80, 24)) as user:
        assert "BWT i p s s m $ p i s s i i" in await user.enter("mississippi")
        await user.press("4")
        await user.enter("ssi")
        assert "rb − lb + 1 = 11 − 10 + 1 = 2" in await user.press("end")
        assert "‘ssi’ has the interval [10, 11]" in await user.press("2")
        assert "v is the node of ‘ssi’" in await user.press("3")
        assert "How often does ‘s’ occur in rows 0 to 8" in await user.press("5")
        assert "precede ‘ssi’ (BWT rows 10 to 11)" in await user.press("tab")


def test_a_chosen_node_sets_the_pattern_and_survives_a_change_of_picture():
    position = start(FIGURE2, "3 down down")
    assert position.session.pattern.tokens == ("b", "c")
    for key, name in [("o", "tree/outline"), ("e", "tree"), ("d", "tree/figure")]:
        handle = position.page.choice.handle
        position = position.press(key)
        assert (position.page.name, position.page.choice.handle) == (name, handle)
    assert pressed(position, "4").page.text == "bc"


def test_an_absent_pattern_leaves_the_other_views_on_its_longest_suffix():
    position = start(FIGURE2, "4").submit("dbc")
    assert [pressed(position, key).page.chosen_pattern.tokens for key in "23"] == [("b", "c")] * 2


def test_a_rank_over_no_rows_has_no_link():
    position = pressed(start(BANANA, "4").submit("a$"), "right")
    assert "RANK(BWT, −1, a) = 1 + 0 = 1" in screen(position, (150, 42))
    assert position.page.link() is None


def test_only_the_intervals_of_nodes_have_a_node():
    tree = start(FIGURE2).session.store.tree
    nodes = {tree.shape.leaf_range(handle): handle for handle in depth_first(tree)}
    for rows in combinations(range(len(tree.fm) + 1), 2):
        assert node_with_rows(tree, rows) == nodes.get(rows)


@pytest.mark.parametrize(
    ("source", "keys"),
    [
        (FIGURE2, "3 pageup right"),  # the root, which has no pattern
        (FIGURE2, "3 pageup down o"),  # the leaf of $, which has none either
        (FIGURE2, "3 pageup e right right"),
        (FIGURE2, "3 f"),
        (FIGURE2, "5 c right right enter"),
        (FIGURE2, "5 tab c right enter"),
        (FORCE, "3 end right right left up up right down"),
        (BANANA, "3 pageup down right"),
    ],
)
def test_a_page_reopens_with_all_of_its_state(source, keys):
    launch, position = launched(source)
    page = pressed(position, keys).page
    reopened = start(command_for(page, launch).split(" ", 1)[1]).page
    assert screen_lines(Position(reopened), 150, 42) == screen_lines(Position(page), 150, 42)


@pytest.mark.parametrize(
    "view",
    [
        "tree/figure,interval=2-7",
        "tree/figure,prepend=c",
        "tree/figure,prompt=x",
        "tree/outline,expanded=2:1",
        "rank,code=x",
        "rank/bits,bits=3-99",
    ],
)
def test_a_wrong_setting_is_refused(view):
    with pytest.raises(UsageError):
        start(f"{FIGURE2} --view {view}")


def test_a_pattern_that_looks_like_a_row_number_is_quoted():
    position = start("--text 'it costs 1,000 or -5'", "2")
    for typed in ('"1,000"', '"-5"'):
        assert position.submit(typed).page.text == typed
