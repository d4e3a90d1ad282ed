"""On a large terminal, a page with little of its own to show adds the related panes."""

import time

import pytest

from cstlm.draw.marks import plain, runs
from cstlm.tui.frame import screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser


@pytest.fixture(scope="module")
def explorer(tmp_path_factory):
    """The explorer on a word corpus, with a short test text that has one unknown word."""
    test = tmp_path_factory.mktemp("large") / "test.txt"
    test.write_text("The Force is strong with this one .\n" * 3 + "The zebra is strong .\n")
    launch = launch_from_arguments(make_parser().parse_args(["sample:force", "--test", str(test)]))
    return launch.start(launch.recipe).outcome.result()


def large_screen(position):
    while position.page.is_waiting:
        time.sleep(0.005)
    return "\n".join(screen_lines(position, 150, 42))


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("discounts/tally", "the leaves below v"),
        ("counts/chart", "Size of each part of the index"),
        ("methods/grid", "Probabilities at order 2"),
        ("methods/grid", "Occurrences of ‘<s> The’"),
        ("rank/interval", "the leaf"),
        ("test", "Scores in the selected sentence"),
        ("test/charts", "Most surprising sentences"),
    ],
)
def test_a_large_screen_shows_more(explorer, name, expected):
    assert expected in plain(large_screen(explorer.to_page(name)))


def test_an_unknown_word_is_not_red(explorer):
    pieces = runs(large_screen(explorer.to_page("test/charts")))
    assert [styles for text, styles in pieces if text == "zebra"] == [("sentinel",)]


def test_a_click_on_a_score_opens_that_word(explorer):
    position = explorer.to_page("test")
    large_screen(position)
    assert position.page.click("word", 1).subject == ("The zebra is strong .", 1, None)
