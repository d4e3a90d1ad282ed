"""An index with added text, or in lower case, equals the one that a build from the files gives."""

import shutil
from pathlib import Path
from unittest import mock

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cstlm
from cstlm.index import inversion, rebuild
from cstlm.index.build import builder, memory_plan, suffix_merge
from cstlm.index.build.stages import BUILD_STAGES
from cstlm.index.options import BuildOptions
from cstlm.index.rebuild import lowercased, with_added_text
from cstlm.index.sources import build_from_sources
from cstlm.index.store import Store
from cstlm.index.textbook import build_textbook_index
from cstlm.succinct._packed import PackedArray, pack
from cstlm.succinct.storage import flatten
from cstlm.text.files.byte_sources import TextSource
from cstlm.text.samples import catalogue

from subwords import KINDS, write_story_and_tokenizer
from support import corpora, sample_store, zipf_sentences

RELEASES = Path(__file__).parents[1] / "releases"
NO_OPTIONS = BuildOptions()
FEWER_EXAMPLES = settings(max_examples=max(settings().max_examples // 3, 1))  # Each builds thrice.
AWKWARD_WORDS = [
    "a",
    "A",
    "the",
    "The",
    "<unk>",
    "<UNK>",
    "ΟΔΟΣ",
    "İz",
    "É",
    "é",
    "b.",
    "“c”",
    "猫",
]
awkward_corpora = st.lists(
    st.lists(st.sampled_from(AWKWARD_WORDS), min_size=1, max_size=6), min_size=1, max_size=6
)


def source(name, sentences):
    return TextSource.from_text(name, "".join(" ".join(each) + "\n" for each in sentences))


def assert_same(found, expected, ignoring=()):
    """Check that two indexes would be saved as the same bytes, apart from the named parts."""
    assert found.settings == expected.settings
    arrays = [
        {name: array.tobytes() for name, array in flatten(parts) if not name.startswith(ignoring)}
        for parts in (found.parts, expected.parts)
    ]
    assert arrays[0] == arrays[1]


def check_addition(corpus, added, options=NO_OPTIONS):
    store = build_from_sources([corpus], options)
    found = with_added_text(store, added, options, corpus=[corpus])
    assert_same(found, build_from_sources([corpus, added], options))


@pytest.mark.parametrize("name", [name for name in catalogue() if name != "python-docs"])
@pytest.mark.parametrize("threads", [1, 2])
def test_inversion_equals_extracting_and_locating(name, threads, monkeypatch):
    monkeypatch.setattr(inversion, "WINDOW", 64)
    fm = sample_store(name).fm
    text, suffixes = inversion.invert(fm, threads)
    assert text.tolist() == fm.extract(0, len(fm))
    assert suffixes.tolist() == fm.locate_all(0, len(fm)).tolist()
    assert np.concatenate([*inversion.extract_text(fm)]).tolist() == text.tolist()


@pytest.mark.parametrize("tail_share", [0, 1], ids=["sorting", "merging"])
@pytest.mark.parametrize("unit", ["word", "char"])
@FEWER_EXAMPLES
@given(corpus=corpora(), added=corpora())
def test_adding_text_equals_building_from_both(unit, tail_share, corpus, added):
    with mock.patch.multiple(
        suffix_merge, MAX_TAIL_SHARE=tail_share, MAX_COMPARISONS_PER_SYMBOL=10**6
    ):
        check_addition(source("old", corpus), source("new", added), BuildOptions(unit))


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"lowercase": True},
        {"prose": True},
        {"verbatim": True},
        {"min_count": 2},
        {"unit": "char", "lowercase": True, "cache_depth": 0, "discount_depth": 2},
    ],
    ids=str,
)
@FEWER_EXAMPLES
@given(corpus=awkward_corpora, added=awkward_corpora)
def test_added_text_is_read_as_the_corpus_was(options, corpus, added):
    check_addition(source("old", corpus), source("new", added), BuildOptions(**options))


@pytest.mark.parametrize("kind", KINDS)
def test_adding_to_a_stored_index_with_a_tokenizer(kind, tmp_path):
    write_story_and_tokenizer(tmp_path, kind)
    options = BuildOptions(tokenizer=str(tmp_path / "tokenizer.json"))
    story, added = tmp_path / "story.txt", TextSource.from_text("new", "Quizzical 猫 tea.\n")
    build_from_sources([story], options).save(tmp_path / "index")
    found = with_added_text(Store.load(tmp_path / "index"), added, NO_OPTIONS)
    assert_same(found, build_from_sources([story, added], options))


@pytest.mark.parametrize(
    ("added", "sorts_everything"),
    [([["w1", "new", "w2"]], False), (zipf_sentences(2, 500), True), ([["la"] * 400], True)],
    ids=["short", "long", "repetitive"],
)
def test_only_a_short_addition_skips_the_sort(added, sorts_everything):
    corpus = source("old", [["la"] * 2000, *zipf_sentences(1, 3000)])
    store, added = build_from_sources([corpus], NO_OPTIONS), source("new", added)
    with mock.patch.object(builder, "sort_suffixes", wraps=builder.sort_suffixes) as sort:
        found = with_added_text(store, added, NO_OPTIONS)
    assert sort.called == sorts_everything
    assert_same(found, build_from_sources([corpus, added], NO_OPTIONS))


