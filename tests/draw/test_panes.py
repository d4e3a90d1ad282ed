from xml.etree import ElementTree

from cstlm.draw.marks import marked, plain
from cstlm.draw.panes import Column, Pane, Row, listing
from cstlm.draw.static import compose
from cstlm.draw.svg import as_svg


def pane(title, lines, **sizes):
    return Pane(title, lambda _: ["x"] * lines, **{"narrowest": 6, **sizes})


def drawn(part, width, height):
    return [plain(line).rstrip() for line in compose(part, width, height)]


def test_a_row_that_does_not_fit_is_stacked():
    part = Row(pane("a", 1), pane("b", 2))
    assert drawn(part, 20, 9) == [
        "╭─ a ────╮╭─ b ────╮",
        "│ x      ││ x      │",
        "╰────────╯│ x      │",
        "          ╰────────╯",
    ]
    assert [line[3] for line in drawn(part, 19, 9) if line[0] == "╭"] == ["a", "b"]


def test_a_pane_of_low_priority_gets_only_what_is_left():
    part = Column(pane("a", 3, priority=1), pane("b", 4))
    assert len(drawn(part, 20, 11)) == 11
    assert drawn(part, 20, 10)[0].startswith("╭─ b")
    assert "a" not in drawn(Row(*part.parts), 19, 20)[0]


def test_of_a_long_list_only_the_lines_in_view_are_made():
    source = listing(10**12, lambda shown, _: [*map(str, shown)], 500)
    lines = drawn(Pane("a", source), 40, 5)
    assert [line.strip("│ ") for line in lines[1:-1]] == ["499", "▶ 500", "501"]
    assert "500–502 of 1,000,000,000,000" in lines[-1]


def test_text_stays_text_in_svg():
    picture = ElementTree.fromstring(as_svg([marked("symbol.box", "<a href='x'> & 中\x1b")], True))
    assert "".join(picture.itertext()).split() == ["<a", "href='x'>", "&", "中␛"]
    assert {each.tag.partition("}")[2] for each in picture.iter()} == {"svg", "rect", "g", "text"}
