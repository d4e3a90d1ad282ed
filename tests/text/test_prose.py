"""Tests of splitting running prose into sentences, in many scripts. The texts are model-written."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import cstlm
from cstlm.index.options import BuildOptions
from cstlm.index.sources import open_source
from cstlm.model.index_api import Index
from cstlm.text.notes import redirect_notes
from cstlm.text.tokens import prose
from cstlm.text.tokens.settings import TextSettings

from support import sentences_in

NOVEL = """CHAPTER I

Dr. Watts didn't come home that night, and the lamp in the well-
known window burned until 3.14 in the morning. "Where is he?" asked
Mrs. J. Hale, who had paid $1,200.50 for the room. Nobody knew...
It rained, e.g. on the roof, the yard, etc. and on the U.S. flag too.
"Stop!" _She_ ran out--without a coat (it was late). नमस्ते, she said.

The end
"""
SENTENCES = [
    "CHAPTER I",
    "Dr. Watts didn't come home that night , and the lamp in the well-known window "
    "burned until 3.14 in the morning .",
    '" Where is he ? " asked Mrs. J. Hale , who had paid $ 1,200.50 for the room .',
    "Nobody knew ...",
    "It rained , e.g. on the roof , the yard , etc. and on the U.S. flag too .",
    '" Stop ! "',
    "_ She _ ran out -- without a coat ( it was late ) .",
    "नमस्ते , she said .",
    "The end",
]


def test_prose_is_split_into_tokenised_sentences(read, each_chunk_size):
    assert [" ".join(each) for each in read(NOVEL, prose=True)] == SENTENCES
    assert ["".join(each) for each in read("我喝\n茶。你呢？好", prose=True, unit="char")] == [
        "我喝茶。",
        "你呢？",
        "好",
    ]


def test_prose_is_stored_and_applied_to_queries(tmp_path):
    (tmp_path / "novel").write_text(NOVEL, "utf-8")
    cstlm.Index.build(tmp_path / "novel", prose=True, lowercase=True).save(tmp_path / "index")
    model = cstlm.Model(tmp_path / "index")
    totals = model.evaluate(tmp_path / "novel")
    assert (totals.sentences, totals.oov) == (len(SENTENCES), 0)
    assert model.score(NOVEL) == pytest.approx(totals.log10)
    assert model.evaluate(SENTENCES) == totals
    assert cstlm.Index.load(tmp_path / "index").count("night, and") == 1


def test_better_settings_are_suggested(read):
    read(NOVEL)
    assert "try --prose" in read.notes
    read("私は毎朝川のそばでお茶を飲みます。")
    assert "try --unit char" in read.notes
    for sample in ("force", "python-docs", "hong-kong"):
        with redirect_notes(pytest.fail):
            cstlm.Index.build(f"sample:{sample}")


@pytest.mark.parametrize(
    "sentences",
    [
        ["हम घर गए।", "वह सो गया।", "क्या तुम आए?"],
        ["هل جئت؟", "نعم جئت۔", "ذهبنا."],
        ["Մենք գնացինք։", "Ինչո՞ւ քնեց։"],
        ["እኛ ሄድን።", "እሱ ተኛ።"],
        ["ខ្ញុំទៅ។", "គាត់មក។"],
        ["Τι κάνεις;", "Καλά."],
        ["მოხვედი?", "დიახ."],
        ["»Wir segeln.«", "Er schlief.", "„Wir rudern.“", "Sie lachte."],
        ["« Oui. »", "Il partit.", "« Non ! »", "Elle rit."],
        ["“We sail.", "They row.", "Go,” he said.", "‘Oh! how cold,’ said the boys’ aunt."],
        ["It fell on me.", "Despair!", "I sat in the sun.", "Dr. Hale came."],
        ["We found p < 0.05 here.", "It held.", "Then n > 30 was used."],
        ["[He left.", "She came.]", "{It rained.", "It froze.}", "<So.", "Be it.>", "Go."],
        ["She said `stop' twice.", "He ran.", "She said `go' once."],
        [
            "It is so.[12]",
            "See [a].",
            "He went [...] Home was far.",
            "It is <unk>.",
            "Use `os.Path`.",
        ],
        ["(One is here.", "Two is there.)", "_Three!_", "Four."],
    ],
)
def test_sentences_end_in_every_script(sentences):
    assert [*TextSettings("char").splitter.sentences([" ".join(sentences)])][-1] == [
        (1, each, number > 0) for number, each in enumerate(sentences)
    ]


def test_quotes_stay_with_their_sentence_where_there_are_no_spaces(read):
    sentences = read("他走了。“你好。再见。”她说。「行こう。」", prose=True, unit="char")
    assert ["".join(each) for each in sentences] == [
        "他走了。",
        '"你好。',
        '再见。"',
        "她说。",
        "「行こう。」",
    ]


@given(
    st.lists(st.sampled_from([*"aB1 .!?\n\"“”'()[]<>`»«。।长😀…_\xa0", "Dr. ", ". A"])).map("".join)
)
def test_no_character_is_lost_or_doubled(text):
    for rules in (1, 2, 3):
        splitter = prose.ProseSplitter(keeps_spacing=True, rules=rules)
        assert "".join(splitter.split_line(text).split()) == "".join(text.split())


def test_a_no_break_space_before_an_initial(read):
    assert read("We met the\xa0J. Hale.\u2009Go.", prose=True) == [
        ["We", "met", "the", "J.", "Hale", "."],
        ["Go", "."],
    ]


def test_verse_and_short_lines_are_joined(read):
    assert len(read("The gulls come in,\nThe boats go out.", prose=True)) == 1
    assert len(read("we sail north\nthey row home", prose=True)) == 2


def test_an_overlong_paragraph_is_split_in_parts(read, each_chunk_size, monkeypatch):
    monkeypatch.setattr(prose, "_MAX_SENTENCE_LENGTH", 100)
    assert (
        read("We sail north and they row on\nhome. " * 50, prose=True)
        == [["We", "sail", "north", "and", "they", "row", "on", "home", "."]] * 50
    )


def test_typed_quotes_find_curly_ones(tmp_path):
    (tmp_path / "novel").write_text("“I don’t know,” she said. ‘Nor I.’", "utf-8")
    index = cstlm.Index.build(tmp_path / "novel", prose=True)
    for pattern in ("\"I don't", "“I don’t", 'know," she', "'Nor"):
        assert index.count(pattern) == 1


BOOK = """The Project Gutenberg eBook of Sails

