"""Tests the layout of panes, and their rendering as text and as SVG."""

from xml.etree import ElementTree

from cstlm.draw.composer import compose
from cstlm.draw.marks import marked, plain
from cstlm.draw.panes import Column, Pane, Row, lazy_choice_list
from cstlm.draw.svg import as_svg


def pane(title, line_count, priority=0):
    return Pane(title, lambda _: ["x"] * line_count, priority=priority, min_width=6)


def plain_lines(part, width, height):
    return [plain(line).rstrip() for line in compose(part, width, height)]


def test_a_row_that_does_not_fit_is_stacked():
    part = Row(pane("a", 1), pane("b", 2))
    assert plain_lines(part, 20, 9) == [
        "╭─ a ────╮╭─ b ────╮",
        "│ x      ││ x      │",
        "╰────────╯│ x      │",
        "          ╰────────╯",
    ]
    assert [line[3] for line in plain_lines(part, 19, 9) if line[0] == "╭"] == ["a", "b"]


def test_a_pane_of_low_priority_gets_only_what_is_left():
    part = Column(pane("a", 3, priority=1), pane("b", 4))
    assert len(plain_lines(part, 20, 11)) == 11
    assert plain_lines(part, 20, 10)[0].startswith("╭─ b")
    assert "a" not in plain_lines(Row(*part.parts), 19, 20)[0]


def test_a_long_list_draws_only_the_lines_in_view():
    source = lazy_choice_list(10**12, lambda shown, _: [*map(str, shown)], 500)
    lines = plain_lines(Pane("a", source), 40, 5)
    assert [line.strip("│ ") for line in lines[1:-1]] == ["499", "▶ 500", "501"]
    assert "500–502 of 1,000,000,000,000" in lines[-1]


def test_svg_escapes_markup_and_control_characters():
    line = marked("symbol.box", "<a href='x'> & 中\x1b")
    picture = ElementTree.fromstring(as_svg([line], dark=True))
    assert "".join(picture.itertext()).split() == ["<a", "href='x'>", "&", "中␛"]
    tags = {element.tag.partition("}")[2] for element in picture.iter()}
    assert tags == {"svg", "rect", "g", "text"}
