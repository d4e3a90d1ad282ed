"""Tests the notes about text that needs another option, and that each remedy works.

The texts are model-written.
"""

import pytest

import cstlm
from cstlm.text.notes import redirect_notes
from cstlm.text.samples import catalogue

ROWS = [["The", "ferry", "sails", "."], ["We", "row", "and/or", "sail"]]
NAMES = "emma\nolivia\nZoë\nMary Ann\nO'Neil\njean-luc\n"


@pytest.mark.parametrize(
    "data",
    [
        "\tThe/at ferry/nn-tl sails/vbz ./.\n\nWe/ppss+md row/vb and/or/cc sail/vb\n",
        "The_AT0 ferry_NN1 sails_VVZ ._.\nWe_PRP$ row_VB and/or_CC sail_VB\n",
    ],
)
def test_tagged_words(read, data):
    assert read(data) != ROWS
    assert "tagged words, as in ‘ferry/nn’; use --read-as tagged" in read.notes
    assert read(data, read_as="tagged") == ROWS
    assert not read.notes


@pytest.mark.parametrize(
    "time",
    ["3/1/24, 9:10 - ", "[01.03.24, 09:10:05] ", "\u200e[3/1/24, 9:10:05\u202fPM] "],
)
def test_chat_exports(read, time):
    data = f"{time}Ann joined\n{time}Ann B: The ferry sails .\n{time}+1 555: We\nrow: 9:10\n"
    read(data)
    assert "chat messages that start with a time and a sender; use --read-as chat" in read.notes
    assert read(data, read_as="chat") == [ROWS[0], ["We"], ["row:", "9:10"]]
    assert not read.notes


@pytest.mark.parametrize("kind", ["tagged", "chat"])
def test_the_remedy_leaves_a_plain_test_file_as_it_is(read, kind):
    assert read("\n".join(map(" ".join, ROWS)), read_as=kind) == ROWS


@pytest.mark.parametrize("data", ["<s>red fox</s>\n", "<s> red fox</s>\n", "a</s><s>b\n"])
def test_markers_that_touch_words(read, data):
    read(data)
    assert "attached to a word, where it is read as ordinary text" in read.notes
    spaced = read(data.replace("<", " <").replace(">", "> "))
    assert "touching" not in read.notes
    assert read(data, prose=True) == spaced
    assert "touching" not in read.notes
    assert not any("s>" in word for sentence in spaced for word in sentence)


def test_a_list_of_names(read):
    read(NAMES)
    assert "only one word on each line" in read.notes
    assert "--unit char" in read.notes
    assert read(NAMES, unit="char")[0] == list("emma")
    assert not read.notes


@pytest.mark.parametrize(
    "text",
    [
        "we row and/or sail at 5 km/h\n",
        "src/a.py src/b.py\nsrc/c.py src/d.py\n",
        "1/2 3/4\n1/2 7/8\n",
        "on 3/1/24, 9:10 - we said: go\n",
        "the type Vec<s> or `</s>` is odd\n",
        "".join(f"the\n{word}\nof\nit\n" for word in ("top", "end", "rest", "half")),
        "Go home.\nStop!\nWhy?\nNo.\nYes.\nWell, then\n",
        "yes\nno\n",
    ],
)
def test_what_only_resembles_them_gets_no_such_note(read, text):
    read(text)
    assert not any(word in read.notes for word in ("--read-as", "--unit", "touching"))


def test_no_sample_gets_such_a_note():
    notes = []
    with redirect_notes(notes.append):
        for name in catalogue():
            cstlm.Index.build(f"sample:{name}")
    assert not notes
