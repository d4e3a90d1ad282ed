"""Tests that a page which is narrower than the screen is centred, and that a picture is not."""

from cstlm.draw.composer import compose
from cstlm.draw.layout import place
from cstlm.draw.marks import plain
from cstlm.draw.panes import Column, Pane, Row, prose_pane


def pane(max_width=None, min_width=6, priority=0):
    return Pane("a", lambda _: ["x"], priority=priority, min_width=min_width, max_width=max_width)


def spans(part, width):
    return [(placed.x, placed.width) for placed in place(part, width, 40)]


def test_narrow_panes_are_centred_together():
    assert spans(pane(46), 150) == [(50, 50)]
    assert spans(Row(pane(46), pane(26)), 150) == [(35, 50), (85, 30)]
    assert spans(Column(pane(46), pane(26)), 150) == [(50, 50), (50, 50)]


def test_a_pane_that_is_left_out_takes_no_part_in_the_centring():
    assert spans(Row(pane(46), pane(min_width=200, priority=1)), 150) == [(50, 50)]


def test_a_pane_without_a_limit_fills_a_small_screen_but_not_a_huge_one():
    assert spans(pane(), 80) == [(0, 80)]
    assert spans(pane(), 200) == [(34, 132)]
    assert spans(Row(pane(), pane(64)), 200) == [(0, 132), (132, 68)]


def test_the_margin_does_not_depend_on_the_length_of_the_prose():
    short, long = (Column(pane(46), prose_pane("word " * count)) for count in (1, 100))
    assert spans(short, 150) == spans(long, 150) == [(24, 102), (24, 102)]


def test_a_picture_for_a_document_has_no_margin():
    on_screen, picture = (compose(pane(46), 150, 9, is_centred) for is_centred in (True, False))
    assert [plain(line) for line in on_screen] == [" " * 50 + plain(line) for line in picture]
