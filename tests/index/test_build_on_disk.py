"""A build gives the same bytes in memory and on disk, with any window size and thread count."""

import tempfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cstlm.index.build.builder import CorpusText, IndexBuilder
from cstlm.index.settings import IndexSettings
from cstlm.succinct.scratch import Scratch
from cstlm.succinct.storage import flatten
from cstlm.text.sentence_blocks import blocks_from_sentences

from support import corpora, zipf_sentences

ZIPF = [" ".join(sentence) for sentence in zipf_sentences(2, 1500, vocabulary=2000)]


def build_arrays(lines, unit="word", threads=1, **builder_options):
    """Build an index, and return the bytes of each of its arrays by name."""
    settings = IndexSettings.of(unit)
    corpus = CorpusText("test", blocks_from_sentences(lines, settings.text))
    parts = IndexBuilder(settings, threads, **builder_options).build(corpus)
    return {name: array.tobytes() for name, array in flatten(parts)}


def on_disk(window=64):
    """Return scratch storage that keeps every array in a temporary file."""
    scratch = Scratch(window)
    scratch.move_to(Path(tempfile.gettempdir()))
    return scratch


@given(
    corpus=corpora(max_sentences=20),
    copies=st.sampled_from([1, 2, 30]),
    unit=st.sampled_from(["word", "char"]),
    window=st.sampled_from([64, 192]),
    threads=st.integers(1, 3),
)
def test_tiny_blocks_on_disk_give_the_same_bytes(corpus, copies, unit, window, threads):
    lines = [" ".join(sentence) for sentence in corpus] * copies
    assert build_arrays(lines, unit, threads, scratch=on_disk(window)) == build_arrays(lines, unit)


@pytest.mark.parametrize("unit", ["word", "char"])
@pytest.mark.parametrize(
    "lines",
    [["the same line again"] * 1500, ["la " * 4000], ["ab" * 3000 + " c"], ZIPF],
    ids=["one line repeated", "one endless line", "one endless word", "many words"],
)
def test_deep_and_wide_trees_give_the_same_bytes_on_disk(lines, unit):
    assert build_arrays(lines, unit, 2, scratch=on_disk()) == build_arrays(lines, unit)


def test_only_a_deep_trees_open_nodes_may_go_to_disk(tmp_path):
    scratch = Scratch(window=1024)
    scratch.overflow_folder = tmp_path / "missing"
    assert build_arrays(ZIPF, scratch=scratch) == build_arrays(ZIPF)
    with pytest.raises(FileNotFoundError):
        build_arrays(["la " * 4000], scratch=scratch)
    scratch.overflow_folder = tmp_path
    assert build_arrays(["la " * 4000], scratch=scratch) == build_arrays(["la " * 4000])


def test_the_64_bit_build_gives_the_same_index():
    expected = build_arrays(ZIPF)
    assert build_arrays(ZIPF, force_64_bit=True) == expected
    assert build_arrays(ZIPF, force_64_bit=True, scratch=on_disk(1024)) == expected


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_threads_and_windows_do_not_change_the_index(threads):
    assert build_arrays(ZIPF, threads=threads, scratch=Scratch(128)) == build_arrays(ZIPF)