def test_adding_text_with_64_bit_positions(monkeypatch):
    monkeypatch.setattr(builder, "MAX_INT32_ROWS", 0)
    check_addition("sample:force", source("new", [["tea"]]))


def test_adding_text_on_disk_does_not_invert_in_memory(monkeypatch, tmp_path):
    monkeypatch.setattr(memory_plan, "_memory_without_disk", lambda extent: 1e12)
    monkeypatch.delattr(rebuild, "invert")
    options = BuildOptions(memory="1GB", temp=str(tmp_path))
    check_addition("sample:force", source("new", [["tea"]]), options)
    assert not any(tmp_path.iterdir())


def test_the_index_file_is_enough_and_does_not_change(tmp_path):
    first, second, added, path = (tmp_path / name for name in ("a.txt", "b.txt", "c.txt", "index"))
    first.write_text("a b\n" + "\n" * 50 + "b c\n")
    second.write_text("\nc d\n")
    added.write_text("\n\nd e\n")
    expected = build_from_sources([first, second, added], NO_OPTIONS)
    build_from_sources([first, second], NO_OPTIONS).save(path)
    first.unlink()
    second.unlink()
    stored, stages = path.read_bytes(), []
    found = with_added_text(Store.load(path), added, NO_OPTIONS, 2, lambda s, _: stages.append(s))
    assert_same(found, expected)
    assert found.place(3) == (str(added), 3)
    assert list(dict.fromkeys(stages)) == BUILD_STAGES
    assert (path.read_bytes(), found.file) == (stored, None)


@pytest.mark.parametrize(("text", "unit"), [("banana", "char"), ("to be or not to be", "word")])
def test_a_textbook_string_becomes_a_sentence(text, unit):
    added = TextSource.from_text("new", "be a band\n")
    expected = build_from_sources([source("old", [[text]]), added], BuildOptions(unit))
    found = with_added_text(build_textbook_index(text), added, NO_OPTIONS)
    assert_same(found, expected, ignoring=("origins",))


@pytest.mark.parametrize("name", ["format1", "format1-prose"])
def test_adding_to_an_index_of_format_1(name):
    store = Store.load(RELEASES / f"{name}.index")
    sentences = cstlm.Index.load(RELEASES / f"{name}.index").find("<s>", limit=None)
    found = with_added_text(store, TextSource.from_text("new", "brand new\n"), NO_OPTIONS)
    text = store.settings.text
    options = BuildOptions(
        text.unit, cache_depth=store.settings.cache_depth, discount_depth=store.discounts.depth
    )
    expected = build_from_sources(
        [source("both", [[s] for s in [*sentences, "brand new"]])], options
    )
    assert (found.settings, found.origins) == (store.settings, None)
    assert_same(Store(expected.settings, found.parts), expected, ignoring=("origins", "facts"))


def test_a_minimum_count_needs_the_unchanged_files(tmp_path):
    corpus, added = tmp_path / "corpus.txt", TextSource.from_text("new", "rare\n")
    corpus.write_text("a a rare\n")
    options = BuildOptions(min_count=2)
    store = build_from_sources([corpus], options)
    found = with_added_text(store, added, NO_OPTIONS)
    assert found.words.symbol("rare") != found.words.unknown
    assert_same(found, build_from_sources([corpus, added], options))
    for changed in ("a a rare rare\n", "a b rare\n", "a rare a\n"):
        corpus.write_text(changed)
        with pytest.raises(cstlm.Error, match=r"no longer match it; open the corpus itself"):
            with_added_text(store, added, NO_OPTIONS)
    shutil.move(corpus, tmp_path / "elsewhere.txt")
    with pytest.raises(cstlm.Error, match=r"--min-count 2.* cannot be found; open the corpus"):
        with_added_text(store, added, NO_OPTIONS)


def test_an_index_with_wrong_samples_is_reported_as_damaged(tmp_path):
    store = sample_store("force")
    rows = PackedArray(store.parts["samples"]["rows"]).to_array()
    samples = {**store.parts["samples"], "rows": pack(np.roll(rows, 1))}
    forged = Store(store.settings, {**store.parts, "samples": samples})
    forged.save(tmp_path / "index")
    with pytest.raises(cstlm.Error, match="is a damaged index"):
        with_added_text(forged, source("new", [["tea"]]), NO_OPTIONS)


@pytest.mark.parametrize("options", [{}, {"unit": "char"}, {"prose": True}], ids=str)
@FEWER_EXAMPLES
@given(corpus=awkward_corpora)
def test_lowercasing_equals_building_with_lowercase(options, corpus):
    text = source("old", corpus)
    found = lowercased(build_from_sources([text], BuildOptions(**options)))
    expected = build_from_sources([text], BuildOptions(lowercase=True, **options))
    assert_same(found, expected, ignoring=("facts",))  # İ is one byte longer than i.
    assert found.duplicate_sentences == expected.duplicate_sentences


def test_lowercasing_can_make_a_sentence_boundary():
    store = build_from_sources([TextSource.from_text("old", "A </S> B\n")], NO_OPTIONS)
    assert (store.sentences, lowercased(store).sentences) == (1, 2)


def test_lowercasing_cannot_restore_rare_words():
    with pytest.raises(cstlm.Error, match="--min-count cannot be lower-cased; build a new index"):
        lowercased(sample_store("force", min_count=2))
