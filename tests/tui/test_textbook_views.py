"""With --text, every view shows the textbook's index, with one $ and no #."""

import re

import pytest

from cstlm.draw.marks import plain
from cstlm.explanations.index.contexts import PatternContexts
from cstlm.tui.frame import screen_lines
from cstlm.tui.main import launch_from_arguments, make_parser

from driving import every_screen
from support import slow_except

INDEX_PAGES = [
    "index",
    "tree/figure",
    "tree/outline",
    "tree",
    "search",
    "rank",
    "rank/interval",
    "counts",
    "counts/lookup",
    "counts/lines",
    "counts/followers",
]


def start(text):
    launch = launch_from_arguments(make_parser().parse_args(["--text", text]))
    return launch.start(launch.recipe).outcome.result()


def screen(position):
    return plain("\n".join(screen_lines(position, 150, 42)))


@pytest.mark.parametrize(
    "text", slow_except(["banana", "a", "mississippi", "to be or not to be"], quick=["banana", "a"])
)
def test_no_screen_shows_a_boundary_sign(text):
    # The lessons have their own texts. The help describes both kinds of index, and the Build form
    # warns that changing a setting gives the other kind.
    for shown in every_screen(["--text", text], views="h12345678"):
        if "About this page" not in shown:
            assert "#" not in shown.replace("will add # boundaries", ""), shown


@pytest.mark.parametrize("page", ["index", "search", "tree", "counts"])
def test_every_view_gives_a_pattern_the_same_rows(page):
    position = start("banana").to_page("search").submit("ana").to_page(page)
    assert "[2, 3]" in screen(position.press("end") if page in ("search", "index") else position)


@pytest.mark.parametrize("page", ["build/construction", "index", "search", "counts/followers"])
def test_every_table_has_the_textbooks_suffix_array(page):
    shown = screen(start("banana").to_page(page).press("end"))
    rows = re.findall(r"│[^\d│\n]*(\d) +(\d) [^│\n]*? ([abn]*\$) +│", shown)
    suffixes = ["$", "a$", "ana$", "anana$", "banana$", "na$", "nana$"]
    assert rows == list(zip("0123456", "6531042", suffixes, strict=True))


def test_c_and_the_wavelet_tree_list_only_the_symbols_that_occur():
    position = start("banana")
    first_rows = re.findall(r"C\[(.)\] += (\d) +\d rows?", screen(position.to_page("search")))
    assert first_rows == list(zip("$abn", "0145", strict=True))
    codes = re.findall(r" ([$abn]):([01]*) ", screen(position.to_page("rank")))
    assert codes == [("$", "000"), ("a", "1"), ("b", "001"), ("n", "01")]


@pytest.mark.parametrize("pattern", ["$", "$b", "$banana", "$banana$", "a$"])
def test_every_page_shows_a_pattern_with_the_sentinel(pattern):
    position = start("banana").to_page("search").submit(pattern)
    for page in INDEX_PAGES:
        for key in ("home", "right", "end"):
            assert "#" not in screen(position.to_page(page).press(key))


@pytest.mark.parametrize(("pattern", "follower"), [("$", "b"), ("$b", "a"), ("$banana", "</s>")])
def test_a_pattern_that_starts_with_the_sentinel_continues_at_the_start(pattern, follower):
    formatter = start("banana").session.formatter
    contexts = PatternContexts(formatter, formatter.read_pattern(pattern))
    assert contexts.children.tolist() == [[0, 1]]
    assert contexts.extended(0).tokens[-1] == follower