Title: Sails

*** START OF {} PROJECT GUTENBERG EBOOK SAILS,
AND OARS ***

Produced by a scanner,
and by another.

We sail north, and they row home in the
rain. It ends.

End of the Project Gutenberg EBook of Sails

*** END OF THE PROJECT GUTENBERG EBOOK SAILS ***
The licence follows. It is long.
"""


@pytest.mark.parametrize("article", ["THE", "THIS"])
def test_what_project_gutenberg_adds_is_left_out(read, each_chunk_size, article):
    book = ["We sail north , and they row home in the rain .", "It ends ."]
    assert [" ".join(each) for each in read(BOOK.format(article) * 2, prose=True)] == book * 2
    assert "Project Gutenberg, so its header and licence are skipped" in read.notes
    assert ["Title:", "Sails"] in read(BOOK.format(article))


@pytest.mark.parametrize(
    "lines",
    [
        ["we sail north", "they row home"],
        [
            "the lamp in the window burned until the morning came",
            "nobody knew where he had gone to",
        ],
        ["It rained. Nobody knew.", "The end", "Where is he?"],
        SENTENCES,
    ],
)
@pytest.mark.parametrize("unit", ["word", "char"])
def test_a_sentence_on_each_line_is_scored_by_the_line(tmp_path, lines, unit):
    lines = [each.replace(". N", ", n") for each in lines] if unit == "char" else lines
    (tmp_path / "test").write_text("\n".join(lines), "utf-8")
    model = cstlm.Model(cstlm.Index.from_sentences([NOVEL], prose=True, unit=unit))
    with (tmp_path / "test").open(encoding="utf-8") as file:
        assert model.evaluate(tmp_path / "test") == model.evaluate(file)


@pytest.mark.parametrize(
    ("text", "unit", "is_prose"),
    [
        (NOVEL, "word", True),
        ("हम घर गए। वह सो गया। क्या तुम आए?", "word", True),
        ("\n".join(SENTENCES), "word", False),
        ("ฉันชอบดื่มชาริมแม่น้ำ\nวันนี้อากาศดีมาก", "char", False),
        ("ฉัน ชอบ ดื่ม ชา ริม แม่น้ำ\nวันนี้ อากาศ ดี มาก", "word", False),
        ("ຂ້ອຍມັກດື່ມຊາຢູ່ແຄມນ້ຳ", "char", False),
        ("ខ្ញុំចូលចិត្តផឹកតែនៅមាត់ទន្លេ", "char", False),
        ("我喜欢喝茶。你呢？我也喜欢。今天很好。", "char", True),
    ],
)
def test_the_explorer_adapts_unless_told_not_to_and_the_api_does_not(
    tmp_path, text, unit, is_prose
):
    (path := tmp_path / "corpus").write_text(text, "utf-8")
    notes = []
    with redirect_notes(notes.append):
        settings = open_source(path, BuildOptions(adapts=True)).settings.text
    assert (settings.unit, settings.prose) == (unit, is_prose)
    expected = [True] if is_prose or unit == "char" else []
    assert ["use --no-prose to" in note.message for note in notes] == expected
    plain = open_source(path, BuildOptions(prose=False, adapts=True))
    assert plain.settings.text == TextSettings()
    assert sentences_in(Index(plain)) == sentences_in(cstlm.Index.build(path))


@pytest.mark.parametrize("pattern", [". </s>", "home . </s>", "home. </s>"])
def test_a_pattern_may_end_with_a_full_stop_and_the_marker(tmp_path, pattern):
    (tmp_path / "text").write_text("We sail home. They row home.\n")
    assert cstlm.Index.build(tmp_path / "text", prose=True).count(pattern) == 2
