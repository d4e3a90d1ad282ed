"""Index files are reproducible, are replaced safely, and are refused if they are damaged."""

import os
from unittest.mock import patch

import pytest

import cstlm
from cstlm.index import file_format
from cstlm.model.index_api import store_of
from cstlm.succinct.storage import flatten, nest

from support import slow_except


@pytest.fixture
def saved(figure2, tmp_path):
    """Save the index of Figure 2, and return its path."""
    path = tmp_path / "figure2.cstlm"
    figure2.save(path)
    return path


def test_a_loaded_index_is_mapped_and_scores_the_same(force, tmp_path):
    force.save(tmp_path / "force.cstlm")
    loaded = cstlm.Index.load(tmp_path / "force.cstlm")
    sentence = "The Force is strong with that one ."
    assert cstlm.Model(loaded).score(sentence) == cstlm.Model(force).score(sentence)
    assert list(loaded.vocabulary) == list(force.vocabulary)
    for _, array in flatten(store_of(loaded).parts):
        assert not array.flags.owndata and not array.flags.writeable
        assert array.ctypes.data % 64 == 0


def test_the_same_input_gives_the_same_bytes(tmp_path):
    for threads in (1, 3):
        cstlm.Index.build("sample:python-docs", threads=threads).save(tmp_path / f"{threads}")
    cstlm.Index.load(tmp_path / "1").save(tmp_path / "copy")
    assert len({path.read_bytes() for path in tmp_path.iterdir()}) == 1


def test_text_settings_are_stored_and_applied_to_queries(tmp_path):
    cstlm.Index.from_sentences(["Ab"], unit="char", lowercase=True).save(tmp_path / "index")
    assert cstlm.Index.load(tmp_path / "index").count("AB") == 1


@pytest.mark.parametrize("stride", slow_except([1, 11], quick=[11]))
def test_any_changed_byte_is_refused(saved, stride):
    whole = saved.read_bytes()
    for position in range(0, len(whole), stride):
        saved.write_bytes(
            whole[:position] + bytes([whole[position] ^ 0x10]) + whole[position + 1 :]
        )
        with pytest.raises(cstlm.Error, match=r"figure2\.cstlm is a damaged index.*build it again"):
            cstlm.Model(saved)


def test_any_other_length_is_refused(saved):
    whole = saved.read_bytes()
    for changed in [whole + b"\0", *(whole[:size] for size in range(1, len(whole), 7))]:
        saved.write_bytes(changed)
        with pytest.raises(cstlm.Error, match="damaged index"):
            cstlm.Model(saved)


def test_a_missing_or_shortened_part_is_refused_though_its_checksum_passes(figure2, saved):
    store = store_of(figure2)
    arrays = dict(flatten(store.parts))
    for name, array in arrays.items():
        without = {other: each for other, each in arrays.items() if other != name}
        for changed in (without, without | {name: array[:0]}):
            file_format.write_index(saved, store.settings.options(), nest(changed))
            with pytest.raises(cstlm.Error, match="damaged index"):
                cstlm.Index.load(saved)


def test_a_newer_format_says_so(figure2, saved):
    with patch.object(file_format, "FORMAT_VERSION", 99):
        figure2.save(saved)
    with pytest.raises(cstlm.Error, match=r"format 99.*upgrade cstlm"):
        cstlm.Index.load(saved)


def test_text_is_not_loaded_as_an_index_nor_overwritten(figure2, tmp_path):
    text = tmp_path / "corpus.txt"
    text.write_text("a b\n")
    with pytest.raises(cstlm.Error, match="is not an index"):
        cstlm.Index.load(text)
    with pytest.raises(cstlm.Error, match="exists and is not an index"):
        figure2.save(text)
    assert text.read_text() == "a b\n"


@pytest.mark.parametrize("fault", [OSError(28, "No space left on device"), KeyboardInterrupt()])
def test_a_failed_save_leaves_the_old_index(force, saved, fault):
    before = saved.read_bytes()
    expected = cstlm.Error if isinstance(fault, OSError) else KeyboardInterrupt
    with patch.object(os, "fsync", side_effect=fault), pytest.raises(expected):
        force.save(saved)
    assert [path.read_bytes() for path in saved.parent.iterdir()] == [before]


def test_replacing_an_index_does_not_harm_its_reader(force, saved):
    reader = cstlm.Index.load(saved)
    force.save(saved)
    assert reader.count("ab") == 3
    assert cstlm.Index.load(saved).count("Force") == force.count("Force")
