"""Windows' rules for files that are in use and for closed pipes, simulated."""

import errno
import io
import mmap
import os
import sys
import weakref
from pathlib import Path
from types import SimpleNamespace

import pytest

import cstlm
from cstlm import safe_write
from cstlm.cli.main import main
from cstlm.safe_write import open_replaceable, write_atomically

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="there is nothing to simulate")
FILE_SHARE_DELETE = 0x4


class Windows:
    """A simulation of Windows' file locking.

    A mapped file cannot be replaced or removed. It can be renamed only if every handle to it was
    opened with FILE_SHARE_DELETE.
    """

    def __init__(self, monkeypatch):
        self.sharing = {}  # the sharing flags of each descriptor
        self.maps = weakref.WeakKeyDictionary()  # each memory map's inode and sharing flags
        self.system = SimpleNamespace(map=mmap.mmap, replace=os.replace, unlink=os.unlink)
        modules = {
            "_winapi": SimpleNamespace(CreateFile=self.create, GENERIC_READ=1, OPEN_EXISTING=3),
            "msvcrt": SimpleNamespace(open_osfhandle=lambda handle, flags: handle),
        }
        monkeypatch.setattr(safe_write, "_IS_WINDOWS", True)
        monkeypatch.setattr(safe_write, "import_module", modules.get)
        monkeypatch.setattr(mmap, "mmap", self.map)
        monkeypatch.setattr(os, "replace", self.replace)
        monkeypatch.setattr(os, "unlink", self.unlink)

    def create(self, path, access, sharing, security, disposition, attributes, template):
        handle = os.open(path, os.O_RDONLY)
        self.sharing[handle] = sharing
        return handle

    def map(self, descriptor, *arguments, **options):
        data = self.system.map(descriptor, *arguments, **options)
        if descriptor != -1:
            self.maps[data] = os.fstat(descriptor).st_ino, self.sharing.pop(descriptor, 0)
        return data

    def handles(self, path):
        """Return the sharing flags of each live memory map of the file."""
        inode = Path(path).stat().st_ino if Path(path).exists() else None
        return [sharing for each, sharing in self.maps.values() if each == inode]

    def replace(self, source, target):
        if self.handles(target) or not all(s & FILE_SHARE_DELETE for s in self.handles(source)):
            raise PermissionError(errno.EACCES, "Access is denied")
        self.system.replace(source, target)

    def unlink(self, path, **options):
        if self.handles(path):
            raise PermissionError(errno.EACCES, "Access is denied")
        self.system.unlink(path, **options)


@pytest.fixture
def windows(monkeypatch):
    return Windows(monkeypatch)


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "corpus [1].cstlm"
    path.write_bytes(b"old")
    return path


def save(path, contents):
    with write_atomically(path) as file:
        file.write(contents)


def mapped(file):
    with file:
        return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)


def test_a_mapped_file_is_moved_aside_and_later_removed(windows, path):
    bystander = path.with_name(f".{path.name}.mine.old")
    bystander.touch()
    first = mapped(open_replaceable(path))
    save(path, b"new")
    second = mapped(open_replaceable(path))
    save(path, b"newer")
    assert (first[:], second[:], path.read_bytes()) == (b"old", b"new", b"newer")
    assert len(list(path.parent.iterdir())) == 4

    del first, second
    save(path, b"last")
    assert set(path.parent.iterdir()) == {path, bystander}


def test_an_index_is_saved_over_one_that_is_in_use(windows, force, figure2, tmp_path):
    force.save(path := tmp_path / "index")
    loaded = cstlm.Index.load(path)
    figure2.save(path)
    assert (loaded.count("is strong"), cstlm.Index.load(path).count("b")) == (45, 5)


def test_a_file_that_another_program_locks_is_kept_and_the_cause_is_named(windows, path):
    theirs = mapped(path.open("rb"))
    with pytest.raises(cstlm.Error, match=r"open in another program.*close that program"):
        save(path, b"new")
    assert (theirs[:], path.read_bytes(), list(path.parent.iterdir())) == (b"old", b"old", [path])


def test_the_old_file_comes_back_if_the_new_one_cannot_take_its_place(windows, path):
    ours, scanners = mapped(open_replaceable(path)), []
    with pytest.raises(cstlm.Error, match="access is denied"), write_atomically(path) as file:
        file.write(b"new")
        file.flush()
        scanners.append(mapped(Path(file.name).open("rb")))  # noqa: SIM115
    assert (ours[:], path.read_bytes()) == (b"old", b"old")
    assert not list(path.parent.glob("*.old"))


class RefusingFile(io.FileIO):
    """A file whose writes fail, as those to a closed pipe do on Windows, until it is redirected."""

    def write(self, data):
        if os.path.sameopenfile(self.fileno(), self.original):
            raise OSError(errno.EINVAL, "Invalid argument")
        return super().write(data)


def run_into(descriptor, arguments, monkeypatch):
    """Run `cstlm` with its output on a RefusingFile, and return the exit code."""
    refusing = RefusingFile(os.dup(descriptor), "w")
    refusing.original = descriptor
    with io.TextIOWrapper(io.BufferedWriter(refusing)) as output, monkeypatch.context() as patch:
        patch.setattr(sys, "stdout", output)
        return main(arguments)


@pytest.mark.parametrize("arguments", [["count", "sample:figure2", "b"], ["--version"], ["--help"]])
def test_a_closed_pipe_is_no_failure(arguments, monkeypatch, capsys):
    reading, writing = os.pipe()
    os.close(reading)
    assert run_into(writing, arguments, monkeypatch) == 0
    assert capsys.readouterr().err == ""
    os.close(writing)


def test_the_same_error_from_a_file_is_one(path, monkeypatch, capsys):
    with path.open("wb") as file:
        assert run_into(file.fileno(), ["count", "sample:figure2", "b"], monkeypatch) == 1
    message = (
        "cstlm: cannot write the output: invalid argument; redirect the output to another place\n"
    )
    assert capsys.readouterr().err == message
