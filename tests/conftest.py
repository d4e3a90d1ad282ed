"""Settings and fixtures for every test. Plain helpers and generated corpora are in support.py."""

import gc
import signal
import sys
import uuid

import pytest
from hypothesis import HealthCheck, settings

import cstlm
from cstlm import shells
from cstlm.lessons import progress
from cstlm.lessons.progress import shared_progress
from cstlm.model.neural import loading
from cstlm.text.files import byte_sources

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=150,
    suppress_health_check=list(HealthCheck),
)
# `make test` asks for this profile, and `make test-slow` then runs the same tests at full length.
settings.register_profile("quick", settings.get_profile("seeded"), max_examples=40)
settings.load_profile("seeded")

# Under nohup or in a background job these signals are ignored, and any command that a test starts
# would ignore them too. A handler is not inherited, so one that does nothing is installed instead.
for name in ("SIGHUP", "SIGINT", "SIGQUIT"):
    number = getattr(signal, name, None)  # Windows has only SIGINT.
    if number and signal.getsignal(number) == signal.SIG_IGN:
        signal.signal(number, lambda *_: None)


def pytest_collection_finish():
    """Keep the garbage collector from searching the imported modules again and again."""
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def figure2():
    """The index of the text in the paper's Figure 2."""
    return cstlm.Index.build("sample:figure2")


@pytest.fixture(scope="session")
def force():
    """The index of a small English sample, of about 2,000 words."""
    return cstlm.Index.build("sample:force")


@pytest.fixture(autouse=True)
def data_folder(tmp_path_factory, monkeypatch):
    """Keep lesson progress in a new folder, so that no test touches the user's own record."""
    folder = tmp_path_factory.getbasetemp() / f"data-{uuid.uuid4().hex}" / "cstlm"
    monkeypatch.setattr(progress, "user_data_path", lambda *_, **__: folder)
    shared_progress.cache_clear()
    return folder


@pytest.fixture(autouse=True)
def neural_extra(monkeypatch):
    """Make the `neural` extra look missing, so that a random key press cannot start a download."""
    monkeypatch.setattr(loading, "find_spec", lambda name: None)


@pytest.fixture(autouse=True)
def posix_shell(monkeypatch):
    """Quote suggested commands alike on every system, so that `shlex.split` can read them."""
    monkeypatch.setattr(shells, "users_shell", lambda: shells.Shell.POSIX)


@pytest.fixture
def native_shell(posix_shell, monkeypatch):
    """Quote suggested commands for the shell of `run_in_shell`."""
    if sys.platform == "win32":
        monkeypatch.setattr(shells, "users_shell", lambda: shells.Shell.CMD)


_OWN_LESSON = """# <b>Mine</b>
aim: To see <script>alert(1)</script> & [/s] stay text.
corpus: words.txt

## A <i>page</i>
view: search
input: <x> ```

`<x>` occurs {count: <x>} times. {{__import__}} *Bold* [link](http://a) \x1b[2J.

ask: How often does `{bwt: 1}` occur?
answer: {count: ```}
"""


@pytest.fixture
def own_lesson(tmp_path):
    """The path of a teacher's lesson, in UTF-16, whose text looks like HTML and other markup."""
    (tmp_path / "words.txt").write_text("<x> ``` <x>\n")
    (tmp_path / "mine.lesson").write_text(_OWN_LESSON, "utf-16")
    return tmp_path / "mine.lesson"


@pytest.fixture(params=[16, 1 << 18])
def each_chunk_size(request, monkeypatch):
    """Run the test twice: reading files in tiny chunks, and in large ones."""
    monkeypatch.setattr(byte_sources, "CHUNK_BYTES", request.param)
