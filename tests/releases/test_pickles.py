"""Pickles from every release load, and today's pickles name nothing that could move."""

import io
import pickle
import pickletools
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import cstlm
from cstlm import kenlm, pickling

HERE = Path(__file__).parent
PLACEHOLDER = "PICKLED"  # make_pickles.py wrote the fixtures in a folder of this name.


def relocated(data):
    """Return the pickle with this folder in place of the one that it was written in."""
    operations = list(pickletools.genops(data))
    ends = [position for *_, position in operations[1:]] + [len(data)]
    result = b""
    for (operation, value, start), end in zip(operations, ends, strict=True):
        if isinstance(value, str | bytes) and PLACEHOLDER in str(value):
            text = value if isinstance(value, str) else value.decode()
            text = text.replace(f"/{PLACEHOLDER}", PLACEHOLDER).replace(PLACEHOLDER, str(HERE))
            code = pickle.BINUNICODE if isinstance(value, str) else pickle.BINBYTES
            result += code + len(text.encode()).to_bytes(4, "little") + text.encode()
        elif value == "PosixPath":  # The same release wrote a WindowsPath on Windows.
            name = type(HERE).__name__.encode()
            result += pickle.SHORT_BINUNICODE + bytes([len(name)]) + name
        elif operation.name != "FRAME":  # Frames are optional, and their lengths have changed.
            result += data[start:end]
    return result


def fixture(format):
    return relocated((HERE / f"format{format}.pickle").read_bytes())


@pytest.mark.parametrize("format", range(1, pickling.FORMAT + 1))
def test_a_stored_pickle_gives_its_scores(format):
    stored = pickle.loads(fixture(format))
    assert len(stored["models"]) == (4 if format == 1 else 19)
    for name, (model, score) in stored["models"].items():
        assert type(model) is (kenlm.Model if name == "kenlm" else cstlm.Model)
        for each in (model, pickle.loads(pickle.dumps(model))):
            assert each.score(stored["sentence"]) == pytest.approx(score, abs=1e-12), name
    assert stored["models"]["settings"][0].order == 2
    assert stored["index"].find("<s>") == cstlm.Index.load(HERE / "format1.index").find("<s>")


@pytest.mark.parametrize("format", range(1, pickling.FORMAT + 1))
def test_stored_results_keep_their_values(format):
    results = pickle.loads(fixture(format))["results"]
    assert len(results) == (3 if format == 1 else 10)
    assert [repr(result) for result, _ in results] == [printed for _, printed in results]


@pytest.mark.parametrize("format", range(1, pickling.FORMAT + 1))
def test_a_stored_pickle_loads_before_anything_has_imported_cstlm(format):
    program = "import pickle, sys; print(len(pickle.load(sys.stdin.buffer)['models']))"
    done = subprocess.run(
        [sys.executable, "-c", program], input=fixture(format), capture_output=True, check=True
    )
    assert int(done.stdout) == (4 if format == 1 else 19)


def test_a_new_pickle_names_only_the_entry_point():
    named = set()

    class Recorder(pickle.Unpickler):
        def find_class(self, module, name):
            named.add((module, name))
            return super().find_class(module, name)

    stored = pickle.loads(fixture(2))
    Recorder(io.BytesIO(pickle.dumps([stored["models"], stored["index"]]))).load()
    assert named == {("cstlm.pickling", "restore")}


def test_a_pickle_from_a_later_release_asks_for_an_upgrade(monkeypatch):
    with monkeypatch.context() as later:
        later.setattr(pickling, "FORMAT", pickling.FORMAT + 1)
        data = pickle.dumps(cstlm.Model("sample:figure2"))
    with pytest.raises(cstlm.Error, match="upgrade cstlm"):
        pickle.loads(data)


def test_every_old_name_leads_to_something():
    for module, names in pickling._OLD_NAMES.items():
        for name in names:
            assert callable(pickle.loads(f"c{module}\n{name}\n.".encode()))


class OwnModel(cstlm.Model):
    pass


class OwnKenlmModel(kenlm.Model):
    pass


def test_a_subclass_keeps_its_class_and_a_kenlm_model_its_attributes():
    own, drop_in = OwnModel("sample:figure2"), OwnKenlmModel("sample:figure2", order=3)
    drop_in.language = "abc"
    own_copy, drop_in_copy = pickle.loads(pickle.dumps([own, drop_in]))
    assert (type(own_copy), type(drop_in_copy)) == (OwnModel, OwnKenlmModel)
    assert (drop_in_copy.language, drop_in_copy.path) == ("abc", drop_in.path)
    assert drop_in_copy.score("abd") == drop_in.score("abd")


@pytest.mark.parametrize("when", ["before pickling", "after pickling"])
@pytest.mark.parametrize("source", ["folder/pickled.txt", "pickled.arpa", "folder", "mix.toml"])
def test_a_changed_source_is_an_error(source, when, tmp_path):
    (tmp_path / "folder").mkdir()
    shutil.copy(HERE / "pickled.txt", tmp_path / "folder")
    shutil.copy(HERE / "pickled.arpa", tmp_path)
    cstlm.mix([tmp_path / "pickled.arpa", "sample:force"]).save(tmp_path / "mix.toml")
    model = cstlm.Model(tmp_path / source)
    data = pickle.dumps(model)
    changed = tmp_path / ("folder/pickled.txt" if "folder" in source else "pickled.arpa")

    changed.write_bytes(changed.read_bytes())  # A new modification time alone is no change.
    assert pickle.loads(data).score("We sail") == model.score("We sail")
    changed.write_bytes(changed.read_bytes().replace(b"sail", b"soil"))
    with pytest.raises(cstlm.Error, match="has changed since it was pickled"):
        pickle.loads(data if when == "after pickling" else pickle.dumps(model))
